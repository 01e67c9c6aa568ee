"""Bring the audio formats that vendors take to 16 kHz 16-bit, for the listener."""

import numpy as np

from .speech import RATE


def _g711():
    code = np.arange(256)
    inverted, toggled = code ^ 0xFF, code ^ 0x55
    ulaw = ((((inverted & 15) << 3) + 132) << ((inverted >> 4) & 7)) - 132
    segment, step = (toggled >> 4) & 7, (toggled & 15) << 4
    alaw = np.where(segment, (step + 264) << np.maximum(segment - 1, 0), step + 8)
    return {
        "ulaw": np.where(inverted & 128, -ulaw, ulaw),
        "alaw": np.where(toggled & 128, alaw, -alaw),
    }


G711 = _g711()
_WAV_HEADER = 44


class Decoder:
    """Decodes pcm, wav, alaw and ulaw. A compressed format yields no audio."""

    def __init__(self, encoding="pcm", rate=RATE):
        self._encoding = encoding
        self._step = rate / RATE
        self._skip = _WAV_HEADER if encoding == "wav" else 0
        self._odd_byte = b""
        self._last = 0
        self._position = 1.0

    def decode(self, data):
        if self._encoding in G711:
            samples = G711[self._encoding][np.frombuffer(data, np.uint8)]
        elif self._encoding in ("pcm", "wav"):
            data, self._skip = self._odd_byte + data[self._skip :], max(0, self._skip - len(data))
            whole = len(data) & ~1
            self._odd_byte = data[whole:]
            samples = np.frombuffer(data[:whole], "<i2")
        else:
            return b""
        if self._step != 1 and len(samples):
            samples = self._resample(samples)
        return samples.astype("<i2").tobytes()

    def _resample(self, samples):
        known = np.concatenate([[self._last], samples])
        count = max(0, int((len(samples) - self._position) // self._step) + 1)
        places = self._position + self._step * np.arange(count)
        self._position += self._step * count - len(samples)
        self._last = samples[-1]
        return np.interp(places, np.arange(len(known)), known)
