"""The log-mel spectrogram that Whisper was trained on."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ....audio import RATE
from ....audio.samples import Samples

_WINDOW, _HOP = 400, 160
_HANN = np.hanning(_WINDOW + 1)[:-1].astype(np.float32)
_RANGE_BELS = 8


def log_mel(samples: Samples, filters: Samples, seconds: int) -> Samples:
    """One row a filter and one column each 10 ms, for `samples` and silence up to `seconds`."""
    padded = np.pad(np.pad(samples, (0, seconds * RATE - len(samples))), _WINDOW // 2, "reflect")
    frames = sliding_window_view(padded, _WINDOW)[::_HOP][:-1]
    power = np.square(np.abs(np.fft.rfft(frames * _HANN)), dtype=np.float32)
    # `@` would start the threads of numpy's BLAS, which then spin beside the model's own.
    bels = np.log10(np.maximum(np.einsum("mf,tf->mt", filters, power), 1e-10))
    return np.ascontiguousarray((np.maximum(bels, bels.max() - _RANGE_BELS) + 4) / 4, np.float32)
