"""A Wyoming client, on the real `wyoming` library."""

import asyncio
import time
from dataclasses import dataclass, field

from wyoming.asr import Transcribe
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.client import AsyncClient
from wyoming.info import Describe, Info


@dataclass
class Answer:
    text: str | None = None
    language: str | None = None
    code: str | None = None
    """Set for an error, whose text is in `error`."""
    error: str | None = None
    chunks: list[str] = field(default_factory=list)
    types: list[str] = field(default_factory=list)
    latency: float | None = None
    """From `audio-stop`; None if the answer came before it."""


class Client:
    def __init__(self, uri):
        self._client = AsyncClient.from_uri(uri)
        self._stopped_at = None

    async def __aenter__(self):
        await self._client.connect()
        return self

    async def __aexit__(self, *_):
        self._client._writer.transport.abort()

    async def send(self, *messages):
        for message in messages:
            await self._client.write_event(
                message.event() if hasattr(message, "event") else message
            )

    async def send_audio(self, pcm, rate=16000, width=2, channels=1, chunk=3200, speed=None):
        """`speed=1` is real time; None is as fast as it goes."""
        began = time.monotonic()
        for start in range(0, len(pcm), chunk):
            await self.send(AudioChunk(rate, width, channels, pcm[start : start + chunk]))
            if speed:
                due = began + (start + chunk) / (rate * width * channels) / speed
                await asyncio.sleep(due - time.monotonic())

    async def begin(self, language="zh-CN", rate=16000, width=2, channels=1, **request):
        self._stopped_at = None
        await self.send(Transcribe(language=language, **request), AudioStart(rate, width, channels))

    async def stop(self):
        self._stopped_at = time.monotonic()
        await self.send(AudioStop())

    async def read(self, seconds=60):
        async with asyncio.timeout(seconds):
            return await self._client.read_event()

    async def answer(self):
        """Reads to the end of one answer: `transcript-stop`, an error, or the close."""
        answer = Answer()
        while event := await self.read():
            answer.types.append(event.type)
            if event.type == "transcript-chunk":
                answer.chunks.append(event.data["text"])
            elif event.type in ("transcript", "error"):
                answer.latency = self._stopped_at and time.monotonic() - self._stopped_at
            if event.type == "transcript":
                answer.text, answer.language = event.data["text"], event.data.get("language")
            elif event.type == "error":
                answer.code, answer.error = event.data["code"], event.data["text"]
            if event.type in ("transcript-stop", "error"):
                break
        return answer

    async def say(
        self, pcm, language="zh-CN", chunk=3200, speed=None, audio=(16000, 2, 1), **request
    ):
        await self.begin(language, *audio, **request)
        await self.send_audio(pcm, *audio, chunk=chunk, speed=speed)
        await self.stop()
        return await self.answer()

    async def describe(self):
        await self.send(Describe())
        return Info.from_event(await self.read())


async def ask(server, pcm, language="zh-CN", **options):
    """One utterance on a connection of its own, as Home Assistant does it."""
    async with Client(server.uri) as client:
        return await client.say(pcm, language, **options)
