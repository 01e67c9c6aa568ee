"""The bundled English model, and whether the engines are installed."""

import base64
import functools
import importlib.util
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...config.memory_file import memory_file


@functools.cache
def is_installed() -> bool:
    return all(map(importlib.util.find_spec, ("sherpa_onnx", "moonshine_voice", "pymicro_vad")))


def is_whisper_installed() -> bool:
    """An install from before Whisper has the rest of the extra without these."""
    packages = "ctranslate2", "huggingface_hub", "safetensors", "tokenizers"
    return all(map(importlib.util.find_spec, packages))


def load_bundled() -> Any:
    from sherpa_onnx import OfflineRecognizer

    # Only the package's files are wanted: importing it would load a second engine.
    package = importlib.util.find_spec("moonshine_voice")
    assert package and package.origin
    bundled = Path(package.origin).parent / "assets" / "tiny-en"
    numbered = enumerate(_tokens((bundled / "tokenizer.bin").read_bytes()))
    table = b"".join(b"%s %d\n" % (base64.b64encode(token), index) for index, token in numbered)
    with memory_file(table) as tokens:
        return OfflineRecognizer.from_moonshine_v2(
            str(bundled / "encoder_model.ort"), str(bundled / "decoder_model_merged.ort"), tokens
        )


def _tokens(packed: bytes) -> Iterator[bytes]:
    """Each token follows its length, which takes a second byte from 128 up."""
    stream = iter(packed)
    for length in stream:
        if length >= 128:
            length += next(stream) * 128 - 128
        yield bytes(next(stream) for _ in range(length))
