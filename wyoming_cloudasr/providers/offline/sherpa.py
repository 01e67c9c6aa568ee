"""The models that sherpa-onnx runs: the bundled one, SenseVoice and Paraformer."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from pymicro_vad import MicroVad

from ...audio import BYTES_PER_MS, BYTES_PER_SECOND, RATE
from ...audio.samples import Samples, decode_pcm
from .engine import Hints
from .folder import is_sense_voice, load_folder, try_in_child
from .models import load_bundled

_VAD_BYTES = 10 * BYTES_PER_MS
_MIN_SPEECH_WINDOWS = 10
_MIN_BYTES = 100 * BYTES_PER_MS
_LOOP = re.compile(r"(\b\w+\W+\w.{3,80}?)(?:\s*\1){2,}")


class SherpaEngine:
    """The model in `folder`, or else the bundled one."""

    def __init__(self, folder: Path | None, code: str | None) -> None:
        self._folder = folder
        self._takes_language = folder is not None and is_sense_voice(folder)
        self._code = code or "zh"
        if folder:
            try_in_child(folder)
        self._recognizer: Any = load_folder(folder, self._code) if folder else load_bundled()

    def expect(self, code: str) -> None:
        """Left to itself, SenseVoice takes short Mandarin for Japanese, Korean or Cantonese.

        It is loaded again for another language. `set_config` would be quicker, but it wipes what
        sherpa-onnx read from the model, and the features come out 90 dB too quiet.
        """
        is_other = self._takes_language and code != self._code
        if self._folder and (is_other or self._recognizer is None):
            self._recognizer = None  # Two copies may not fit in memory.
            self._recognizer, self._code = load_folder(self._folder, code), code

    def decode(self, pcm: bytes, hints: Hints) -> str:
        # The model makes up words for silence and noise.
        if len(pcm) < _MIN_BYTES or not _has_speech(pcm):
            return ""
        self.expect(hints.code or "auto")
        stream, samples = self._recognizer.create_stream(), decode_pcm(pcm)
        stream.accept_waveform(RATE, samples if self._folder else end_in_silence(samples))
        self._recognizer.decode_stream(stream)
        text: str = stream.result.text.strip()
        # The bundled model repeats a phrase when the audio ends mid-word.
        return text if self._folder else _LOOP.sub(r"\1", text)


def end_in_silence(samples: Samples) -> Samples:
    """The bundled model garbles speech that is near the end of its audio, so a second is added.

    A client's own silence is first taken off both ends, so that every client gets the same words.
    """
    return np.pad(np.trim_zeros(samples), (0, RATE))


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
