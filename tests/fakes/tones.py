"""Read the words of `speak` back out of a stream of samples."""

import numpy as np

from .speech import (
    CHIRP,
    CHORD,
    CHORDS,
    FIRST_BIN,
    GROUPS,
    MARK,
    PAYLOAD,
    PER_MS,
    VOICED,
    WORD,
    Word,
    checksum,
    nonsense,
)

_FFT = 2048
_MARK_SPECTRUM = np.fft.rfft(MARK / np.linalg.norm(MARK), _FFT).conj()
# How closely a sound must follow the chirp to be tried as a word, and to be surely one.
_LIKELY, _SURE = 0.6, 0.85
_PEAK_WIDTH = 16


class ToneReader:
    def __init__(self):
        self._samples = np.zeros(CHIRP)
        self._origin = -CHIRP
        self._searched = -CHIRP
        self._marks = []
        self._previous = -WORD

    def feed(self, block):
        """Take 100 ms of samples and return the words that they complete."""
        self._samples = np.concatenate([self._samples, block])
        self._find_marks()
        words = []
        while self._marks and self._marks[0][0] + WORD <= self._origin + len(self._samples):
            if word := self._read(*self._marks.pop(0)):
                words.append(word)
        keep = self._marks[0][0] if self._marks else self._searched
        self._samples = self._samples[keep - self._origin :]
        self._origin = keep
        return words

    def _find_marks(self):
        start = self._searched
        fresh = self._samples[start - self._origin :]
        count = len(fresh) - CHIRP
        self._searched += count
        if not fresh.any():
            return
        match = np.fft.irfft(np.fft.rfft(fresh, _FFT) * _MARK_SPECTRUM)[:count]
        energy = np.cumsum(fresh * fresh)
        score = np.abs(match) / np.sqrt(energy[CHIRP:] - energy[:-CHIRP] + CHIRP)
        for index in np.flatnonzero(score > _LIKELY).tolist():
            mark = (start + index, score[index])
            if not self._marks or mark[0] - self._marks[-1][0] > _PEAK_WIDTH:
                self._marks.append(mark)
            elif mark[1] > self._marks[-1][1]:
                self._marks[-1] = mark

    def _read(self, start, score):
        sound = self._samples[start - self._origin :][:WORD]
        spectrum = np.abs(np.fft.rfft(sound[CHIRP:VOICED].reshape(CHORDS, CHORD)))
        groups = spectrum[:, FIRST_BIN : FIRST_BIN + 16 * GROUPS].reshape(-1, 16)
        nibbles = groups.argmax(axis=1)
        data = (nibbles[::2] * 16 + nibbles[1::2]).astype(np.uint8).tobytes()
        valid = checksum(data[:PAYLOAD]) == data[PAYLOAD:]
        if not valid and score < _SURE:
            return None
        crowded = start - self._previous < WORD - _PEAK_WIDTH
        self._previous = start
        if valid and not crowded and _ends_on_time(sound):
            text = data[:PAYLOAD].rstrip(b"\0").decode(errors="replace")
        else:
            text = nonsense(data)
        return Word(text, max(0, round(start / PER_MS)), round((start + VOICED) / PER_MS))


def _ends_on_time(sound):
    """A little lost or repeated audio can leave the chords readable, but moves the dip."""
    chord, tail, dip = (
        float(part @ part) / len(part)
        for part in (
            sound[VOICED - CHORD : VOICED],
            sound[VOICED - 160 : VOICED],
            sound[VOICED + _PEAK_WIDTH : -_PEAK_WIDTH],
        )
    )
    return tail > 0.2 * chord and dip < 0.6 * chord
