"""Deepgram's Nova streaming service, on `/v1/listen`."""

import struct
from functools import partial
from typing import ClassVar

from .session import Sentence
from .settling import SettlingSession
from .vendor import VendorError, require
from .web import WebVendor, check_fields, is_text, one_of

PATH = "/v1/listen"
REQUEST_ID = "8c0f2e11-made-up-request"
_BAD_QUERY, _BAD_MESSAGE = "INVALID_QUERY_PARAMETER", "SchemaError"
_STATUSES = {
    "INVALID_AUTH": 401,
    "ASR_PAYMENT_REQUIRED": 402,
    "INSUFFICIENT_PERMISSIONS": 403,
    "TOO_MANY_REQUESTS": 429,
}
_LANGUAGES = (
    "af ar as be bg bn bs ca cs da de el en es et fa fi fr gu he hi hr hu hy id it ja ka kk kn ko "
    "lt lv mk mn mr ms ne nl no pa pl ps pt ro ru sk sl sr sv ta te th tl tr uk ur vi zh multi "
    "zh-CN zh-Hans zh-TW zh-Hant zh-HK de-CH nl-BE fr-CA pt-BR pt-PT es-419 en-US en-GB en-AU "
    "en-IN en-NZ"
)
_FLAGS = ("interim_results", "punctuate", "numerals", "smart_format", "no_delay", "mip_opt_out")
_RULES = {
    **dict.fromkeys(_FLAGS, one_of("true", "false")),
    "model": is_text,
    "language": one_of(*_LANGUAGES.split()),
    "encoding": one_of("linear16"),
    "sample_rate": one_of("16000"),
    "channels": one_of("1"),
    "endpointing": lambda value: value == "false" or value.isdecimal(),
    "diarize_model": one_of("latest", "v1"),
    "keyterm": lambda terms: all(map(is_text, terms)),
}
_MODEL = {"name": "general-nova-3", "version": "made-up", "arch": "nova-3"}
_PARTIAL_MS = 1000
_LONGEST_SPAN_MS, _UNDECIDED_MS = 3000, 500
# The vendor says only that a request may get no reply if little audio is waiting.
_LITTLE_AUDIO_MS = 400


def _seconds(ms):
    """With the rounding of a 32-bit float."""
    return struct.unpack("f", struct.pack("f", ms / 1000))[0]


class DeepgramSession(SettlingSession):
    BAD_JSON = _BAD_MESSAGE
    work_speed = 1.25

    def __init__(self, vendor, link, request, query):
        super().__init__(vendor, link, request)
        self._query = query
        self.punctuates = "true" in (query.get("punctuate"), query.get("smart_format"))
        self._final_words = self._told_ms = 0

    def _open_stream(self):
        """There is no start message, so the task begins with the first frame."""
        if self.task is None:
            silence = self._query.get("endpointing", "10")
            never = silence == "false" or self.has("no_speech_final")
            self.begin(self._query, None if never else int(silence), model=self._query["model"])
        require(not self.task.finished, _BAD_MESSAGE, "The stream is closing.")
        return not self.deaf

    def on_command(self, message):
        is_known = message in [{"type": kind} for kind in ("KeepAlive", "Finalize", "CloseStream")]
        require(is_known, _BAD_MESSAGE, "Could not deserialize last text message.")
        if not self._open_stream():
            return
        if message["type"] == "CloseStream":
            self.finish()
        elif message["type"] == "Finalize" and not (self.settle() or self.deaf):
            is_little = self.heard_ms - self.final_ms < _LITTLE_AUDIO_MS
            if not (is_little or self.has("no_reply_to_silence")):
                self._result((), self.heard_ms, from_finalize=True)

    def on_audio(self, data):
        require(data, "DATA-0000", "An empty frame closes the stream.")
        if not self._open_stream():
            return
        self.hear(data)
        if self.deaf:
            return
        words = tuple(self._words[self._final_words :])
        is_due = self.heard_ms - self.final_ms >= _LONGEST_SPAN_MS
        if is_due and (words or not self._ear.busy):
            # A final can fall in mid-sentence, and can be empty.
            self._final_words += len(words)
            self._result(words, words[-1].end if words else self.heard_ms - _UNDECIDED_MS)
        elif self.heard_ms >= self._told_ms + _PARTIAL_MS:
            self._interim(self._shown)

    def on_quiet(self, seconds):
        if seconds > self.vendor.idle_limit:
            self.fail("NET-0001", "Deepgram did not receive audio data or a text message in time.")

    def _interim(self, words):
        if self._query.get("interim_results") == "true":
            self._result(words[self._final_words :], self.heard_ms, is_final=False)

    def _result(self, words, until_ms, is_final=True, **flags):
        text = Sentence(0, words).text
        if self.has("spaced_chinese"):
            text = " ".join(word.text.strip() for word in words)
        flags = {"speech_final": False, "from_finalize": False} | flags
        if self.has("null_fields"):
            flags = {key: value or None for key, value in flags.items()}
        best = {"transcript": text, "confidence": 0.99, "words": list(map(self._word, words))}
        message = {
            "type": "Results",
            "channel_index": [0, 1],
            "start": _seconds(self.final_ms),
            "duration": _seconds(max(until_ms - self.final_ms, 0)),
            "is_final": is_final,
            **flags,
            "channel": {"alternatives": [best]},
            "metadata": {"request_id": REQUEST_ID, "model_uuid": "made-up", "model_info": _MODEL},
        }
        for _ in self.copies if is_final else range(1):
            self.send(message)
        self._told_ms = self.heard_ms
        if is_final:
            self.final_ms = max(until_ms, self.final_ms)

    def _word(self, word):
        spelling = word.text.strip()
        fields = {"word": spelling.strip(".,?!。，？！").lower(), "confidence": 0.98}
        fields |= {"start": _seconds(word.begin), "end": _seconds(word.end)}
        if self.punctuates:
            fields["punctuated_word"] = spelling
        if "diarize_model" in self._query:
            fields["speaker"] = self.label(word)
        return fields

    def send_partial(self, sentence):
        """Partials come only about once a second."""
        if self.has("revised_partials"):
            self._interim(sentence.words)

    def send_final(self, sentence, by_finish):
        words, self._final_words = sentence.words[self._final_words :], 0
        if by_finish:
            self._result(words, self.heard_ms, from_finalize=not self.task.finished)
        else:
            self._result(words, sentence.end + self.silence_ms, speech_final=True)

    def send_finished(self):
        if self.final_ms < self.heard_ms:
            self._result((), self.heard_ms)
        summary = {"request_id": REQUEST_ID, "duration": _seconds(self.heard_ms), "channels": 1}
        self.send({"type": "Metadata", "transaction_key": "deprecated", **summary})
        self.hang_up()

    def send_error(self, code, message):
        if code == _BAD_MESSAGE:
            self.send({"type": "Error", "variant": code, "description": message})
        self.deaf = True
        self.send(partial(self.close, 1008 if "DATA" in code else 1011, f"{message} {code}"))

    def unknown_messages(self):
        return [
            {"type": "SpeechStarted", "channel": [0, 1], "timestamp": 0.0},
            {"type": "UtteranceEnd", "channel": [0, 1], "last_word_end": -1},
            {"type": "SomethingNew"},
        ]


class FakeDeepgram(WebVendor):
    TYPE = "deepgram"
    ERRORS: ClassVar = {
        "refused": ("NET-0000", "The service has not sent a message in time."),
        "throttled": ("TOO_MANY_REQUESTS", "Too many requests. Please try again later."),
        "billing": ("ASR_PAYMENT_REQUIRED", "Project does not have enough credits."),
    }
    QUIRKS = frozenset(
        {"unknown_messages", "duplicate_finals", "null_fields", "binary_frames", "revised_partials"}
        | {"spaced_chinese", "no_speech_final", "no_reply_to_silence"}
    )

    api_key = "0123456789abcdefmadeupdeepgramkey0123456"
    models = ("nova-3", "nova-2")
    idle_limit = 10.0
    keyterm_limit = 500

    def _settings(self):
        return {"endpoint": self.endpoint, "api_key": self.api_key}

    def _wrong_credentials(self):
        return {"api_key": "the-wrong-deepgram-key"}

    def accept(self, request, link):
        require(request.path == PATH, "404", f"No path {request.path}.", 404)
        is_known = request.headers.get("Authorization") == f"Token {self.api_key}"
        require(is_known, "INVALID_AUTH", "Invalid credentials.", forbidden=False)
        query = dict(request.query)
        if terms := request.query.getall("keyterm", []):
            query["keyterm"] = terms
        check_fields(query, _RULES, _BAD_QUERY)
        needed = {"model", "encoding", "sample_rate"}
        require(needed <= query.keys(), _BAD_QUERY, "Raw audio needs its format.")
        refusal = "Project does not have access to the requested model."
        require(query["model"] in self.models, "INSUFFICIENT_PERMISSIONS", refusal, forbidden=False)
        require(not terms or query["model"] == "nova-3", _BAD_QUERY, "`keyterm` needs Nova-3.")
        fits = sum(len(term.encode()) + 1 for term in terms) <= self.keyterm_limit
        require(fits, "Bad Request", "Keyterm limit exceeded.", forbidden=False)
        return DeepgramSession(self, link, request, query)

    async def serve_http(self, request):
        raise VendorError("404", "Only WebSocket is served.", 404)

    def error_body(self, code, message):
        return {"err_code": code, "err_msg": message, "request_id": REQUEST_ID}

    def status_of(self, code):
        return _STATUSES.get(code, 400)
