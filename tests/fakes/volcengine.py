"""Volcengine's Doubao streaming recognition, on `bigmodel_async`.

A message is the frame's JSON, with its header's `last` and `code` under the key `_frame`.
"""

import collections
import gzip
import json
import struct
import time
from typing import ClassVar

from .vendor import VendorError, require
from .web import (
    WebSession,
    WebVendor,
    between,
    check_fields,
    is_text,
    member,
    of_type,
    one_of,
    parse_object,
)

PATH = "/api/v3/sauc/bigmodel_async"
LOG_ID = "202612200612160123456789ABCDEF"
_BAD_FRAME, _BAD_SETTING, _EMPTY_AUDIO, _BAD_FORMAT = "45000000", "45000001", "45000002", "45000151"
_SETTINGS, _AUDIO, _RESULT, _ERROR = 1, 2, 9, 15
_NUMBERED, _LAST, _EVENT = 1, 2, 4
_MOST_HOT_WORD_TOKENS = 100
_AUDIO_RULES = {
    "format": one_of("pcm"),
    "codec": one_of("raw"),
    "rate": one_of(16000),
    "bits": one_of(16),
    "channel": one_of(1),
}
_FLAGS = ("show_utterances", "enable_nonstream", "enable_itn", "enable_punc", "enable_ddc")
_REQUEST_RULES = {
    **dict.fromkeys(_FLAGS, of_type(bool)),
    "model_name": one_of("bigmodel"),
    "result_type": one_of("full"),
    "end_window_size": between(300, 5000),
    "force_to_speech_time": between(1, 2**31),
    "output_zh_variant": one_of("traditional", "tw", "hk"),
    "corpus": of_type(dict),
}
_PLACEHOLDER = {"definite": False, "start_time": -1, "end_time": -1, "text": ""}
_CORPUS_KEYS = ("context", "boosting_table_id", "correct_table_id")


def server_frame(payload, code=None, last=False, sequence=None, zipped=False, padded=False):
    """`padded` adds a second header word and an event number."""
    payload = gzip.compress(payload) if zipped else payload
    flags = _LAST * last + _NUMBERED * (sequence is not None) + _EVENT * padded
    frame = bytes([0x11 + padded, (_ERROR if code else _RESULT) << 4 | flags, 0x10 | zipped, 0])
    numbers = [0 if padded else None, sequence, 150 if padded else None, code, len(payload)]
    return frame + b"".join(struct.pack(">i", n) for n in numbers if n is not None) + payload


def _read_frame(data):
    require(len(data) >= 8 and data[0] == 0x11 and not data[3], _BAD_FRAME, "Bad header.")
    kind, flags = divmod(data[1], 16)
    require(flags < 4 and data[2] in (0, 1, 0x10, 0x11), _BAD_FRAME, "Bad flags or encoding.")
    sequence = int.from_bytes(data[4:8], signed=True) if flags & _NUMBERED else None
    rest = data[4 if sequence is None else 8 :]
    require(rest[:4] == struct.pack(">I", len(rest[4:])), _BAD_FRAME, "Wrong payload size.")
    try:
        payload = gzip.decompress(rest[4:]) if data[2] & 1 else rest[4:]
    except (OSError, EOFError):
        raise VendorError(_BAD_FRAME, "Unable to ungzip the payload.") from None
    return kind, bool(flags & _LAST), sequence, payload


def _check_hot_words(context):
    words = parse_object(context, _BAD_SETTING).get("hotwords")
    is_list = isinstance(words, list) and all(is_text(each.get("word")) for each in words)
    require(is_list, _BAD_SETTING, "'hotwords' must list objects with a 'word'.")
    tokens = sum(len(each["word"].encode()) / 3 for each in words)
    require(tokens <= _MOST_HOT_WORD_TOKENS, _BAD_SETTING, "Too many hot words.")


class DoubaoSession(WebSession):
    BAD_JSON = _BAD_FRAME

    def __init__(self, vendor, link, request):
        super().__init__(vendor, link, request)
        self.socket.headers["X-Tt-Logid"] = LOG_ID
        self._frames_in = self._frames_out = 0
        self._sentences = {}
        self._shows_utterances = False

    def on_command(self, message):
        raise VendorError(_BAD_FRAME, "Only binary frames are taken.")

    def on_audio(self, data):
        kind, is_last, sequence, payload = _read_frame(data)
        self._frames_in += 1
        expected = -self._frames_in if is_last else self._frames_in
        require(sequence in (None, expected), _BAD_FRAME, "autoAssignedSequence mismatch.")
        if kind == _SETTINGS:
            require(self.task is None, _BAD_SETTING, "The settings were sent twice.")
            require(data[2] >> 4 == 1, _BAD_FRAME, "The settings must be marked as JSON.")
            self._start(parse_object(payload, _BAD_FRAME))
            return
        require(kind == _AUDIO, _BAD_FRAME, f"Unknown message type {kind}.")
        require(self.task and not self.task.finished, _BAD_SETTING, "Audio came with no task.")
        require(len(payload) % 2 == 0, _BAD_FORMAT, "A packet ends mid-sample.")
        require(len(payload) <= 6400, _BAD_FRAME, "A packet holds more than 200 ms.")
        if payload:
            self.hear(payload)
        if is_last and not self.deaf:
            require(self.heard_ms, _EMPTY_AUDIO, "Empty audio.", forbidden=False)
            self.finish()

    def _start(self, settings):
        check_fields(
            settings, dict.fromkeys(("user", "audio", "request"), of_type(dict)), _BAD_SETTING
        )
        audio, request = (member(settings, key, _BAD_SETTING) for key in ("audio", "request"))
        check_fields(audio, _AUDIO_RULES, _BAD_FORMAT)
        check_fields(request, _REQUEST_RULES, _BAD_SETTING)
        require("format" in audio and "model_name" in request, _BAD_SETTING, "A field is missing.")
        corpus = request.get("corpus", {})
        check_fields(corpus, dict.fromkeys(_CORPUS_KEYS, is_text), _BAD_SETTING)
        if "context" in corpus:
            _check_hot_words(corpus["context"])
        self._shows_utterances = request.get("show_utterances")
        require(self.vendor.has_free_stream(), *self.vendor.ERRORS["throttled"], forbidden=False)
        silence_ms = request.get("end_window_size", 800)
        self.begin(request, silence_ms, model=self.headers["X-Api-Resource-Id"])

    def release(self):
        if self.task:
            self.vendor.streams_free_at.append(time.monotonic() + self.vendor.stream_linger)
        super().release()

    def on_quiet(self, seconds):
        if self.task and seconds > self.vendor.packet_limit:
            self.fail("45000081", "Timeout waiting next packet.")

    def _result(self, last=False):
        sentences = list(self._sentences.values())
        spelt = "".join(word.text for sentence, _ in sentences for word in sentence.words)
        result = {"text": spelt.strip(), "additions": {"log_id": LOG_ID}}
        if sentences and self._shows_utterances:
            result["utterances"] = [self._utterance(*each) for each in sentences]
            if all(definite for _, definite in sentences):
                result["utterances"].append(_PLACEHOLDER)
        elif self.has("null_fields"):
            result |= {"utterances": None, "additions": None}
        return {
            "_frame": {"last": last},
            "audio_info": {"duration": round(self.heard_ms)},
            "result": [result] if self.has("result_list") else result,
        }

    def _utterance(self, sentence, definite):
        words = []
        for word in sentence.words:
            if self.has("space_words") and word.text.startswith(" "):
                words.append({"text": " ", "start_time": -1, "end_time": -1})
            words.append(
                {"text": word.text.strip(), "start_time": word.begin, "end_time": word.end}
            )
        return {
            "text": sentence.text,
            "start_time": sentence.begin,
            "end_time": sentence.end,
            "definite": definite,
            "words": None if self.has("null_fields") else words,
        }

    def send_ready(self):
        self.send(self._result())

    def send_partial(self, sentence):
        self._sentences[sentence.index] = sentence, False
        self.send(self._result())

    def send_final(self, sentence, by_finish):
        is_open = by_finish and self.has("last_result_not_definite")
        self._sentences[sentence.index] = sentence, not is_open
        for _ in () if by_finish else self.copies:
            self.send(self._result())

    def send_finished(self):
        self.send(self._result(last=True))
        self.hang_up()

    def send_error(self, code, message):
        self.send({"_frame": {"code": int(code)}, "error": message})
        self.hang_up()

    def unknown_messages(self):
        return [b"\x11\xb0\x00\x00\x00\x00\x00\x00"]

    async def write(self, message):
        if isinstance(message, dict):
            header = message.get("_frame", {})
            body = {key: value for key, value in message.items() if key != "_frame"}
            self._frames_out += 1
            sign = -1 if header.get("last") and self.has("negative_last_sequence") else 1
            is_numbered = not (self.has("no_sequence") or "code" in header)
            message = server_frame(
                json.dumps(body, ensure_ascii=False).encode(),
                sequence=sign * self._frames_out if is_numbered else None,
                zipped=self.has("gzip"),
                padded=self.has("padded_header"),
                **header,
            )
        await super().write(message)


class FakeVolcengine(WebVendor):
    TYPE = "volcengine"
    ERRORS: ClassVar = {
        "refused": ("55000031", "The server is busy."),
        "throttled": ("45000292", "quota exceeded for types: concurrency"),
        "billing": ("45000030", "requested resource not granted"),
    }
    QUIRKS = frozenset(
        {"unknown_messages", "duplicate_finals", "null_fields", "revised_partials"}
        | {"gzip", "no_sequence", "negative_last_sequence", "padded_header"}
        | {"result_list", "space_words", "last_result_not_definite"}
    )

    api_key = "0f0e0d0c-made-up-doubao-key-0b0a09080706"
    app_id = "4100000001"
    access_token = "madeUpDoubaoAccessToken0123456789"
    resources = ("volc.seedasr.sauc.duration", "volc.bigasr.sauc.duration")
    packet_limit = 8.0
    stream_quota = None
    stream_linger = 1.0
    """How long a closed stream still counts."""

    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        self.streams_free_at = collections.deque(maxlen=100)

    def has_free_stream(self):
        lingering = sum(at > time.monotonic() for at in self.streams_free_at)
        taken = lingering + sum(bool(session.task) for session in self.sessions)
        return self.stream_quota is None or taken < self.stream_quota

    def _settings(self):
        return {"endpoint": self.endpoint, "api_key": self.api_key}

    def _wrong_credentials(self):
        return {"api_key": "the-wrong-doubao-key"}

    def token_config(self, **overrides):
        old_keys = {"api_key": None, "app_id": self.app_id, "access_token": self.access_token}
        return self.config(**old_keys | overrides)

    def accept(self, request, link):
        require(request.path == PATH, "404", f"No path {request.path}.", 404)
        names = ("X-Api-Key", "X-Api-App-Key", "X-Api-Access-Key")
        keys = tuple(request.headers.get(name) for name in names)
        is_known = keys in ((self.api_key, None, None), (None, self.app_id, self.access_token))
        require(is_known, "401", "Invalid X-Api-Key", 401, forbidden=False)
        require("X-Api-Request-Id" in request.headers, "400", "No request id.", 400)
        resource = request.headers.get("X-Api-Resource-Id", "")
        require(".sauc." in resource, "400", "The resource id is not a streaming one.", 400)
        not_granted = f"[resource_id={resource}] requested resource not granted"
        require(resource in self.resources, "45000030", not_granted, 403, forbidden=False)
        return DoubaoSession(self, link, request)

    async def serve_http(self, request):
        raise VendorError("404", "Only WebSocket is served.", 404)

    def error_body(self, code, message):
        return {"error": message}

    def status_of(self, code):
        return {"45000292": 429, "45000030": 403}.get(code, 400)
