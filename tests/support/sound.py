"""16 kHz test speech in other shapes."""

import numpy as np
import soundfile
import soxr


def to_samples(pcm, rate=16000):
    samples = np.frombuffer(pcm, "<i2") / 32768
    return samples if rate == 16000 else soxr.resample(samples, 16000, rate)


def to_pcm(samples, width=2, channels=1):
    scaled = np.rint(np.repeat(samples, channels) * 2 ** (8 * width - 1)).astype("<i4")
    raw = scaled.view(np.uint8).reshape(-1, 4)[:, :width]
    return (raw ^ 0x80 if width == 1 else raw).tobytes()


def write_sound(path, pcm, rate=16000, channels=1, container="WAV", subtype=None):
    samples = np.repeat(to_samples(pcm, rate)[:, None], channels, axis=1)
    with path.open("wb") as file:
        soundfile.write(file, samples, rate, subtype, format=container)
    return path
