"""A listener for taught recordings, which hears them word by word.

A recording may be cut at either end, have pauses put in, be scaled, and have noise, a chime or
another recording laid over it. A word is lost if more than 40 ms of it never came. Of two
recordings that speak at once, only the louder is heard. `speak` is heard too; other sound is not.
A recording that was stretched in time, or played through a room, is not recognised.
"""

from collections import deque

import numpy as np

from .lessons import FRAME_MS, HOP, PROBE, SPAN, spectra
from .speech import PER_MS, Word
from .tones import ToneReader

_BLOCK = 10 * HOP
_KEPT_SAMPLES = 300 * HOP
_MATCH, _CLEAR_MATCH, _MARGIN = 0.3, 0.75, 0.1
_SAME_WORD_MS = 400
_MARKS = " ,.?!，。？！"
# In frames of 10 ms.
_LOOK_BACK, _PATIENCE, _MAY_LACK, _LEAST_MATCHED, _REPEAT = 100, 50, 4, 3, 15
_CLEAR_FRAMES, _SURE_FRAMES = 10, 22


class _Alignment:
    """A stretch of the stream that follows a lesson, `offset` samples later than in the lesson."""

    def __init__(self, lesson, offset, now):
        self.lesson, self.offset = lesson, offset
        self.shift = round(offset / HOP)
        self.scores = np.zeros(len(lesson.levels))
        self.levels = np.full(len(lesson.levels), -1.0)
        """Of the stream, at each frame of the lesson; -1 where there was no audio."""
        self.next = max(0, -(offset // HOP), now // HOP - self.shift - _LOOK_BACK)
        self._found_at = now // HOP - self.shift

    @property
    def matched(self):
        # Three frames at a time, since one alone can agree by chance.
        smooth = np.convolve(self.scores, np.ones(3) / 3, "same")
        return np.minimum(smooth, self.scores) > _MATCH

    def follow(self, samples, origin):
        """Compare the frames that have come since the last call."""
        stop = min(len(self.scores), (origin + len(samples) - self.offset - SPAN) // HOP + 1)
        last = np.flatnonzero(self.matched).max(initial=self._found_at)
        if stop <= self.next or self.next > last + _PATIENCE:
            return
        frames = slice(self.next, stop)
        heard = spectra(samples[self.next * HOP + self.offset - origin :])[: stop - self.next]
        own = self.lesson.spectra[frames]
        cross, weights = heard * own.conj(), np.sqrt(np.abs(own))
        agreement = (weights * cross.real / (np.abs(cross) + 1)).sum(axis=1)
        self.scores[frames] = agreement / (weights.sum(axis=1) + 1)
        self.levels[frames] = np.linalg.norm(heard, axis=1)
        self.next = stop

    def recent_score(self, now):
        frame = now // HOP - self.shift - 2
        return self.scores[max(0, frame - 8) : max(0, frame)].sum() / 8


class _Playback:
    """One playing of a lesson. Each pause that was put into it starts another alignment."""

    def __init__(self, alignment):
        self.lesson = alignment.lesson
        self.alignments = [alignment]
        self.gain = 0
        self.heard_until = 0
        """The frame of the lesson at which the last word heard ends."""
        self._words = list(self.lesson.words)

    def new_words(self):
        if not self._words:
            return []
        self._drop_echoes()
        matched = np.array([each.matched for each in self.alignments])
        if matched.sum(axis=1).max() < _SURE_FRAMES:
            return []
        levels = np.array([each.levels for each in self.alignments])
        self.gain = np.median((levels / (self.lesson.levels + 1))[matched])
        # A frame that does not match may still have come, under a louder sound.
        expected = self.gain * self.lesson.levels
        faint = self.lesson.levels < 0.02 * self.lesson.loudness
        present = matched | (levels >= 0) & (faint | (levels > 0.7 * expected)) & self._free(
            matched
        )
        words, passed_over = [], []
        for word in list(self._words):
            frames = slice(word.begin // FRAME_MS, word.end // FRAME_MS)
            count = matched[:, frames].any(axis=0).sum()
            if (~present[:, frames].any(axis=0)).sum() > _MAY_LACK:
                continue
            if count < max(_LEAST_MATCHED, (frames.stop - frames.start) // 5):
                # A drowned word is filled in, as a vendor would, once the next one is heard.
                passed_over = [word]
                continue
            index = self._words.index(word)
            for each in (*(w for w in passed_over if self._words[:index][-1:] == [w]), word):
                words.append(self._in_stream(each, matched))
            del self._words[: index + 1]
            self.heard_until, passed_over = frames.stop, []
        return words

    def _drop_echoes(self):
        """A held vowel also fits itself a few periods off. The true alignment fits for longer."""
        kept = []
        for one in sorted(self.alignments, key=lambda each: -each.scores[each.matched].sum()):
            own = one.matched
            for other in kept:
                own &= ~_moved(other.matched, other.shift - one.shift)
            if not kept or 2 * own.sum() > one.matched.sum():
                kept.append(one)
        self.alignments = kept

    def _free(self, matched):
        """Return the frames whose moment in the stream no other alignment has taken."""
        free = np.ones_like(matched)
        for index, one in enumerate(self.alignments):
            for other, taken in zip(self.alignments, matched, strict=True):
                free[index] &= ~_moved(taken, other.shift - one.shift)
        return free

    def _in_stream(self, word, matched):
        """Return the word with its times in the stream."""
        rows, frames = np.nonzero(matched)
        times = []
        for own, inward in ((word.begin, _MAY_LACK), (word.end, -_MAY_LACK)):
            nearest = rows[np.abs(frames - own // FRAME_MS - inward).argmin()]
            times.append(max(0, own + round(self.alignments[nearest].offset / PER_MS)))
        return Word(word.text, min(times), max(times), word.speaker)

    def is_in_a_word(self, now):
        """Whether the stream is now within a word that has not been reported."""
        return any(
            each.recent_score(now) > _MATCH
            and any(
                word.begin < (now - each.offset) / PER_MS < word.end + 100 for word in self._words
            )
            for each in self.alignments
        )

    @property
    def loudness(self):
        return self.gain * self.lesson.loudness

    def fit(self, begin_ms, end_ms):
        """Return how well the lesson's speech explains this part of the stream, from 0 to 1."""
        first, last = self.lesson.words[0].begin, self.lesson.words[-1].end
        total = 0
        for each in self.alignments:
            begin = max(begin_ms - each.shift * FRAME_MS, first) // FRAME_MS
            end = min(end_ms - each.shift * FRAME_MS, last) // FRAME_MS
            total += (each.scores * each.matched)[begin : max(0, end)].sum()
        return total * FRAME_MS / max(FRAME_MS, end_ms - begin_ms)

    def outdoes(self, other, word, now_ms):
        """Whether this playback drowns the other's word, or is the true source of its sound."""
        here, theirs = self.fit(word.begin, word.end), other.fit(word.begin, word.end)
        if self.loudness > 2 * other.loudness:
            return here > _MARGIN
        if other.loudness > 2 * self.loudness or here < theirs - _MARGIN:
            return False
        # A synthesiser says a syllable alike in every recording, so the sound around it decides.
        around = word.begin - _LOOK_BACK * FRAME_MS, now_ms
        return here > theirs + _MARGIN or self.fit(*around) > other.fit(*around) + _MARGIN / 2


def _moved(values, by):
    moved = np.roll(values, by)
    moved[slice(0, by) if by >= 0 else slice(by, None)] = 0
    return moved


class RecordingEar:
    """Hears the lessons of a library, and `speak`."""

    guess = ()

    def __init__(self, library):
        self.busy = False
        self._library = library
        self._tones = ToneReader()
        self._pending = b""
        self._samples = np.zeros(PROBE)
        self._now = 0
        self._floor = np.inf
        self._playbacks = {}
        self._said = deque(maxlen=20)

    def feed(self, pcm):
        # Fixed blocks make the text independent of how the client frames its audio.
        data = self._pending + pcm
        whole = len(data) - len(data) % (2 * _BLOCK)
        self._pending = data[whole:]
        blocks = np.frombuffer(data[:whole], "<i2").astype(float).reshape(-1, _BLOCK)
        return [word for block in blocks for word in self._tones.feed(block) + self._hear(block)]

    def flush(self):
        rest = np.frombuffer(self._pending[: len(self._pending) & ~1], "<i2").astype(float)
        spoken = self._tones.feed(np.pad(rest, (0, _BLOCK - len(rest))))
        words = spoken + self._tones.feed(np.zeros(_BLOCK)) + self._hear(np.pad(rest, (0, HOP)))
        self._pending, self.busy = b"", False
        return words

    def _hear(self, block):
        self._samples = np.concatenate([self._samples[-_KEPT_SAMPLES:], block])
        self._now += len(block)
        self._follow()
        if self._has_unexplained_sound(block):
            for lesson, place in self._library.locate(self._samples[-PROBE:]):
                self._align(lesson, self._now - PROBE - place)
            self._follow()
        playbacks = self._playbacks.values()
        found = [(word, playback) for playback in playbacks for word in playback.new_words()]
        words = []
        for word, own in found:
            is_outdone = any(each.outdoes(own, word, self._now // PER_MS) for each in playbacks)
            if not is_outdone and not self._was_said_by_another(word, own):
                words.append(word)
                self._said.append((word, own))
        self.busy = any(playback.is_in_a_word(self._now) for playback in playbacks)
        return sorted(words, key=lambda word: word.begin)

    def _was_said_by_another(self, word, own):
        """Recordings that begin alike each report their common words."""
        return any(
            other.lesson is not own.lesson
            and said.text.strip(_MARKS) == word.text.strip(_MARKS)
            and abs(said.begin - word.begin) < _SAME_WORD_MS
            for said, other in self._said
        )

    def _alignments(self):
        return [each for playback in self._playbacks.values() for each in playback.alignments]

    def _follow(self):
        for alignment in self._alignments():
            alignment.follow(self._samples, self._now - len(self._samples))

    def _has_unexplained_sound(self, block):
        """The search is the costly part, so it is left out for silence and steady noise."""
        level = block.std()
        is_steady = 0.9 * self._floor < level < 1.1 * self._floor
        if level > 1:
            self._floor = min(self._floor, level)
        best = max((each.recent_score(self._now) for each in self._alignments()), default=0)
        return level > 1 and not is_steady and best < _CLEAR_MATCH

    def _align(self, lesson, offset):
        alignment = _Alignment(lesson, offset, self._now)
        alignment.follow(self._samples, self._now - len(self._samples))
        frame = (self._now - offset) // HOP
        fresh = alignment.matched[max(0, frame - PROBE // HOP) :].sum()
        playback = self._playbacks.get(lesson)
        if playback and frame >= playback.heard_until - _REPEAT:
            if fresh > _MAY_LACK:
                playback.alignments.append(alignment)
            return
        known = playback.alignments if playback else ()
        if fresh >= _CLEAR_FRAMES and all(each.recent_score(self._now) < _MATCH for each in known):
            self._playbacks[lesson] = _Playback(alignment)
