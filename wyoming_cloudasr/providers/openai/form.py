"""The body of an upload: the fields that the service takes, and the audio as a WAV file."""

import io
import secrets
import wave
from collections.abc import Sequence

from ...audio import RATE
from ...text.languages import code_of
from ..inline_names import names_within
from ..job import Request
from ..name_prompt import prompt_names, prompt_of
from .services import Fields, is_whisper

Field = tuple[str, str]

_KEYWORD_BYTES = 2000


def hot_words(request: Request, fields: Fields) -> list[str]:
    """The names that fit in the upload, the first in the request first."""
    if fields is Fields.NONE:
        return []
    if fields is Fields.KEYWORDS:
        # One angle bracket fails the whole request.
        names = (name.replace("<", " ").replace(">", " ") for name in request.names)
        return names_within(names, _KEYWORD_BYTES)
    return prompt_names(request)


def text_fields(request: Request, model: str, fields: Fields, names: Sequence[str]) -> list[Field]:
    form = [("model", model)]
    tag = request.language
    if fields is Fields.KEYWORDS:
        if tag:
            form.append(("languages[]", tag.lower() if tag in ("zh-CN", "zh-TW") else code_of(tag)))
        form += [("keywords[]", name) for name in names]
    elif fields is Fields.PROMPT:
        if tag:
            form.append(("language", _language(code_of(tag), model)))
        if names:
            form.append(("prompt", prompt_of(names)))
        if is_whisper(model) and not request.is_command:
            form.append(("response_format", "verbose_json"))  # For the times of subtitles.
    return form


def _language(code: str, model: str) -> str:
    """Before large-v3, Whisper took Cantonese as Chinese and refused a code for it."""
    return "zh" if code == "yue" and is_whisper(model) and "v3" not in model else code


class Form:
    """A multipart body. Its content type is known before its audio is."""

    def __init__(self, fields: Sequence[Field]) -> None:
        self._fields = fields
        self._boundary = secrets.token_hex(16)
        self.content_type = f"multipart/form-data; boundary={self._boundary}"

    def encode(self, pcm: bytes) -> bytes:
        opening = f"--{self._boundary}\r\nContent-Disposition: form-data; name="
        head = "".join(f'{opening}"{name}"\r\n\r\n{value}\r\n' for name, value in self._fields)
        head += f'{opening}"file"; filename="audio.wav"\r\nContent-Type: audio/wav\r\n\r\n'
        return head.encode() + _wav(pcm) + f"\r\n--{self._boundary}--\r\n".encode()


def _wav(pcm: bytes) -> bytes:
    file = io.BytesIO()
    with wave.open(file, "wb") as wav:
        wav.setparams((1, 2, RATE, 0, "NONE", ""))
        wav.writeframes(pcm)
    return file.getvalue()
