"""The word-cut study's audio: a command, a pause and one more word, in some noise."""

import functools
import wave
from dataclasses import dataclass

import numpy as np

from tests.fakes.recordings import in_a_room, recording, samples, to_pcm
from tests.fakes.speech import PER_MS, RATE

_FRAME_MS = 10
_OPENING_MS = 450
"""Many recordings open with a wake sound. It stays in, but is not taken for speech."""
_ECHO_MS = 200


def _filtered(sound, gain_at):
    spectrum = np.fft.rfft(sound)
    return np.fft.irfft(spectrum * gain_at(np.fft.rfftfreq(len(sound), 1 / RATE)), len(sound))


def _powers(sound, span_ms):
    """The power around each frame."""
    size = _FRAME_MS * PER_MS
    frames = (sound[: len(sound) // size * size].reshape(-1, size) ** 2).mean(axis=1)
    count = span_ms // _FRAME_MS
    return np.convolve(frames, np.ones(count) / count, "same") + 1e-9


def _loudest(sound):
    """The RMS of its loudest 100 ms, which is what every level in the study means."""
    return _powers(sound, 100).max() ** 0.5


def _faded(sound, in_ms, out_ms):
    corners = 0, in_ms * PER_MS, len(sound) - out_ms * PER_MS, len(sound)
    return sound * np.interp(np.arange(len(sound)), corners, [0, 1, 1, 0])


class Clip:
    """A recording. Its speech is found by level in the telephone band, not by the product."""

    def __init__(self, name, pcm):
        self.name = name
        self.sound = samples(pcm) - samples(pcm).mean()
        band = _filtered(self.sound, lambda hz: (hz > 300) & (hz < 3400))
        self._levels = 10 * np.log10(_powers(band, 50))
        self._levels[: _OPENING_MS // _FRAME_MS] = -np.inf
        peak, floor = self._levels.max(), np.median(self._levels[-25:])
        spoken = np.flatnonzero(self._levels > max(floor + 9, peak - 25))
        self.begin_ms, self.end_ms = (int(frame) * _FRAME_MS for frame in spoken[[0, -1]])
        self.level = _loudest(self.sound[self.begin_ms * PER_MS : self.end_ms * PER_MS])
        self.room = self.sound[(self.end_ms + _ECHO_MS) * PER_MS :]

    def syllable(self, random, length_ms):
        """A stretch that starts as the level rises, scaled to a level of 1."""
        levels = self._levels
        is_loud = levels > levels.max() - 12
        is_rising = np.append(levels[3:] > levels[:-3] + 3, [False] * 3)
        starts = np.flatnonzero(is_rising & np.roll(is_loud, -3) & np.isfinite(levels))
        start = random.choice(starts) * _FRAME_MS * PER_MS
        word = _faded(self.sound[start : start + length_ms * PER_MS], 10, 30)
        return word / _loudest(word)


def recorded_clips(folder):
    clips = []
    for path in sorted(folder.rglob("*.wav")):
        with wave.open(str(path)) as wav:
            if wav.getparams()[:3] != (1, 2, RATE):
                raise SystemExit(f"{path} must be 16 kHz mono 16-bit.")
            clips.append(Clip(path.stem, wav.readframes(wav.getnframes())))
        if len(clips[-1].room) < 100 * PER_MS:
            raise SystemExit(f"{path} must end with 0.3 s or more in which nobody speaks.")
    return clips


def synthetic_clips(count=8):
    rooms = (in_a_room(recording(seed), gain=1, snr_db=25 + 3 * seed) for seed in range(count))
    return [Clip(f"synthetic {seed}", pcm) for seed, pcm in enumerate(rooms)]


@functools.cache
def _long_noise(kind):
    noise = np.random.default_rng(0).normal(size=2**21)
    if kind == "rumble":
        noise = _filtered(noise, lambda hz: (hz > 20) / np.hypot(1, (hz / 120) ** 2))
    return noise / noise.std()


@dataclass(frozen=True)
class Noise:
    kind: str
    """`room`, `silence`, or `white` or `rumble` on top of the room."""
    under_db: int = 0
    """How far the added noise lies under the command."""

    def __str__(self):
        names = {"room": "The clip's own room", "silence": "Digital silence"}
        return names.get(self.kind) or f"{self.kind.title()}, {self.under_db} dB under"

    def surround(self, clip, length, random):
        """The command, carried on to `length` samples."""
        if self.kind == "silence":
            sound = _faded(clip.sound[: (clip.end_ms + 60) * PER_MS], 1, 60)
            return np.pad(sound, (0, length))[:length]
        # Mirrored, so that the joins do not click.
        there_and_back = np.concatenate([clip.room[::-1], clip.room])
        sound = np.concatenate([clip.sound, np.resize(there_and_back, length)])[:length]
        if self.kind == "room":
            return sound
        noise = _long_noise(self.kind)
        start = random.integers(len(noise))
        noise = noise.take(np.arange(start, start + length), mode="wrap")
        return sound + noise * clip.level / 10 ** (self.under_db / 20)


@dataclass(frozen=True)
class Ending:
    """What follows the command. Each pair is a range to draw from."""

    name: str
    length_ms: tuple | None = None
    under_db: tuple = (0, 0)
    after_ms: tuple = (0, 1200)
    """From the last word's end to `audio-stop`."""
    heard_ms: tuple | None = None
    """How much of the word precedes an `audio-stop` that comes in the middle of it."""


@dataclass(frozen=True)
class Scene:
    pcm: bytes
    words: list
    """The begin and end in ms of the command, and of the word after it."""
    word_over_noise_db: float | None = None


def make_scene(random, clips, noise, ending, gain_db):
    clip, donor = (clips[index] for index in random.integers(len(clips), size=2))
    words = [(clip.begin_ms, clip.end_ms)]
    if ending.length_ms:
        word = donor.syllable(random, int(random.integers(*ending.length_ms)))
        level = clip.level / 10 ** (random.uniform(*ending.under_db) / 20)
        if ending.heard_ms:
            word = word[: random.integers(*ending.heard_ms) * PER_MS]
            word = word / word.std()  # The level is that of the part that is in the audio.
        begin = clip.end_ms + int(random.integers(300, 1501))
        words.append((begin, begin + len(word) // PER_MS))
    stop_ms = words[-1][1] + (0 if ending.heard_ms else int(random.integers(*ending.after_ms)))
    sound = noise.surround(clip, stop_ms * PER_MS, random)
    over_noise = None
    if ending.length_ms:
        place = slice(begin * PER_MS, words[-1][1] * PER_MS)
        over_noise = 20 * np.log10(level / max(sound[place].std(), 1e-3))
        sound[place] += word[: place.stop - place.start] * level
    return Scene(to_pcm(sound * 10 ** (gain_db / 20)), words, over_noise)
