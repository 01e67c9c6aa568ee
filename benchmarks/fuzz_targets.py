"""What the fuzzer feeds. A target may refuse its input with a CloudAsrError, and nothing else."""

import asyncio
import contextlib
import copy
import io
import json
import tempfile
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

from wyoming.event import Event, write_event

from tests.fakes import FAKES, silence, speak
from tests.fakes.upstream import WyomingSession
from tests.fakes.volcengine import DoubaoSession, server_frame
from tests.fakes.web import WebSession
from tests.support import ask, embedded
from wyoming_cloudasr import wire
from wyoming_cloudasr.audio.buffer import AudioBuffer
from wyoming_cloudasr.config.layers import load_file, parse_state
from wyoming_cloudasr.config.providers import parse_provider
from wyoming_cloudasr.control import requests
from wyoming_cloudasr.errors import CloudAsrError
from wyoming_cloudasr.providers import registry
from wyoming_cloudasr.providers.job import Job, Request
from wyoming_cloudasr.providers.message import Message
from wyoming_cloudasr.providers.openai import errors as upload_errors
from wyoming_cloudasr.providers.openai.services import SERVICES
from wyoming_cloudasr.providers.openai.transcript import sentences_of
from wyoming_cloudasr.providers.sockets.http import Reply
from wyoming_cloudasr.recognition.attempt import evidence_of
from wyoming_cloudasr.recognition.decisions.completeness import judge
from wyoming_cloudasr.server.conversation import Conversation

SPEECH = speak("开灯") + silence(0.8) + speak("好")
_SETTINGS = load_file(None, registry.DECLARATIONS).settings
_FORMAT = {"rate": 16000, "width": 2, "channels": 1}
_SESSION_TYPES = {"wyoming": WyomingSession, "volcengine": DoubaoSession}
_TRANSLATORS = ("gummy", "tingwu", "ilivedata", "soniox")


def _lines(*messages):
    return "\n".join(json.dumps(message, ensure_ascii=False) for message in messages).encode()


def _encode(*events):
    encoded = io.BytesIO()
    for event in events:
        write_event(event, encoded)
    return encoded.getvalue()


async def _table(kind):
    async with FAKES[kind]() as vendor:
        return vendor.config()


class Reader:
    """A Wyoming client's bytes: the decoder, the conversation and the audio conversion."""

    async def seeds(self):
        events = [
            ("describe", {wire.VIA_KEY: ["a"]}),
            ("ping", {"text": "hi"}),
            ("select-program", {"name": "a"}),
            ("transcribe", {"language": "zh-CN", "name": "a", "transcript_names": ["灯"]}),
            ("audio-start", _FORMAT),
        ]
        inline = _lines(*({"type": kind, "data": data} for kind, data in events))
        return [
            b'%s\n%s\n%s\n{"type": "audio-stop"}\n'
            % (inline, _lines({"type": "audio-chunk", "data": data, "payload_length": 44}), pcm)
            for data in (_FORMAT, {"rate": 44100, "width": 3, "channels": 2})
            for pcm in (b"ab" * 22, b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0" + bytes(16) + b"data\0\0\0\0")
        ] + [_encode(*(Event(*event) for event in events), Event("audio-chunk", _FORMAT, b"ab"))]

    async def feed(self, data):
        def feed(pcm):
            assert len(pcm) % 2 == 0

        def begin(*_):
            def stop():
                conversation.utterance = None

            return SimpleNamespace(
                has_audio=False, audio_bytes=0, is_stopped=False, feed=feed, stop=stop, abandon=stop
            )

        recognizer = SimpleNamespace(
            providers=[], languages=[], begin=begin, settings=_SETTINGS, held_audio_bytes=0
        )
        conversation = Conversation(recognizer, "cloudasr", _encode, lambda _: None)
        decoder, cut = wire.EventDecoder(), sum(data) % (len(data) + 1)
        for piece in (data[:cut], data[cut:]):
            for event in decoder.feed(piece):
                conversation.handle(event)


class Control:
    """A control request, as far as building its providers. None of them is dialled."""

    async def seeds(self):
        self._base = load_file(None, registry.DECLARATIONS)
        tables = [await _table(kind) for kind in FAKES]
        for table in tables[:]:
            options = registry.DECLARATIONS[table["type"]].all_options
            tables.append({option.key: option.default for option in options} | table)
        settings = {"language": "zh-CN", "early_answer": True, "early_answer_wait": 1}
        state = {"providers": tables[:1], "order": ["a"], "names": ["灯"], "settings": settings}
        return [
            _lines({"type": "apply", "id": 1, "state": state}),
            *(_lines({"type": "test", "id": 2, "provider": table}) for table in tables),
            _lines({"type": "question", "id": 3, "open": True}),
        ]

    async def feed(self, data):
        json.dumps(await requests.answer(data, self, self, self), allow_nan=False)

    async def apply(self, state, _):
        for config in parse_state(state, registry.DECLARATIONS).over(self._base).providers:
            await self.test(config)

    def set_question_open(self, _client, is_open):
        assert isinstance(is_open, bool)

    async def test(self, config):
        provider = registry.create(config)
        json.dumps([list(provider.codes), provider.notices], ensure_ascii=False).encode()


class Vendor:
    """A vendor's messages, one a line: through its protocol and into the transcript."""

    def __init__(self, kind):
        self._kind = kind

    async def seeds(self):
        """What the fake says in a good task, a translated one and a failed one."""
        self._audio = AudioBuffer()
        self._audio.append(SPEECH)
        self._audio.close()
        variants = [{}, {"translate_to": "en"}][: 1 + (self._kind in _TRANSLATORS)]
        table = await _table(self._kind)
        self._providers = [
            registry.create(parse_provider(table | options, registry.DECLARATIONS, "config_file"))
            for options in variants
        ]
        return [await self._record(o, fails) for o in variants for fails in (False, True)]

    async def _record(self, options, fails):
        session_type = _SESSION_TYPES.get(self._kind, WebSession)
        said, write = [], session_type.write

        async def overhear(session, item):
            if isinstance(item, Event):
                said.append({"type": item.type, "data": item.data})
            else:
                said.append(message := copy.deepcopy(item))
                message.get("header", {}).pop("task_id", None)  # Or no other task would take it.
            await write(session, item)

        with (
            tempfile.TemporaryDirectory() as folder,
            mock.patch.object(session_type, "write", overhear),
        ):
            async with FAKES[self._kind]() as vendor:
                vendor.inject("billing", "finish", times=int(fails))
                async with embedded(
                    Path(folder), vendor.config(**options), text="verbatim"
                ) as server:
                    await ask(server, SPEECH)
        return _lines(*said)

    def _job(self, provider):
        request = Request("zh-CN", session_id="meeting")
        return Job(request, self._audio, provider.translate_to, lambda: None, lambda: None)

    async def feed(self, data):
        for provider in self._providers:
            job = self._job(provider)
            job.count_sent(len(SPEECH))
            protocol = await provider.protocol(job)
            str(provider.refusal(400, Message.of_body(data.rpartition(b"\n")[2]))).encode()
            str(protocol.close_error(data[-120:].decode(errors="replace"))).encode()
            with refusals():
                for message in self._messages(protocol, data):
                    for event in protocol.receive(message):
                        job.report(event)
                        judge(evidence_of(job, True))
                        job.heard.text.encode()

    def _messages(self, protocol, data):
        return map(Message.parse, data.split(b"\n"))


class Doubao(Vendor):
    """Volcengine's frames. A line of JSON is framed first, so that mutations reach its fields."""

    async def seeds(self):
        frames = [
            server_frame(b'{"result": {"text": "on"}}', sequence=1, zipped=True, padded=True),
            server_frame(b'{"error": "no"}', code=45000001),
        ]
        return [*await super().seeds(), *frames]

    def _messages(self, protocol, data):
        frames = [data]
        if data.startswith(b"{"):
            frames = [
                server_frame(line, last=b'"last": true' in line) for line in data.split(b"\n")
            ]
        return (message for frame in frames if (message := protocol.decode(frame)) is not None)


class Upload:
    """The body of an upload's reply, as a transcript and as an error."""

    async def seeds(self):
        segments = [{"text": text, "start": 0.5, "end": 1.5} for text in ("<|zh|>开灯", "😊 TV")]
        bodies = [
            {"text": "开灯 TV", "segments": segments},
            {"text": "筒灯, TV, 筒"},
            {"error": {"message": "no", "code": "insufficient_quota"}},
            {"code": 20012, "message": "no"},
            {"detail": [{"loc": ["body", "file"], "msg": "no"}]},
            "no",
        ]
        return [*map(_lines, bodies), b"<html><title>no &amp; no</title>"]

    async def feed(self, data):
        body = Message.of_body(data)
        for status in (200, 403):
            str(upload_errors.refusal(Reply(status, {}, body), SERVICES["groq"])).encode()
        for is_command in (True, False):
            for sentence in sentences_of(body, ["筒灯", "筒灯带", "TV"], 2000, is_command):
                assert sentence.text.encode()


class Upstream(Vendor):
    """Another Wyoming server's bytes, as its description and as its answer."""

    async def feed(self, data):
        async def connect(*_, **__):
            reader = asyncio.StreamReader()
            reader.feed_data(data + b"\n")
            reader.feed_eof()
            return reader, writer

        def ignore(*_):
            return None

        writer = SimpleNamespace(write=ignore, writelines=ignore, drain=lambda: asyncio.sleep(0))
        writer.transport = SimpleNamespace(abort=ignore)
        provider = registry.create(self._providers[0].config)
        with mock.patch("asyncio.open_connection", connect):
            await provider.transcribe(job := self._job(provider))
        job.heard.text.encode()


@contextlib.contextmanager
def refusals():
    try:
        yield
    except CloudAsrError as error:
        str(error).encode()  # It goes to a log and to the client.


TARGETS = {
    "reader": Reader(),
    "control": Control(),
    **{kind: Vendor(kind) for kind in FAKES},
    "wyoming": Upstream("wyoming"),
    "volcengine": Doubao("volcengine"),
    "openai": Upload(),
}
