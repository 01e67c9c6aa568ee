"""Recognise taught recordings by how their loudness moves in each frequency band."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .speech import PER_MS, Word, tokens

FRAME_MS = 10
HOP = FRAME_MS * PER_MS
_WINDOW = np.hanning(2 * HOP) / 138  # Scaled so that a level is about the RMS of the samples.
_EDGES = np.array([4, 8, 12, 17, 24, 32, 42, 54, 68])  # 50 Hz bins, within the telephone band.
BANDS = len(_EDGES) - 1
_SHORTEST_OPENING = 30
_THRESHOLD = 0.85
_SLIP = 20


def analyse(samples):
    """Return the band levels of each 10 ms frame, and whether one tone fills that frame."""
    halves = samples[: len(samples) // HOP * HOP].reshape(-1, HOP)
    frames = np.concatenate([halves[:-1], halves[1:]], axis=1)
    power = np.abs(np.fft.rfft(frames * _WINDOW)[:, _EDGES[0] : _EDGES[-1]]) ** 2
    bands = np.add.reduceat(power, _EDGES[:-1] - _EDGES[0], axis=1)
    return np.sqrt(bands), power.max(axis=1) > 0.45 * bands.sum(axis=1)


def _running(bands):
    """Return the sums and the sums of squares of the first 0, 1, 2... frames."""
    padded = np.concatenate([np.zeros((1, BANDS)), bands])
    return padded.cumsum(axis=0), (padded**2).sum(axis=1).cumsum()


class Lesson:
    def __init__(self, pcm, text):
        bands, _ = analyse(np.frombuffer(pcm, "<i2").astype(float))
        level = np.linalg.norm(bands, axis=1)
        if not level.any():
            raise ValueError("A silent recording cannot be taught.")
        background = min(3 * np.percentile(level, 10), 0.2 * level.max())
        loud = np.flatnonzero(level > max(0.04 * level.max(), background))
        self.bands = bands[loud[0] : loud[-1] + 1]
        self.lead, self.tail = int(loud[0]), len(level) - int(loud[-1])
        self.length = len(self.bands)
        self._tokens = tokens(text)
        self._sums, self._squares = _running(self.bands)

    def fit(self, heard):
        """Return the best place in `heard` for this lesson or, at the end, for its opening."""
        starts = np.arange(len(heard) - min(self.length, _SHORTEST_OPENING) + 1)
        if not len(starts):
            return None
        size = 1 << (len(heard) + self.length).bit_length()
        cross = np.fft.rfft(heard, size, axis=0) * np.fft.rfft(self.bands, size, axis=0).conj()
        dot = np.fft.irfft(cross.sum(axis=1))[starts]
        overlap = np.minimum(self.length, len(heard) - starts)
        sums, squares = _running(heard)
        theirs, ours = sums[starts + overlap] - sums[starts], self._sums[overlap]
        spread = squares[starts + overlap] - squares[starts] - (theirs**2).sum(axis=1) / overlap
        own_spread = self._squares[overlap] - (ours**2).sum(axis=1) / overlap
        covariance = dot - (theirs * ours).sum(axis=1) / overlap
        score = covariance / np.sqrt((np.abs(spread) + overlap) * (np.abs(own_spread) + 1))
        good = np.flatnonzero(score > _THRESHOLD)
        if not len(good):
            return None
        earliest = good[good < good[0] + _SHORTEST_OPENING // 2]
        start = int(earliest[score[earliest].argmax()])
        frames = int(overlap[start])
        intact = frames < self.length or not self._slips(heard, start)
        return Match(self, start, frames, float(score[start]), intact)

    def _slips(self, heard, start):
        """Whether some part fits much better elsewhere, as after lost or repeated audio."""
        padded = np.pad(heard, ((_SLIP, _SLIP), (0, 0)))
        size = min(self.length, _SHORTEST_OPENING)
        for offset in (*range(0, self.length - size, size // 2 + 1), self.length - size):
            part = self.bands[offset : offset + size].ravel()
            around = padded[start + offset :][: size + 2 * _SLIP]
            places = sliding_window_view(around, (size, BANDS)).reshape(2 * _SLIP + 1, -1)
            places = places - places.mean(axis=1, keepdims=True)
            scale = np.linalg.norm(places, axis=1) * np.linalg.norm(part - part.mean())
            score = places @ part / (scale + 1)
            if score.max() > max(0.95, score[_SLIP - 2 : _SLIP + 3].max() + 0.05):
                return True
        return False

    def words(self, start, frames):
        """Return the words within the first `frames`, spread evenly from the frame `start`."""
        edges = np.linspace(0, self.length, len(self._tokens) + 1).round().astype(int).tolist()
        return [
            Word(token, (start + begin) * FRAME_MS, (start + end) * FRAME_MS)
            for token, begin, end in zip(self._tokens, edges, edges[1:], strict=False)
            if end <= frames
        ]


@dataclass(frozen=True)
class Match:
    lesson: Lesson
    start: int
    frames: int
    score: float
    intact: bool

    @property
    def complete(self):
        return self.frames == self.lesson.length


def best_match(lessons, heard):
    """Return the lesson that explains the earliest sound, the longest of those that fit alike."""
    matches = [match for lesson in lessons if (match := lesson.fit(heard))]
    if not matches:
        return None
    first = min(matches, key=lambda match: match.start + match.frames)
    rivals = [match for match in matches if match.start < first.start + first.frames - 10]
    top = max(match.score for match in rivals or matches)
    alike = [match for match in rivals or matches if match.score > top - 0.02]
    return max(alike, key=lambda match: (match.frames // 20, not match.complete, match.score))
