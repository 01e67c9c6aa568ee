import asyncio

from tests.support import Client
from wyoming_cloudasr.providers.sockets.provider import SocketProvider

from .lineup import COMMAND, TEXT, alone


async def test_a_providers_own_timeout_is_not_taken_for_its_end(tmp_path, monkeypatch):
    transcribe, is_unwinding = SocketProvider.transcribe, asyncio.Event()

    async def after_a_timeout(self, job):
        try:
            async with asyncio.timeout(0):
                try:
                    await asyncio.sleep(1)
                finally:
                    is_unwinding.set()
                    await job.audio.wait_for(len(COMMAND) + 1)
        except TimeoutError:
            await transcribe(self, job)

    monkeypatch.setattr(SocketProvider, "transcribe", after_a_timeout)
    async with alone(tmp_path) as server, Client(server.uri) as client:
        await client.begin()
        await is_unwinding.wait()
        await client.send_audio(COMMAND)
        await client.stop()
        answer = await client.answer()
    assert (answer.text, answer.code) == (TEXT, None)
