"""Another Wyoming speech-to-text server, such as the Whisper add-on."""

import asyncio
import contextlib
from typing import ClassVar

from wyoming.event import Event, async_read_event, async_write_event
from wyoming.info import AsrModel, AsrProgram, Attribution, Info

from .link import HOST, reserve
from .session import Sentence, Session
from .vendor import COMMON_QUIRKS, Vendor, require

_BAD = "bad-request"
_PAUSE_MS = 800


class WyomingSession(Session):
    finals_wait_for_finish = True

    def __init__(self, vendor, reader, writer):
        super().__init__(vendor, writer.transport, {})
        self._reader, self._writer = reader, writer
        self._request = {}
        self._connect_stage_passed = False

    async def read(self):
        with contextlib.suppress(ConnectionError, asyncio.IncompleteReadError):
            while event := await async_read_event(self._reader):
                self.handle(self._on_event, event)
        self._writer.close()

    def _on_event(self, event):
        if not self._connect_stage_passed:
            # A background look at `info` must not use up a fault meant for an utterance.
            self._connect_stage_passed = event.type != "describe"
            if self.strikes("connect", only_lasting=event.type == "describe"):
                return
        match event.type:
            case "describe":
                self.vendor.describes += 1
                self.send(self.vendor.info().event())
            case "ping":
                self.send(Event("pong", event.data))
            case "transcribe":
                language = event.data.get("language")
                known = language is None or language in self.vendor.languages
                require(known, "unsupported-language", f"No language {language!r}.")
                self._request = event.data
            case "audio-start":
                self._start(event.data)
            case "audio-chunk":
                self._require_running(event.type)
                same = all(event.data.get(key) == self._format[key] for key in self._format)
                require(same, _BAD, "The audio format changed.")
                require(len(event.payload or b"") % 2 == 0, _BAD, "A chunk ends mid-sample.")
                self.hear(event.payload or b"")
                if self.vendor.answers_at_pause and self._heard:
                    self._answer_early()
            case "audio-stop":
                self._require_running(event.type)
                self.finish()

    def _answer_early(self):
        self.deaf = self.task.finished = True
        self.send(None, self.vendor.timing.finalise)
        self.send_finished()

    def _require_running(self, what):
        require(self.task and not self.task.finished, _BAD, f"{what} came without audio-start.")

    def _start(self, data):
        require(self.task is None, _BAD, "audio-start was sent twice.")
        self._format = {key: data.get(key) for key in ("rate", "width", "channels")}
        rate, *layout = self._format.values()
        require(rate and layout == [2, 1], _BAD, "The audio must be 16-bit mono.")
        self._heard = []
        self.begin(self._request | self._format, _PAUSE_MS, rate=rate)

    def send_ready(self):
        if self.has("streaming"):
            self.send(Event("transcript-start"))

    def send_partial(self, sentence):
        """Wyoming has no way to revise text."""

    def send_final(self, sentence, by_finish):
        if self.has("streaming"):
            text = "".join(word.text for word in sentence.words)
            self.send(Event("transcript-chunk", {"text": text}))
        self._heard += sentence.words

    def send_finished(self):
        data = {"text": Sentence(0, tuple(self._heard)).text}
        if self.has("leading_space"):
            data["text"] = " " + data["text"]
        if self.has("null_fields"):
            data |= {"language": None, "context": None}
        elif language := self._request.get("language"):
            data["language"] = language
        self.send(self.release)
        for _ in self.copies:
            self.send(Event("transcript", data))
        if self.has("streaming"):
            self.send(Event("transcript-stop"))
        if not self.has("stays_open"):
            self.hang_up()

    def send_error(self, code, message):
        self.send(Event("error", {"code": code, "text": message}))
        self.hang_up()

    def unknown_messages(self):
        return [Event("progress", {"percent": 50})]

    async def write(self, message):
        if isinstance(message, str):
            self._writer.write(message.encode() + b"\n")
        elif isinstance(message, bytes):
            await async_write_event(Event("blob", payload=message), self._writer)
        else:
            await async_write_event(message, self._writer)

    async def close(self):
        self._writer.close()


class FakeWyoming(Vendor):
    TYPE = "wyoming"
    ERRORS: ClassVar = {
        "refused": ("unavailable", "The model is not loaded."),
        "throttled": ("throttled", "Too many requests."),
        "billing": ("billing", "The account is in arrears."),
    }
    QUIRKS = COMMON_QUIRKS | {"streaming", "stays_open", "leading_space"}

    def __init__(self, *args, languages=("zh", "en", "ja"), **kwargs):
        super().__init__(*args, **kwargs)
        self.languages = list(languages)
        self.program = "fake-whisper"
        self.describes = 0
        self.answers_at_pause = False
        self.requires_external_vad = True

    async def __aenter__(self):
        self._nobody = reserve()
        return await super().__aenter__()

    async def _shut_down(self):
        self._nobody.close()

    @property
    def endpoint(self):
        return f"tcp://{HOST}:{self.port}"

    def _settings(self):
        return {"uri": self.endpoint}

    def _wrong_credentials(self):
        """Wyoming has no credentials, so the nearest mistake is a port where nobody listens."""
        return {"uri": f"tcp://{HOST}:{self._nobody.getsockname()[1]}"}

    def info(self):
        about = {
            "attribution": Attribution("Tests", ""),
            "installed": True,
            "description": None,
            "version": None,
        }
        model = AsrModel(name="tones", languages=list(self.languages), **about)
        streams = "streaming" in self.quirks
        program = AsrProgram(
            name=self.program,
            models=[model],
            supports_transcript_streaming=streams,
            requires_external_vad=self.requires_external_vad,
            **about,
        )
        return Info(asr=[program])

    def _protocol(self):
        return asyncio.StreamReaderProtocol(asyncio.StreamReader(), self._serve)

    def _serve(self, reader, writer):
        self.connections += 1
        self.spawn(WyomingSession(self, reader, writer).run())
