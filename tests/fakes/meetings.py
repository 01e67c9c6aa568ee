"""Tingwu's HTTP calls, which create a meeting, order its minutes and poll them."""

import secrets
import time
from dataclasses import dataclass, field

from .alibaba import INVALID
from .vendor import require
from .web import check_fields, is_text, member, of_type, one_of

PATH = "/api/v1/services/aigc/multimodal-generation/generation"
_TARGETS = ("cn", "en", "ja", "ko", "de", "fr", "ru")
_MODELS = ("cn", "en", "yue", "ja", "ko", "multilingual", "domain-education", "domain-automotive")
_INPUT = {
    "task": one_of("createTask"),
    "type": one_of("realtime"),
    "appId": is_text,
    "format": one_of("pcm", "opus", "aac", "speex", "mp3"),
    "sampleRate": one_of(8000, 16000),
    "phraseId": is_text,
    "dataId": is_text,
}
_TRANSCRIPTION = {
    "model": one_of(*_MODELS),
    "languageHints": lambda hints: isinstance(hints, list) and "zh" not in hints,
    "diarizationEnabled": of_type(bool),
    "diarizationSpeakerCount": one_of(0, 2),
    "translationEnabled": of_type(bool),
    "translationTargetLang": one_of(*([target] for target in _TARGETS)),
}


@dataclass
class Meeting:
    id: str
    input: dict
    parameters: dict
    translate_to: str | None
    created: float = field(default_factory=time.monotonic)
    tasks: int = 0
    in_use: bool = False
    ended: bool = False
    # Where a resumed meeting carries on from.
    sentences: int = 0
    elapsed_ms: int = 0
    last_final: dict | None = None


class MeetingApi:
    def __init__(self, vendor):
        self._vendor = vendor

    def __call__(self, body):
        require(body.get("model") == "tingwu-meeting", INVALID, "'model' must be tingwu-meeting.")
        given = member(body, "input", INVALID)
        if given.get("task") == "getTask":
            output = {"status": 0 if self._vendor.meeting(given.get("dataId")).ended else 3}
        else:
            check_fields(given, _INPUT, INVALID)
            require({"task", "type"} <= set(given), INVALID, "'task' and 'type' are required.")
            self._vendor.check_app(given.get("appId"))
            parameters = body.get("parameters") or {}
            output = self._end(given) if "dataId" in given else self._create(given, parameters)
        return {"output": output, "usage": {}}

    def _end(self, given):
        meeting = self._vendor.meeting(given["dataId"])
        meeting.ended = True
        self._vendor.minutes_ordered.append(meeting.id)
        return {"dataId": meeting.id, "status": 1}

    def _create(self, given, parameters):
        described = {"format", "sampleRate"} <= set(given)
        require(described, INVALID, "'format' and 'sampleRate' are required.")
        check_fields(
            parameters, dict.fromkeys(("transcription", "analysis"), of_type(dict)), INVALID
        )
        options = parameters.get("transcription", {})
        check_fields(options, _TRANSCRIPTION, INVALID)
        hints_fit = "languageHints" not in options or options.get("model") == "multilingual"
        require(hints_fit, INVALID, "'languageHints' goes with the multilingual model only.")
        target = self._vendor.app_translates_to
        if options.get("translationEnabled"):
            target = options.get("translationTargetLang", [target])[0]
            require(target, INVALID, "Translation needs 'translationTargetLang'.")
        elif "translationEnabled" in options:
            target = None
        meeting = Meeting(secrets.token_hex(6), given, parameters, target)
        self._vendor.add_meeting(meeting)
        return {"dataId": meeting.id, "status": 3}
