"""A client that streams in real time and never sends `audio-stop`, as a pipeline does."""

import asyncio
import itertools
import time
from dataclasses import dataclass

from wyoming.audio import AudioChunk

from tests.support import Client

PIPELINE_CHUNK = 320


@dataclass
class Heard:
    text: str | None
    code: str | None
    seconds: float
    """Of audio, sent before the answer came."""


async def talk_to(server, pcm, language="zh-CN", chunk=PIPELINE_CHUNK, speed=1, burst=0, **request):
    """Send `pcm` and then silence, until the server answers. `burst` seconds go at once."""
    sent = 0

    async def stream():
        nonlocal sent
        due = time.monotonic()
        for sent in itertools.count(0, chunk):
            part = pcm[sent : sent + chunk].ljust(chunk, b"\0")
            await client.send(AudioChunk(16000, 2, 1, part))
            if sent < burst * 32000:
                continue
            # After a stall it does not catch up, so the server's steps keep pace with the audio.
            due = max(due + chunk / 32000 / speed, time.monotonic() - 0.05)
            await asyncio.sleep(due - time.monotonic())

    async with Client(server.uri) as client:
        await client.begin(language, **request)
        microphone = asyncio.create_task(stream())
        try:
            answer = await client.answer()
        finally:
            microphone.cancel()
    return Heard(answer.text, answer.code, sent / 32000)
