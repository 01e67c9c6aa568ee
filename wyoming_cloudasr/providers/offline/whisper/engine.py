"""Decoding with Whisper. `python -m benchmarks.speech_to_action` measures a change here."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np
from ctranslate2 import StorageView
from ctranslate2.models import Whisper
from tokenizers import Tokenizer

from ....audio import RATE
from ....audio.gate import SpeechGate
from ....audio.samples import Samples, decode_pcm
from ..engine import Hints
from .converted import CONVERTED
from .reading import Reading
from .script import in_script
from .spectrogram import log_mel

_FULL_SECONDS = 30
"""The model was trained on this much, silence included. Its work grows faster than the length."""
_COMMAND_SECONDS, _LEAST_SILENCE_SECONDS = 15, 8
_BEAMS = 5
_TOKENS_A_SECOND, _SPARE_TOKENS = 30, 10
_MOST_TOKENS, _MOST_PROMPT_TOKENS = 448, 220
_WHISPER_CODE = {"jv": "jw"}


class WhisperEngine:
    """The converted model in a `WhisperStore`'s folder."""

    def __init__(self, folder: Path) -> None:
        self._tokenizer = Tokenizer.from_file(str(folder / "tokenizer.json"))
        self._tokenizer.encode_special_tokens = True  # A prompt stays text, whatever it spells.
        features = json.loads((folder / "preprocessor_config.json").read_bytes())
        self._filters = np.array(features["mel_filters"], np.float32)
        self._model = Whisper(str(folder / CONVERTED), compute_type="int8")
        # The usual list also forbids brackets, and the model then writes "[Music]" as words.
        tasks = "startoftranscript", "translate", "transcribe", "startoflm", "startofprev"
        self._suppressed = [self._token(name) for name in (*tasks, "nocaptions")]
        self._try_out()

    def expect(self, code: str) -> None:
        """One copy serves every language."""

    def decode(self, pcm: bytes, hints: Hints) -> str:
        gate = SpeechGate()
        has_clear_voice = gate.feed(pcm)
        if not (has_clear_voice or gate.finish(pcm)):
            return ""
        samples = decode_pcm(pcm)
        seconds = max(_COMMAND_SECONDS, math.ceil(len(samples) / RATE) + _LEAST_SILENCE_SECONDS)
        seconds = min(seconds, _FULL_SECONDS) if hints.is_command else _FULL_SECONDS
        encoded = self._encode(samples, seconds)
        code = _WHISPER_CODE.get(hints.code or "", hints.code) or self._likeliest_code(encoded)
        reading = self._read(encoded, len(samples), code, hints.prompt)
        if reading.doubts_speech and not has_clear_voice:
            return ""
        # If only one of the two doubts, English decides. In it the model names a noise, such as
        # "(door closes)", where in Chinese or with a prompt it makes up words.
        if reading.doubts_speech or not has_clear_voice:
            is_plain = code == "en" and not hints.prompt
            english = reading if is_plain else self._read(encoded, len(samples), "en", "")
            if english.is_only_sounds:
                return ""
        # With less silence than it was trained on, the model may miss the end and start again.
        if seconds < _FULL_SECONDS and reading.may_be_stuck:
            encoded = self._encode(samples, _FULL_SECONDS)
            reading = self._read(encoded, len(samples), code, hints.prompt)
        return in_script(reading.spoken, hints.is_traditional) if code == "zh" else reading.spoken

    def _try_out(self) -> None:
        """On x86 the engine compiles code as it runs, which an earlier systemd unit forbids."""
        try:
            self._encode(np.zeros(0, np.float32), 1)
        except RuntimeError as error:
            advice = "Under systemd, remove MemoryDenyWriteExecute from the unit"
            raise RuntimeError(f"{error}. {advice}") from None

    def _encode(self, samples: Samples, seconds: int) -> Any:
        features = log_mel(samples, self._filters, seconds)[None]
        return self._model.encode(StorageView.from_array(features))

    def _likeliest_code(self, encoded: Any) -> str:
        token, _ = self._model.detect_language(encoded)[0][0]
        return str(token).strip("<|>")

    def _read(self, encoded: Any, sample_count: int, code: str, prompt: str) -> Reading:
        task = "startoftranscript", code, "transcribe", "notimestamps"
        start = [*self._prompt_tokens(prompt), *map(self._token, task)]
        most = min(_SPARE_TOKENS + _TOKENS_A_SECOND * sample_count // RATE, _MOST_TOKENS // 2)
        # CTranslate2 counts the start in `max_length`, and writes half of that at the most.
        length = min(most + max(most, len(start)), _MOST_TOKENS)
        [result] = self._model.generate(
            encoded,
            [start],
            beam_size=_BEAMS,
            max_length=length,
            suppress_tokens=self._suppressed,
            return_no_speech_prob=True,
        )
        tokens = result.sequences_ids[0]
        text = self._tokenizer.decode(tokens)
        return Reading(text, result.no_speech_prob, len(tokens) >= most)

    def _prompt_tokens(self, prompt: str) -> list[int]:
        """A prompt that is too long keeps its start."""
        if not prompt.strip():
            return []
        tokens = self._tokenizer.encode(f" {prompt.strip()}", add_special_tokens=False).ids
        return [self._token("startofprev"), *tokens[:_MOST_PROMPT_TOKENS]]

    def _token(self, name: str) -> int:
        token: int | None = self._tokenizer.token_to_id(f"<|{name}|>")
        if token is None:
            raise ValueError(f"it does not know <|{name}|>")
        return token
