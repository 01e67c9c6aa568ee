"""The real wyoming-satellite, with a microphone and a wake word that a test controls."""

import asyncio
import contextlib
import itertools
import subprocess

from wyoming.audio import AudioChunk
from wyoming.event import async_read_event, async_write_event
from wyoming.wake import Detect, Detection

from tests.component.server import eventually, is_listening, stop_process

from .home import in_real_time

PORT, MICROPHONE_PORT, WAKE_PORT = 10700, 10701, 10702


@contextlib.asynccontextmanager
async def satellite_that_hears(python, pcm, log):
    """It wakes once, as soon as Home Assistant has connected to it, and then hears `pcm`."""
    woken = asyncio.Event()

    async def wake_word(reader, writer):
        with contextlib.closing(writer), contextlib.suppress(ConnectionError):
            # It asks for detection when it starts, and again when Home Assistant runs it.
            requests = itertools.count(1)
            while event := await async_read_event(reader):
                if Detect.is_type(event.type) and next(requests) == 2:
                    await async_write_event(Detection(name="test").event(), writer)
                    woken.set()

    async def microphone(_, writer):
        with contextlib.closing(writer), contextlib.suppress(ConnectionError):
            await woken.wait()
            async for chunk in in_real_time(pcm):
                await async_write_event(AudioChunk(16000, 2, 1, chunk).event(), writer)

    command = [python, "-m", "wyoming_satellite", "--name", "Kitchen", "--no-zeroconf", "--debug"]
    for option, port in [("uri", PORT), ("mic-uri", MICROPHONE_PORT), ("wake-uri", WAKE_PORT)]:
        command += [f"--{option}", f"tcp://127.0.0.1:{port}"]
    async with (
        await asyncio.start_server(microphone, "127.0.0.1", MICROPHONE_PORT),
        await asyncio.start_server(wake_word, "127.0.0.1", WAKE_PORT),
    ):
        with log.open("w") as output:
            process = subprocess.Popen(command, stdout=output, stderr=output)
        try:
            await eventually(lambda: is_listening(PORT))
            yield
        finally:
            await stop_process(process)
            woken.set()
            print(log.read_text())
