"""iLiveData RTVT: recognition and translation, set up by the socket's URL."""

import base64
import hmac
import re
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from urllib.parse import quote, urlencode

from ..audio.framing import Framer
from ..config.options import ConfigError, Option, Values, header_value, matching
from ..config.providers import Declaration, ProviderConfig
from . import errors
from .events import Event, Final, Partial, Sentence
from .job import Job, Request
from .message import Message
from .sockets.endpoint import ENDPOINT_OPTIONS, check_endpoint
from .sockets.protocol import VendorProtocol
from .sockets.provider import SocketProvider
from .translation import check_translation, own_or_all, translation_options

_CODES = tuple(
    "zh en yue ja ko fr es de ru pt it ar hi vi th id ms tr tl el fa ur bn gu mr pa ta te kn ml my "  # noqa: SIM905
    "km lo he ro hu cs sk hr fi da bg uk et sq no nl sv ps".split()
)
_COMMAND_SILENCE_MS = 500
_RECORDING_SILENCE_MS = 1000
_EARLIEST_EPOCH_MS = 10**11
_CODE = re.compile(r"\b800[0-9]{3}\b")
_KEY_ADVICE = "Check `pid`, `secret_key` and this machine's clock."
_MEANINGS = errors.by_code(
    ("800002 800102 800103 HTTP401 HTTP403", errors.CredentialsError, _KEY_ADVICE),
    ("800101", errors.CredentialsError, "Set this machine's clock: the token holds the time."),
    ("800003", errors.BadRequestError, None),
    ("800105 800106", errors.BadRequestError, "Check `source_language` and `translate_to`."),
    ("800107", errors.ThrottledError, "The project's limit on streams was reached. Try again."),
    ("800000 800200", errors.UnavailableError, None),
    ("HTTP404", errors.RegionError, "Set `endpoint` to the address in the vendor's console."),
)


def make_token(pid: str, timestamp: int, secret_key: str) -> str:
    digest = hmac.digest(base64.b64decode(secret_key), f"{pid}:{timestamp}".encode(), "sha256")
    return base64.b64encode(digest).decode()


def _base64_key(text: str) -> str:
    key = header_value(text).rstrip("=")
    key += "=" * (-len(key) % 4)
    try:
        base64.b64decode(key, validate=True)
    except ValueError:
        raise ValueError("must be the base64 key from the console. Copy it again.") from None
    return key


def _check(options: Values) -> None:
    check_endpoint(options)
    check_translation(options, "asr_result")
    if options["vad_silence_time"] in range(200):
        raise ConfigError("must be from 200 to 2000, or -1 for no splitting.", "vad_silence_time")


def _code_in(message: Message) -> str | None:
    keys = ("code", "errorCode", "error_code")
    return next((str(code) for key in keys if (code := message.number(key))), None)


def _error(body: Message, status: int | None = None) -> errors.ProviderError:
    keys = ("message", "errorMessage", "msg", "ex", "error")
    said = next(filter(None, map(body.text, keys)), None)
    code = _code_in(body) or next(iter(_CODE.findall(said or "")), None)
    return errors.classify(_MEANINGS, code, said, body.text("streamId"), status)


class StreamTask(VendorProtocol):
    def __init__(self, finish_wait: float, first_sound_ms: Callable[[], int]) -> None:
        self.framer = Framer(frame_ms=20, min_bytes=640)
        self.finish_wait = finish_wait
        self._first_sound_ms = first_sound_ms
        self._epoch_origin: int | None = None

    def start(self) -> None:
        return None

    def finish(self) -> dict[str, object]:
        return {"method": "voiceEnd"}

    def receive(self, message: Message) -> Iterator[Event]:
        method = message.text("method") or ""
        is_translation = method.startswith("translated")
        text = message.text("trans" if is_translation else "asr")
        # `taskId` is not used: it drifts within a sentence.
        if method in ("recognizedTempResult", "translatedTempResult"):
            if text is not None:
                yield Partial(text, None, is_translation, self._offset(message.number("startTs")))
        elif method in ("recognizedResult", "translatedResult"):
            if text is not None:
                start, end = (self._offset(message.number(key)) for key in ("startTs", "endTs"))
                yield Final(Sentence(text, start, end or None), is_translation)
        elif method == "error" or (_code_in(message) or "").startswith("800"):
            raise _error(message)

    def close_error(self, reason: str) -> errors.ProviderError | None:
        return _error(Message.of_body(reason.encode())) if _CODE.search(reason) else None

    def _offset(self, timestamp: int | None) -> int | None:
        """Times may be epoch ones. Then the first sentence is taken to start at the first sound."""
        if timestamp is None or timestamp < _EARLIEST_EPOCH_MS:
            return timestamp
        if self._epoch_origin is None:
            self._epoch_origin = timestamp - self._first_sound_ms()
            self.has_exact_times = False
        return max(timestamp - self._epoch_origin, 0)


class ILiveData(SocketProvider):
    declaration = Declaration(
        "ilivedata",
        "iLiveData RTVT",
        (
            Option(
                "pid",
                "text",
                "The project id from the iLiveData console.",
                required=True,
                advanced=False,
                variable="ILIVEDATA_PID",
                refine=matching(r"[0-9]{1,10}", "a number, as the console shows it"),
            ),
            Option(
                "secret_key",
                "secret",
                "The project's key from the iLiveData console.",
                required=True,
                advanced=False,
                variable="ILIVEDATA_SECRET_KEY",
                refine=_base64_key,
            ),
            *translation_options(_CODES, _CODES),
            Option("asr_result", "boolean", "Get the spoken text beside a translation.", True),
            Option("asr_temp_result", "boolean", "Send partial results.", True),
            Option(
                "vad_silence_time",
                "integer",
                f"Milliseconds of silence that close a sentence, from 200; -1 for never. Unset: "
                f"{_COMMAND_SILENCE_MS} for commands, {_RECORDING_SILENCE_MS} for files.",
                minimum=-1,
                maximum=2000,
            ),
            Option(
                "finish_wait",
                "number",
                "Seconds to wait for one more result when the finals may not cover the speech.",
                1.0,
                minimum=0.1,
                maximum=10,
            ),
            Option("user_id", "text", "A label for the vendor's records.", "wyoming-cloudasr"),
            *ENDPOINT_OPTIONS,
        ),
        "https://console.ilivedata.com/",
        _check,
    )
    closes_sentences = True

    def __init__(self, config: ProviderConfig) -> None:
        super().__init__(config, "rtvt-cn-app.ilivedata.com")
        self._recent_tokens: deque[str] = deque(maxlen=128)

    @property
    def spoken_codes(self) -> Sequence[str]:
        return own_or_all(self.options, _CODES)

    @property
    def secrets(self) -> list[str]:
        return [*super().secrets, *self._recent_tokens]

    async def handshake(self, request: Request) -> tuple[str, dict[str, str]]:
        options, now = self.options, int(time.time())
        token = make_token(options["pid"], now, options["secret_key"])
        if token not in self._recent_tokens:
            self._recent_tokens.append(token)
        must_detect = self.translate_to or options["source_language"]
        source = self.spoken_code(request) or ("auto" if must_detect else "zh")
        # It wants a valid target even when nothing is translated.
        target = self.translate_to or ("zh" if source == "en" else "en")
        usual_silence = _COMMAND_SILENCE_MS if request.is_command else _RECORDING_SILENCE_MS
        query = {
            "pid": options["pid"],
            "token": token,
            "ts": now,
            "version": "1.0",
            "srcLanguage": source.replace("yue", "zh-yue"),
            "destLanguage": target.replace("yue", "zh-yue"),
            "asrResult": str(options["asr_result"]).lower(),
            "asrTempResult": str(options["asr_temp_result"] and options["asr_result"]).lower(),
            "transResult": str(bool(self.translate_to)).lower(),
            "ttsResult": "false",
            "codec": 0,
            "userId": options["user_id"],
            "vadSilenceTime": options["vad_silence_time"] or usual_silence,
        }
        return f"/gate/websocket?{urlencode(query, quote_via=quote)}", {}

    def refusal(self, status: int, body: Message) -> errors.ProviderError:
        return _error(body, status)

    async def protocol(self, job: Job) -> StreamTask:
        return StreamTask(self.options["finish_wait"], job.audio.meter.first_sound_ms)
