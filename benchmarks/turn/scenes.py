"""What a microphone hears in each case of the end-of-turn benchmarks."""

from dataclasses import dataclass, replace

import numpy as np

from tests.fakes.mixing import chime
from tests.fakes.recordings import to_pcm
from tests.fakes.speech import PER_MS, RATE, Word

SECONDS = 18
"""Longer than any turn."""
LONGEST_SPEECH_MS = 13_000
TALK_UNDER_DB = 12


@dataclass(frozen=True)
class Scene:
    """Sound that goes on after the speaker has finished, and the words in it."""

    sound: np.ndarray
    words: tuple
    """The speaker's."""
    level: float
    talk: tuple = ()
    """The background's, where the speaker does not drown them."""

    @property
    def pcm(self):
        return to_pcm(self.sound)

    @property
    def text(self):
        return "".join(word.text for word in self.words).strip()

    @property
    def end_ms(self):
        return self.words[-1].end if self.words else 0


def _moved(words, ms):
    return tuple(Word(word.text, word.begin + ms, word.end + ms) for word in words)


def _in_room(voice, random, *parts):
    """Lay (start in ms, sound) parts down, with the room's own noise between and after them."""
    sound = voice.room(SECONDS * RATE, random)
    for at_ms, part in parts:
        sound[at_ms * PER_MS :][: len(part)] = part
    return sound


def plain(voice, random, lead_ms=0):
    sound = _in_room(voice, random, (lead_ms, voice.sound))
    return Scene(sound, _moved(voice.words, lead_ms), voice.level)


def unscripted(talkers, shape, random):
    """Real words, in the stretches and at the levels of one real turn on the telephone."""
    spoken = [(talker, word) for talker in talkers for word in talker.words]
    parts, words = [], []
    for stretch in shape:
        at = stretch["start_ms"]
        while spoken and at < stretch["end_ms"] - 150 and at < LONGEST_SPEECH_MS:
            talker, word = spoken.pop(0)
            levels = stretch["dbfs"]
            dbfs = levels[min((at - stretch["start_ms"]) // 500, len(levels) - 1)]
            # A stretch's last level may be mostly the silence after it.
            level = 32768 * 10 ** (max(dbfs, max(levels) - 18) / 20)
            sound = talker.sound[word.begin * PER_MS : word.end * PER_MS]
            parts.append((at, sound * level / talker.level))
            words.append(Word(word.text, at, at + word.end - word.begin))
            at = words[-1].end
    level = np.concatenate([sound for _, sound in parts]).std()
    sound = talkers[0].room(SECONDS * RATE, random) * level / talkers[0].level / 4
    for at, part in parts:
        sound[at * PER_MS :][: len(part)] += part
    return Scene(sound, tuple(words), level)


def with_noise(scene, noise, random):
    """With a stretch of `noise` 6 to 10 dB under the speech, from start to end."""
    part = np.resize(np.roll(noise, -random.integers(len(noise))), len(scene.sound))
    gain = scene.level / part.std() * 10 ** (random.uniform(-10, -6) / 20)
    return replace(scene, sound=scene.sound + gain * part)


def paused(voice, random, after, pause_ms):
    """With a pause after the first `after` words."""
    at = voice.words[after - 1].end
    added = pause_ms - (voice.words[after].begin - at)
    parts = (0, voice.sound[: at * PER_MS]), (at + added, voice.sound[at * PER_MS :])
    words = voice.words[:after] + _moved(voice.words[after:], added)
    return Scene(_in_room(voice, random, *parts), words, voice.level)


def continued(voice, random, other, count, pause_ms, gain_db=0):
    """After a pause, it goes on with the last `count` words of another recording.

    Their level is `gain_db` over that of the first words.
    """
    more, at = other.words[-count:], voice.words[-1].end + pause_ms
    rest = other.sound[more[0].begin * PER_MS : (more[-1].end + 100) * PER_MS]
    rest = rest * voice.level / rest.std() * 10 ** (gain_db / 20)
    sound = _in_room(voice, random, (0, voice.sound[: at * PER_MS]), (at, rest))
    return Scene(sound, voice.words + _moved(more, at - more[0].begin), voice.level)


def false_wake_up(voice, random):
    return Scene(_in_room(voice, random), (), voice.level)


def with_talk(scene, talkers, from_ms):
    """The talkers speak one after another, 12 dB under the speaker, to the end."""
    sound, words, at = scene.sound.copy(), [], from_ms
    while at < SECONDS * 1000:
        for talker in talkers:
            begin, end = talker.words[0].begin, talker.words[-1].end
            gain = scene.level / talker.level * 10 ** (-TALK_UNDER_DB / 20)
            part = sound[at * PER_MS :][: (end - begin) * PER_MS]
            part += gain * talker.sound[begin * PER_MS :][: len(part)]
            words += _moved(talker.words, at - begin)
            at += end - begin + 150
    first, last = scene.words[0].begin, scene.end_ms
    talk = tuple(word for word in words if word.end <= first or word.begin >= last)
    return replace(scene, sound=sound, talk=talk)


def spoiled(scene, random, snr_db=None, gain_db=0, has_chime=False):
    """With white noise that far under the speech, another gain, and a chime at the start."""
    sound = scene.sound.copy()
    if has_chime:
        sound[int(random.integers(RATE // 4)) :][: len(chime())] += 2 * scene.level * chime()
    if snr_db is not None:
        sound += random.normal(0, scene.level / 10 ** (snr_db / 20), len(sound))
    return replace(scene, sound=sound * 10 ** (gain_db / 20))
