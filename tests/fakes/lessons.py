"""Taught recordings, and the search for the place in them that a piece of audio comes from.

Audio is compared by the phase of its spectrum, not by its level. So gain changes nothing, and a
loud chime or noise spoils only the frequencies that it covers.
"""

import json
import wave

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .audio import Decoder
from .speech import PER_MS, RATE, Word, tokens

FRAME_MS = 10
HOP = FRAME_MS * PER_MS
SPAN = 2 * HOP
"""The samples that one frame covers."""
PROBE = 20 * HOP
"""The samples that one search compares."""
_WINDOW = np.hanning(SPAN + 1)[:-1]
_TELEPHONE_BAND = slice(4, 68)  # In 50 Hz bins.
# The rough search keeps 250 to 1,850 Hz, which fits in every eighth sample of a complex signal.
_ROUGH_HZ, _STEP = (250, 1850), 8
_PIECE = 2048
_PIECE_HOP = _PIECE - PROBE // _STEP
_CANDIDATES = 3
_SURE_FIT = 0.22


def spectra(samples):
    """Return the telephone band of each frame."""
    frames = sliding_window_view(samples, SPAN)[::HOP]
    return np.fft.rfft(frames * _WINDOW)[:, _TELEPHONE_BAND]


def _flattened(samples):
    """Return the sound with every frequency at one level in every frame."""
    band = spectra(samples)
    spectrum = np.zeros((len(band), HOP + 1), complex)
    spectrum[:, _TELEPHONE_BAND] = band / (np.abs(band) + 1)
    frames = np.fft.irfft(spectrum) * _WINDOW
    flat = np.zeros(len(samples))
    flat[: len(band) * HOP] += frames[:, :HOP].ravel()
    flat[HOP : (len(band) + 1) * HOP] += frames[:, HOP:].ravel()
    return flat


def _rough(flat):
    size = len(flat) // _STEP
    low, high = (round(hertz * size * _STEP / RATE) for hertz in _ROUGH_HZ)
    return np.fft.ifft(np.fft.rfft(flat[: size * _STEP])[low:high], size).astype(np.complex64)


class Lesson:
    """One recording and its words. Without `times`, in ms, the words share its sound evenly."""

    def __init__(self, pcm, text, times=None, speaker=None):
        self.samples = np.pad(np.frombuffer(pcm, "<i2").astype(float), (0, SPAN))
        self.spectra = spectra(self.samples)
        self.levels = np.linalg.norm(self.spectra, axis=1)
        if not self.levels.any():
            raise ValueError("A silent recording cannot be taught.")
        texts = tokens(text)
        spans = times or self._even_times(len(texts))
        self.words = [Word(text, *span, speaker) for text, span in zip(texts, spans, strict=True)]
        spoken = self.levels[self.words[0].begin // FRAME_MS : self.words[-1].end // FRAME_MS]
        self.loudness = np.percentile(spoken, 90)

    def __deepcopy__(self, memo):
        return self  # It never changes, so a copied listener may share it.

    def _even_times(self, count):
        peak = self.levels.max()
        background = min(3 * np.percentile(self.levels, 10), 0.2 * peak)
        loud = np.flatnonzero(self.levels > max(0.04 * peak, background))
        shares = np.array_split(loud, count)
        return [(int(share[0]) * FRAME_MS, int(share[-1] + 1) * FRAME_MS) for share in shares]


def lessons_in(folder):
    """Read each WAV with a `.txt` beside it, and any `*word-times.json`, at any depth."""
    times = {}
    for path in folder.rglob("*word-times.json"):
        times |= json.loads(path.read_text(encoding="utf-8"))
    paths = [path for path in sorted(folder.rglob("*.wav")) if path.with_suffix(".txt").exists()]
    if not paths:
        raise ValueError(f"{folder} has no WAV file with a .txt of the same name.")
    for path in paths:
        with wave.open(str(path)) as wav:
            pcm = Decoder(rate=wav.getframerate()).decode(wav.readframes(wav.getnframes()))
        spans = [(begin, end) for _, begin, end in times.get(path.stem, ())]
        yield Lesson(pcm, path.with_suffix(".txt").read_text(encoding="utf-8"), spans)


class Library:
    """The spoken parts of some lessons, laid end to end for one search over them all."""

    def __init__(self, lessons):
        self._lessons = list(lessons)
        parts, self._skipped = [], []
        for lesson in self._lessons:
            begin, end = lesson.words[0].begin * PER_MS, lesson.words[-1].end * PER_MS
            parts.append(np.pad(_flattened(lesson.samples)[begin:end], (PROBE, 0)))
            self._skipped.append(begin - PROBE)
        self._starts = np.cumsum([0, *map(len, parts)])
        length = 1 << int(self._starts[-1] + 2 * _PIECE * _STEP).bit_length()
        self._flat = np.pad(np.concatenate(parts), (0, length - self._starts[-1]))
        pieces = sliding_window_view(_rough(self._flat), _PIECE)[::_PIECE_HOP]
        self._pieces = np.fft.fft(pieces[: self._starts[-1] // (_PIECE_HOP * _STEP) + 1])

    def __deepcopy__(self, memo):
        return self

    def locate(self, probe):
        """Yield each lesson that these samples may come from, with their first sample in it."""
        flat = _flattened(probe)
        if not flat.any():
            return
        rough = np.fft.fft(_rough(flat), _PIECE).conj()
        fits = np.abs(np.fft.ifft(self._pieces * rough)[:, :_PIECE_HOP]).ravel()
        for _ in range(_CANDIDATES):
            peak = int(fits.argmax())
            fits[max(0, peak - 3) : peak + 4] = 0
            first = max(0, (peak - 1) * _STEP)
            around = self._flat[first : first + PROBE + 2 * _STEP]
            exact = np.correlate(around, flat) / (flat @ flat)
            place = first + int(exact.argmax())
            if exact.max() > _SURE_FIT:
                index = int(np.searchsorted(self._starts[:-1], place, "right")) - 1
                yield self._lessons[index], int(place - self._starts[index] + self._skipped[index])
