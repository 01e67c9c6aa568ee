"""Decoding. All of it blocks, so it runs off the event loop."""

import re
from pathlib import Path

import numpy as np
from pymicro_vad import MicroVad

from ...audio import BYTES_PER_MS, BYTES_PER_SECOND, RATE
from ...audio.samples import decode_pcm
from ..events import Sentence
from .folder import load_folder
from .models import load_bundled

_VAD_BYTES = 10 * BYTES_PER_MS
_MIN_SPEECH_WINDOWS = 10
_MIN_BYTES = 100 * BYTES_PER_MS
_PIECE_BYTES = 20 * BYTES_PER_SECOND
_PAUSE_BYTES = 200 * BYTES_PER_MS
_LOOP = re.compile(r"(\b\w+\W+\w.{3,80}?)(?:\s*\1){2,}")


class Engine:
    def __init__(self, folder: Path | None) -> None:
        self._recognizer = load_folder(folder) if folder else load_bundled()
        self._is_bundled = folder is None

    def decode(self, pcm: bytes, offset: int) -> Sentence:
        text = ""
        # The model makes up words for silence and noise.
        if len(pcm) >= _MIN_BYTES and _has_speech(pcm):
            stream = self._recognizer.create_stream()
            stream.accept_waveform(RATE, decode_pcm(pcm))
            self._recognizer.decode_stream(stream)
            text = stream.result.text.strip()
            if self._is_bundled:
                text = _LOOP.sub(r"\1", text)  # It repeats a phrase when the audio ends mid-word.
        return Sentence(text, offset // BYTES_PER_MS, (offset + len(pcm)) // BYTES_PER_MS)


def piece_length(pcm: bytes) -> int:
    """The model loses its way in long audio, so that is cut at its quietest moment."""
    if len(pcm) <= _PIECE_BYTES:
        return len(pcm)
    half = _PIECE_BYTES // 2
    levels = (
        np.square(decode_pcm(pcm[half:_PIECE_BYTES])).reshape(-1, _PAUSE_BYTES // 2).sum(axis=1)
    )
    return half + int(levels.argmin()) * _PAUSE_BYTES + _PAUSE_BYTES // 2


def _has_speech(pcm: bytes) -> bool:
    detector = MicroVad()
    # The detector is blind for its first 760 ms, and lags at the end.
    padded = bytes(BYTES_PER_SECOND) + pcm + bytes(BYTES_PER_SECOND // 2)
    windows = 0
    for start in range(0, len(padded) - _VAD_BYTES, _VAD_BYTES):
        windows += detector.process_10ms(padded[start : start + _VAD_BYTES]) > 0.5
        if windows >= _MIN_SPEECH_WINDOWS:
            return True
    return False
