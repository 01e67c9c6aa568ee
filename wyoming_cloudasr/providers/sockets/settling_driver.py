"""Runs one stream for a whole turn, and asks the vendor to settle its words at each look."""

import asyncio
import contextlib
import math
import time
from collections.abc import Coroutine

from websockets.asyncio.client import ClientConnection
from websockets.exceptions import ConnectionClosed

from ...audio import BYTES_PER_MS, BYTES_PER_SECOND
from ..events import Ready
from ..job import Job
from .driver import Driver
from .settling_protocol import SettlingProtocol

_KEEPALIVE_SECONDS = 4
_WORD_SECONDS = 0.4
"""How long a request to settle waits for a sound to end."""
_PAUSE_MS = 100


class SettlingDriver(Driver):
    """Audio goes on flowing during a look, so the vendor is never behind when the person goes on.

    It does not cut the audio: these vendors take more in one task than an utterance can hold.
    """

    _protocol: SettlingProtocol

    def __init__(self, socket: ClientConnection, protocol: SettlingProtocol, job: Job) -> None:
        super().__init__(socket, protocol, job)
        self._last_sent_at = time.monotonic()
        self._asked_at: list[float] = []
        self._asked_byte = -1
        self._message_came = asyncio.Event()

    async def _start(self) -> None:
        if (start := self._protocol.start()) is None:
            self._report(Ready())
            return
        with contextlib.suppress(ConnectionClosed):  # Reading tells why.
            await self._command(start)

    async def _send(self) -> None:
        job, size = self._job, self._protocol.framer.source_bytes
        # A closed socket is left to the listener, which may yet read the vendor's reason.
        with contextlib.suppress(ConnectionClosed):
            while not (job.audio.is_closed and job.sent_bytes >= len(job.audio)):
                job.look_began.clear()
                now, settle_at = time.monotonic(), self._settle_at()
                keepalive_at = self._last_sent_at + _KEEPALIVE_SECONDS
                end = job.sent_bytes - job.sent_bytes % size + size
                if job.look and now >= settle_at:
                    end = min(end, job.look.end_byte)
                if end <= job.sent_bytes:
                    await self._ask_to_settle()
                elif end <= len(job.audio) or job.audio.is_closed:
                    await self._send_audio(end)
                elif now >= keepalive_at:
                    await self._command(self._protocol.keepalive_command)
                else:
                    seconds = min(settle_at, keepalive_at) - now
                    await _first_of(job.audio.wait_for(end), job.look_began.wait(), seconds=seconds)
                    continue
                self._last_sent_at = time.monotonic()
            await self._finish()

    def _settle_at(self) -> float:
        """When to ask for the look that is under way."""
        job, protocol = self._job, self._protocol
        if (look := job.look) is None or look.is_answered:
            return math.inf
        due = look.began_at
        if self._asked_byte >= look.end_byte:
            if not protocol.settle_again_seconds or job.sent_bytes == self._asked_byte:
                return math.inf
            due = self._asked_at[-1] + protocol.settle_again_seconds
        if not self._is_pause_at(max(job.sent_bytes, look.end_byte)):
            due += _WORD_SECONDS
        if protocol.most_settles:
            count, seconds = protocol.most_settles
            if len(self._asked_at) >= count:
                due = max(due, self._asked_at[-count] + seconds)
        return due

    def _is_pause_at(self, byte: int) -> bool:
        """The voice detector misses some words, and one that a request cuts is never revised."""
        from_ms = max(byte // BYTES_PER_MS - _PAUSE_MS, 0)
        return self._job.audio.meter.next_pause_ms(from_ms, from_ms, _PAUSE_MS) is not None

    async def _ask_to_settle(self) -> None:
        self._asked_at.append(time.monotonic())
        self._asked_byte = self._job.sent_bytes
        await self._command(self._protocol.settle())

    async def _send_audio(self, end: int) -> None:
        job = self._job
        await self._keep_pace()
        pcm = await job.audio.read(job.sent_bytes, end - job.sent_bytes)
        job.count_sent(len(pcm))
        for frame in self._protocol.audio_frames(pcm, is_last=False):
            await self._socket.send(frame)
        if job.sent_bytes % BYTES_PER_SECOND == 0:
            await asyncio.sleep(0)  # A backlog must not starve the other streams.

    async def _keep_pace(self) -> None:
        """Stay near the clock, or near the vendor's own progress if that is faster."""
        job, protocol = self._job, self._protocol
        if not (protocol.most_ahead_seconds and job.opened_at):
            return
        needed = job.sent_seconds - protocol.most_ahead_seconds
        while protocol.worked_ms / 1000 < needed and time.monotonic() < job.opened_at + needed:
            self._message_came.clear()
            seconds = job.opened_at + needed - time.monotonic()
            await _first_of(self._message_came.wait(), seconds=seconds)

    async def _receive(self) -> None:
        await super()._receive()
        self._message_came.set()


async def _first_of(*waits: Coroutine[None, None, object], seconds: float) -> None:
    tasks = [asyncio.create_task(wait) for wait in waits]
    try:
        await asyncio.wait(tasks, timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for task in tasks:
            task.cancel()
