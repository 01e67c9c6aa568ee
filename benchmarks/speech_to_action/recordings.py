"""The audio: orders with the homes that they are for, Mandarin sentences, and noise."""

import json
import re
import zlib
from dataclasses import dataclass
from pathlib import Path

import soundfile

from tests.support import SPEECH

TURNS = SPEECH / "turns"
HOMES = SPEECH.parent / "commands" / "misheard" / "homes.json"
_NOISE_BYTES = 3 * 32000
_BEFORE_WORD_MS, _SHORTEST_WAKE_SOUND_MS = 150, 100


@dataclass(frozen=True)
class Clip:
    language: str
    said: str
    pcm: bytes
    is_set_aside: bool
    """It had no part in choosing how Whisper decodes."""


def _read(path: Path):
    return soundfile.read(path, dtype="int16")[0].tobytes()


def _spoken(language, said, path):
    letters = re.sub(r"[\W\d_]", "", said.lower())
    return Clip(language, said, _read(path), zlib.crc32(letters.encode()) % 3 == 0)


def _folder(name, language):
    for path in sorted((SPEECH / name).glob("*.wav")):
        yield _spoken(language, path.with_suffix(".txt").read_text(encoding="utf-8").strip(), path)


def _turns():
    return map(json.loads, (TURNS / "recordings.jsonl").read_text(encoding="utf-8").splitlines())


def homes():
    return json.loads(HOMES.read_text(encoding="utf-8"))


def orders():
    yield from _folder("en", "en")
    for turn in _turns():
        if turn["kind"] == "command":
            yield _spoken(turn["language"], turn["text"], TURNS / turn["file"])


def mandarin_sentences():
    yield from _folder("zh", "zh-CN")
    for turn in _turns():
        if turn["language"] == "zh-CN" and turn["kind"] == "free":
            yield Clip("zh-CN", turn["text"], _read(TURNS / turn["file"]), True)


def noises(language):
    """Pieces of a kitchen and of music, and the wake sounds that open the English recordings."""
    for name in ("kitchen", "music"):
        pcm = _read(TURNS / "noise" / f"{name}.flac")
        for start in range(0, len(pcm) - _NOISE_BYTES, _NOISE_BYTES):
            yield Clip(language, "", pcm[start : start + _NOISE_BYTES], False)
    word_times = json.loads((SPEECH / "en-word-times.json").read_bytes())
    for name, [(_, first_word_ms, _), *_] in word_times.items():
        length_ms = max(first_word_ms - _BEFORE_WORD_MS, _SHORTEST_WAKE_SOUND_MS)
        sound = _read(SPEECH / "en" / f"{name}.wav")[: length_ms * 32]
        yield Clip(language, "", sound + bytes(16000), False)
