"""Soniox's real-time service, as it is from 2027-01-15: a key goes only in the handshake."""

import json
import re
import time
from typing import ClassVar

from .settling import MARKS, SettlingSession
from .speech import translated
from .vendor import VendorError, require
from .web import WebVendor, between, check_fields, is_text, of_type, one_of, parse_object

PATH = "/transcribe-websocket"
REQUEST_ID = "3d37a3bd-made-up-request"
_INVALID = "invalid_request"
_STATUSES = {
    _INVALID: 400,
    "model_not_available": 400,
    "unauthenticated": 401,
    "organization_balance_exhausted": 402,
    "organization_monthly_budget_exhausted": 402,
    "project_monthly_budget_exhausted": 402,
    "permission_denied": 403,
    "temp_api_key_session_expired": 403,
    "request_timeout": 408,
    "max_duration_reached": 413,
    "limit_exceeded": 429,
    "max_concurrent_connections_reached": 429,
    "service_unavailable": 503,
}
_LANGUAGES = (
    "af ar az be bg bn bs ca cs cy da de el en es et eu fa fi fr gl gu he hi hr hu id it ja kk kn "
    "ko lt lv mk ml mr ms nl no pa pl pt ro ru sk sl sq sr sv sw ta te th tl tr uk ur vi zh"
)
_is_language = one_of(*_LANGUAGES.split())
_FLAGS = (
    "language_hints_strict",
    "enable_endpoint_detection",
    "enable_language_identification",
    "enable_speaker_diarization",
)
_RULES = {
    **dict.fromkeys(_FLAGS, of_type(bool)),
    "model": is_text,
    "audio_format": one_of("pcm_s16le"),
    "sample_rate": one_of(16000),
    "num_channels": one_of(1),
    "language_hints": lambda hints: all(map(_is_language, hints)) and len({*hints}) == len(hints),
    "context": lambda context: len(json.dumps(context, ensure_ascii=False)) <= 10_000,
    "max_endpoint_delay_ms": between(500, 3000),
    "translation": of_type(dict),
    "client_reference_id": is_text,
}
_GRID_MS = 60
_ENDPOINT_MS = 700
_UNSETTLED_WORDS = 3
_PROGRESS_MS = 300
# The vendor publishes neither limit, only that there is one.
_MOST_BACKLOG_SECONDS = 5
_MOST_REQUESTS, _REQUEST_SECONDS = 5, 5


class SonioxSession(SettlingSession):
    BAD_JSON = _INVALID

    def on_open(self):
        is_known = self.headers.get("Authorization") == f"Bearer {self.vendor.api_key}"
        require(is_known, "unauthenticated", "Incorrect API key provided.", forbidden=False)

    def _on_text(self, text):
        if text:
            self.on_command(parse_object(text, _INVALID))
            return
        require(self.task and not self.task.finished, _INVALID, "No stream is open.")
        require(self.heard_ms, _INVALID, "No audio received.")
        self.finish()

    def on_command(self, message):
        if message == {"type": "keepalive"}:
            if self.task:
                self._say([])
        elif self.task is None:
            self._start(message)
        else:
            is_known = message == {"type": "finalize"} and not self.task.finished
            require(is_known, _INVALID, "Control request invalid type.")
            self._finalize()

    def on_audio(self, data):
        require(self.task and not self.task.finished, _INVALID, "Start request must be text.")
        self.hear(data)
        require(self.backlog <= _MOST_BACKLOG_SECONDS, "limit_exceeded", "Audio came too fast.")
        if not self.deaf and self.heard_ms >= self._told_ms + _PROGRESS_MS:
            self._say([])

    def _start(self, settings):
        require("api_key" not in settings, _INVALID, "Send the key in the Authorization header.")
        check_fields(settings, _RULES, _INVALID)
        needed = {"model", "audio_format", "sample_rate", "num_channels"}
        require(needed <= settings.keys(), _INVALID, "Raw audio needs its format.")
        terms = {"terms": lambda terms: isinstance(terms, list) and all(map(is_text, terms))}
        check_fields(settings.get("context", {}), terms, _INVALID)
        translation = settings.get("translation", {})
        rules = {"type": one_of("one_way"), "target_language": _is_language}
        check_fields(translation, rules, _INVALID)
        is_offered = settings["model"] in self.vendor.models
        require(is_offered, "model_not_available", "Invalid model specified.", forbidden=False)
        self._target = translation.get("target_language")
        self._final_words = self._told_ms = 0
        self._has_text = False
        self._requests = []
        silence_ms = _ENDPOINT_MS if settings.get("enable_endpoint_detection") else None
        self.begin(settings, silence_ms, model=settings["model"])

    def _finalize(self):
        now = time.monotonic()
        self._requests = [at for at in self._requests if at > now - _REQUEST_SECONDS] + [now]
        require(len(self._requests) <= _MOST_REQUESTS, "limit_exceeded", "Too many requests.")
        if not self.settle() and not self.deaf:
            self.final_ms = self.heard_ms
            self._say([] if self.has("no_reply_to_silence") else [self._marker("<fin>")])

    def on_quiet(self, seconds):
        if seconds > (self.vendor.audio_limit if self.task else self.vendor.idle_limit):
            self.fail("request_timeout", "Request timeout.")

    def release(self):
        if self.task:
            self.task.open_seconds = time.monotonic() - self.opened_at
        super().release()

    def _say(self, tokens, **fields):
        self._told_ms = self.heard_ms
        counters = {"final_audio_proc_ms": self.final_ms, "total_audio_proc_ms": self.heard_ms}
        counters = {key: int(ms // _GRID_MS * _GRID_MS) for key, ms in counters.items()}
        if self.has("null_fields"):
            counters |= {"final_audio_proc_ms": None, "error_code": None, "error_type": None}
        self.send({"tokens": tokens, **counters, **fields})

    def _marker(self, text):
        times = {"start_ms": 0, "end_ms": 0} if self.has("timed_markers") else {}
        return {"text": text, "confidence": 1, "is_final": True, **times}

    def _tokens(self, words, is_final):
        """Each lasts 60 ms however long it was spoken. A mark is timed in the pause after it."""
        tokens = []
        for word in words:
            is_first = not (self._has_text or tokens)
            text = word.text.lstrip() if is_first else word.text
            spaces = r" |" if self.has("space_tokens") else ""
            pieces = re.findall(rf"{spaces} ?\w{{1,4}}| ?\W", text)
            spoken = max(sum(piece[-1].isalnum() for piece in pieces), 1)
            at = word.begin
            for piece in pieces:
                start = int(min(at + 240 * (piece in MARKS), self.heard_ms) // _GRID_MS * _GRID_MS)
                token = {"text": piece, "start_ms": start, "end_ms": start + _GRID_MS}
                if self.task.params.get("enable_speaker_diarization"):
                    token["speaker"] = str(self.label(word) + 1)
                if self._target:
                    token["translation_status"] = "original"
                tokens.append(token | {"confidence": 0.97, "is_final": is_final})
                at += (word.end - word.begin) / spoken * piece[-1].isalnum()
        self._has_text |= is_final and bool(tokens)
        return tokens

    def _translation(self, sentence):
        if not self._target:
            return []
        text = translated(sentence.text, self._target)
        mark = ("." if text.isascii() else "。") * sentence.text.endswith(MARKS)
        return [
            {"text": piece, "translation_status": "translation", "is_final": True}
            for piece in re.findall(r" ?\S{1,3}", " " * text.isascii() + text + mark)
        ]

    def send_ready(self):
        self._say([])

    def send_partial(self, sentence):
        """Words become final a few at a time, with no sign that the sentence is over."""
        settled = sentence.words[self._final_words : len(self._words) - _UNSETTLED_WORDS]
        if len(self._words) < self._final_words + 2 * _UNSETTLED_WORDS:
            settled = ()
        self._final_words += len(settled)
        if settled:
            self.final_ms = settled[-1].end
        finals = self._tokens(settled, is_final=True)
        self._say(finals + self._tokens(sentence.words[self._final_words :], is_final=False))

    def send_final(self, sentence, by_finish):
        tokens = self._tokens(sentence.words[self._final_words :], is_final=True)
        markers = [] if self.task.finished else [self._marker("<fin>" if by_finish else "<end>")]
        translation, self._final_words = self._translation(sentence), 0
        if self.has("lone_markers"):
            self._say(tokens)
            tokens = []
        self.final_ms = self.heard_ms if by_finish else sentence.end + _ENDPOINT_MS / 2
        if translation and self.has("lagging_translations"):
            self._say(tokens + markers)
            self.send(None, self.translation_delay)
            self._say(translation)
        else:
            self._say(tokens + translation + markers)

    def send_finished(self):
        self.final_ms = self.heard_ms
        self._say([], finished=True)
        self.hang_up()

    def send_error(self, code, message):
        self.send(self.vendor.error_body(code, message))
        self.hang_up()

    def unknown_messages(self):
        return [{"notice": "Something new."}]


class FakeSoniox(WebVendor):
    TYPE = "soniox"
    ERRORS: ClassVar = {
        "refused": ("service_unavailable", "Cannot continue request. Please restart it."),
        "throttled": ("limit_exceeded", "Too many concurrent requests."),
        "billing": ("organization_balance_exhausted", "Organization balance exhausted."),
    }
    QUIRKS = frozenset(
        {"unknown_messages", "null_fields", "binary_frames", "revised_partials"}
        | {"lagging_translations", "lone_markers", "timed_markers", "space_tokens"}
        | {"no_reply_to_silence"}
    )

    api_key = "madeUpSonioxKey0123456789abcdef"
    models = ("stt-rt-v6", "stt-rt-v5")
    idle_limit, audio_limit = 40.0, 20.0

    def _settings(self):
        return {"endpoint": self.endpoint, "api_key": self.api_key}

    def _wrong_credentials(self):
        return {"api_key": "the-wrong-soniox-key"}

    def accept(self, request, link):
        """A wrong key passes the handshake."""
        require(request.path == PATH, "404", f"No path {request.path}.", 404)
        return SonioxSession(self, link, request)

    async def serve_http(self, request):
        raise VendorError("404", "Only WebSocket is served.", 404)

    def error_body(self, code, message):
        error = {"error_code": self.status_of(code), "error_type": code, "error_message": message}
        return {"tokens": [], **error, "request_id": REQUEST_ID}

    def status_of(self, code):
        return _STATUSES.get(code, 500)
