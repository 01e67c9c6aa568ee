"""Stand-ins for recorded speech, and the things that a room and a cheap microphone do to it."""

import numpy as np

from .speech import RATE


def samples(pcm):
    return np.frombuffer(pcm, "<i2").astype(float)


def to_pcm(values):
    return np.clip(np.round(values), -32768, 32767).astype("<i2").tobytes()


def recording(seed, syllables=7):
    """Return a run of vowel-like sounds that carries no code."""
    random, parts = np.random.default_rng(seed), []
    for _ in range(syllables):
        time = np.arange(random.integers(2400, 4800)) / RATE
        harmonics = random.uniform(110, 220) * np.arange(1, 25)
        formants = random.uniform([300, 1000], [900, 2600])
        gains = 0.02 + np.exp(-(((harmonics[:, None] - formants) / 200) ** 2)).sum(axis=1)
        sound = gains @ np.sin(2 * np.pi * np.outer(harmonics, time))
        parts.append(sound / sound.std() * random.uniform(1500, 4000) * np.hanning(len(time)))
    return to_pcm(np.concatenate(parts))


def in_a_room(pcm, gain, snr_db, lead=0.537):
    """Scale it, put quiet before and after it, and lay white noise over the whole."""
    speech = samples(pcm) * gain
    padded = np.pad(speech, (round(lead * RATE), RATE))
    noise = np.random.default_rng(0).normal(0, speech.std() / 10 ** (snr_db / 20), len(padded))
    return to_pcm(padded + noise)
