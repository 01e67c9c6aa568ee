"""A service that takes uploads at `/audio/transcriptions`.

`service` picks whose rules and error shapes apply: siliconflow, groq, openai, or other (a FastAPI
server). llama.cpp, xinference, whisper.cpp and new-api are others with faults of their own.
Nothing happens before a whole upload, so every stage's fault strikes then.
"""

import asyncio
import contextlib
import io
import json
import re
import wave
from typing import ClassVar

import h11

from .link import HOST
from .session import Session
from .vendor import Vendor, VendorError, require
from .web import check_fields, is_text, one_of

_BAD = "invalid_request_error"
_PAUSE_MS = 800
_STATUSES = {
    "invalid_api_key": 401,
    "model_not_found": 404,
    "rate_limit_exceeded": 429,
    "insufficient_quota": 429,
    "credit_balance_exhausted": 429,
    "insufficient_user_quota": 403,
    "server_error": 503,
}
_WHISPER_RULES = {
    "language": lambda code: re.fullmatch(r"[a-z]{2}|yue|haw", code),
    "prompt": lambda text: len(text.encode()) <= 896,
    "response_format": one_of("json", "verbose_json"),
}
_GPT_RULES = {
    "languages[]": lambda codes: all(re.fullmatch(r"[a-z]{2,3}|zh-(cn|tw|hk)", c) for c in codes),
    "keywords[]": lambda words: not re.search(r"[<>\r\n]", "".join(words)),
    "prompt": is_text,
    "response_format": one_of("json"),
}
MODELS = {
    "siliconflow": {"FunAudioLLM/SenseVoiceSmall": {}, "TeleAI/TeleSpeechASR": {}},
    "groq": dict.fromkeys(("whisper-large-v3-turbo", "whisper-large-v3"), _WHISPER_RULES),
    "openai": {"gpt-transcribe": _GPT_RULES, "whisper-1": _WHISPER_RULES},
    "other": {"Systran/faster-whisper-small": _WHISPER_RULES},
    "llama.cpp": dict.fromkeys(("qwen3-asr", "gemma-4"), _WHISPER_RULES),
    "xinference": {"Qwen3-ASR-1.7B": _WHISPER_RULES},
    "whisper.cpp": {"whisper": _WHISPER_RULES},
    "new-api": {"whisper-1": _WHISPER_RULES},
}
_HOSTED = ("siliconflow", "groq", "openai")
_NO_CREDIT = {
    "openai": ("credit_balance_exhausted", "You have no credits remaining."),
    "new-api": ("insufficient_user_quota", "用户额度不足, 剩余额度: ＄-0.000002"),
}


def parse_form(content_type, body):
    """Return the text fields, with a list under each name that ends in `[]`, and the file."""
    boundary = re.fullmatch(r"multipart/form-data; boundary=(\S+)", content_type)
    require(boundary, _BAD, "The body must be multipart/form-data.")
    first, *parts, last = (b"\r\n" + body).split(b"\r\n--" + boundary[1].encode())
    require((first, last) == (b"", b"--\r\n"), _BAD, "The form is not whole.")
    fields, file = {}, None
    for part in parts:
        head, _, content = part.partition(b"\r\n\r\n")
        name = re.match(r'\r\nContent-Disposition: form-data; name="([^"]+)"', head.decode())
        require(name, _BAD, "A part has no name.")
        if name[1] == "file":
            is_wav = re.search(rb'filename="[^"]+\.wav"\r\nContent-Type: audio/(x-)?wav', head)
            require(is_wav, _BAD, "The file needs a name with an extension, and a type.")
            file = content
        elif name[1].endswith("[]"):
            fields.setdefault(name[1], []).append(content.decode())
        else:
            require(name[1] not in fields, _BAD, f"'{name[1]}' was sent twice.")
            fields[name[1]] = content.decode()
    require(file is not None and "model" in fields, _BAD, "'file' and 'model' are required.")
    return fields, file


def read_wav(file):
    try:
        with wave.open(io.BytesIO(file)) as wav:
            layout, count = wav.getparams()[:3], wav.getnframes()
            pcm = wav.readframes(count)
    except (wave.Error, EOFError):
        raise VendorError(_BAD, "The audio cannot be decoded.") from None
    require(layout == (1, 2, 16000), _BAD, "This fake takes only 16 kHz mono 16-bit audio.")
    require(len(pcm) == 2 * count, _BAD, "The file is shorter than its header says.")
    require(count >= 160, _BAD, "The audio is shorter than 0.01 s.")
    return pcm


class UploadSession(Session):
    """One connection, which takes one request."""

    finals_wait_for_finish = True

    def __init__(self, vendor, reader, writer):
        super().__init__(vendor, writer.transport, {})
        self._reader, self._writer = reader, writer
        self._heard = []

    async def read(self):
        parser, body = h11.Connection(h11.SERVER), bytearray()
        with contextlib.suppress(ConnectionError, h11.RemoteProtocolError):
            while data := await self._reader.read(65536):
                self.vendor.bytes_received += len(data)
                parser.receive_data(data)
                while (event := parser.next_event()) not in (h11.NEED_DATA, h11.PAUSED):
                    if isinstance(event, h11.Request):
                        request = event
                    elif isinstance(event, h11.Data):
                        body += event.data
                    else:
                        self.handle(self._on_request, request, bytes(body))
        self._writer.close()

    def _on_request(self, request, body):
        vendor, target = self.vendor, request.target.decode()
        self.headers = {name.decode(): value.decode() for name, value in request.headers}
        vendor.note(vendor.http_calls, (request.method.decode(), target))
        if self.strikes("connect") or self.strikes("http"):
            return
        is_found = (request.method, target.partition("?")[0]) == (b"POST", vendor.path)
        require(is_found, "404", f"File Not Found ({target})", forbidden=False)
        require("content-length" in self.headers, "411", "Length Required")
        is_known = self.headers.get("authorization") == (
            vendor.api_key and f"Bearer {vendor.api_key}"
        )
        require(is_known, "invalid_api_key", "Api key is invalid", forbidden=False)
        fields, file = parse_form(self.headers.get("content-type", ""), body)
        rules = MODELS[vendor.service].get(fields["model"])
        require(rules is not None, "model_not_found", "No such model.", forbidden=False)
        check_fields(fields, {"model": is_text, **rules}, _BAD)
        for name, (status, message) in vendor.refused_fields.items():
            require(name not in fields, str(status), message, forbidden=False)
        pcm = read_wav(file)
        self.begin(fields, _PAUSE_MS, model=fields["model"])
        for start in range(0, len(pcm), 3200):
            if not self.deaf:
                self.hear(pcm[start : start + 3200])
        if not self.deaf:
            self.finish()

    def send_partial(self, sentence):
        """An upload has no partial results."""

    def send_final(self, sentence, by_finish):
        self._heard.append(sentence)

    def send_finished(self):
        params, spelt = self.task.params, ["".join(w.text for w in s.words) for s in self._heard]
        text = "".join(spelt).strip()
        if not text and "whisper" in self.task.model:
            text = re.split("[,、]", params.get("prompt", "Thanks for watching!"))[0]
        if self.vendor.service == "llama.cpp":
            is_qwen, language = "qwen" in self.task.model, "Chinese" if text else "None"
            reasoning = "The user wants a transcript.\nIt sounds like an order.<channel|>"
            text = (f"language {language}<asr_text>" if is_qwen else reasoning) + text
        text = " " * self.has("leading_space") + text
        if self.has("sensevoice_tags"):
            text = f"<|zh|><|NEUTRAL|><|Speech|><|withitn|>{text}"
        answer = {"text": f"🎼{text}😊" if self.has("sensevoice_emoji") else text}
        if self.has("null_fields"):
            answer |= {"segments": None, "language": None, "error": None}
        if params.get("response_format") == "verbose_json":
            answer |= {"duration": self.task.seconds, "language": "chinese"}
            answer["segments"] = [
                {"id": s.index, "start": s.begin / 1000, "end": s.end / 1000, "text": words}
                for s, words in zip(self._heard, spelt, strict=True)
            ]
        self.send(answer)
        self.hang_up()

    def send_error(self, code, message):
        status = int(code) if code.isdecimal() else _STATUSES.get(code, 400)
        self.send(lambda: self._respond(status, json.dumps(self._error(status, code, message))))
        self.hang_up()

    def _error(self, status, code, message):
        if self.vendor.service == "siliconflow":
            return message if status == 401 else {"code": 20015, "message": message, "data": None}
        if self.vendor.service in ("other", "xinference") and code != "insufficient_quota":
            return {"detail": message}
        kind = "insufficient_quota" if code == "credit_balance_exhausted" else _BAD
        return {"error": {"message": message, "type": kind, "code": code, "param": None}}

    def send_oddities(self):
        """HTTP has no room for other messages."""

    async def write(self, message):
        self._respond(200, message if isinstance(message, str) else json.dumps(message))

    def _respond(self, status, text):
        is_siliconflow = self.vendor.service == "siliconflow"
        head = (
            f"HTTP/1.1 {status} Status",
            "Content-Type: application/json",
            f"Content-Length: {len(text.encode())}",
            f"{'x-siliconcloud-trace-id' if is_siliconflow else 'x-request-id'}: req_0123",
            "Connection: close",
        )
        self._writer.write("\r\n".join([*head, "", text]).encode())

    async def close(self):
        self._writer.close()


class FakeOpenAI(Vendor):
    TYPE = "openai"
    ERRORS: ClassVar = {
        "refused": ("server_error", "The model service is overloaded."),
        "throttled": ("rate_limit_exceeded", "Rate limit reached."),
        "billing": ("insufficient_quota", "You exceeded your current quota."),
    }
    QUIRKS = frozenset({"null_fields", "leading_space", "sensevoice_tags", "sensevoice_emoji"})

    api_key = "sk-made-up-upload-key-0123456789"

    def __init__(self, *args, service="other", **kwargs):
        super().__init__(*args, **kwargs)
        self.service = service
        self.base_path = "/openai/v1" if service == "groq" else "/v1"
        self.refused_fields = {}
        """The status and the message that a request gets for each of these."""
        if service == "xinference":
            self.refused_fields["language"] = 500, "[pid=7] Unsupported language: Zh."
        if service in _NO_CREDIT:
            self.ERRORS = self.ERRORS | {"billing": _NO_CREDIT[service]}
        self.http_calls = []
        self.bytes_received = 0

    @property
    def endpoint(self):
        return f"{'https' if self.ssl else 'http'}://{HOST}:{self.port}{self.base_path}"

    @property
    def path(self):
        is_whisper_cpp = self.service == "whisper.cpp"
        return "/inference" if is_whisper_cpp else f"{self.base_path}/audio/transcriptions"

    def _settings(self):
        table = {"service": self.service, "endpoint": self.endpoint, "api_key": self.api_key}
        if self.service not in _HOSTED:
            # This fake answers at once, so a test of a stall need not wait for a slow server.
            table |= {
                "service": "other",
                "model": next(iter(MODELS[self.service])),
                "work_seconds": 0.5,
            }
        return table

    def _wrong_credentials(self):
        return {"api_key": "sk-the-wrong-upload-key"}

    def _protocol(self):
        return asyncio.StreamReaderProtocol(asyncio.StreamReader(), self._serve)

    def _serve(self, reader, writer):
        self.connections += 1
        self.spawn(UploadSession(self, reader, writer).run())
