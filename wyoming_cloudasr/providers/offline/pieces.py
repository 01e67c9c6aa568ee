"""Cutting audio into pieces that a model can take."""

import numpy as np

from ...audio import BYTES_PER_MS, BYTES_PER_SECOND
from ...audio.samples import decode_pcm

_PIECE_BYTES = 20 * BYTES_PER_SECOND
_PAUSE_BYTES = 200 * BYTES_PER_MS


def piece_length(pcm: bytes) -> int:
    """The model loses its way in long audio, so that is cut at its quietest moment."""
    if len(pcm) <= _PIECE_BYTES:
        return len(pcm)
    half = _PIECE_BYTES // 2
    levels = (
        np.square(decode_pcm(pcm[half:_PIECE_BYTES])).reshape(-1, _PAUSE_BYTES // 2).sum(axis=1)
    )
    return half + int(levels.argmin()) * _PAUSE_BYTES + _PAUSE_BYTES // 2
