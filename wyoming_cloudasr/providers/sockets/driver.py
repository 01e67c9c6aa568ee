"""Runs one task of any vendor over an open socket."""

import asyncio
import contextlib
import json
import math
from dataclasses import replace

from websockets.asyncio.client import ClientConnection
from websockets.exceptions import ConnectionClosed
from websockets.frames import CloseCode

from ...audio import BYTES_PER_MS, BYTES_PER_SECOND
from ...audio.cutting import should_cut
from ...errors import first_error
from ..errors import NetworkError, ProtocolError, ProviderError
from ..events import Done, Event, Final, Partial, Ready, later
from ..job import Job
from .protocol import Command, VendorProtocol

_PONG_SECONDS = 0.6
_LONGEST_HELD_SILENCE_SECONDS = 10


class StaleSocketError(NetworkError):
    """The socket was dead before any audio went into it."""


class Driver:
    """One task on one socket: it sends the job's audio and reports what the vendor says.

    The task takes the audio that the job has not sent yet, up to `max_seconds` of it.
    """

    def __init__(
        self,
        socket: ClientConnection,
        protocol: VendorProtocol,
        job: Job,
        max_seconds: float = math.inf,
    ) -> None:
        self.is_full = False
        """Whether the task ended at the vendor's limit, so that another must take the rest."""
        self._socket = socket
        self._protocol = protocol
        self._job = job
        self._max_seconds = max_seconds
        self._first_byte = job.sent_bytes
        self._is_ready = False
        self._is_finish_sent = False
        self._is_vendor_done = False

    async def run(self) -> None:
        await self._start()
        if not self._protocol.bills_per_call or await self._wait_for_sound():
            try:
                async with asyncio.TaskGroup() as tasks:
                    sender = tasks.create_task(self._send())
                    await self._listen()
                    sender.cancel()
            except ExceptionGroup as group:
                raise first_error(group) from None
        self._report_end()

    @property
    def left_socket_idle(self) -> bool:
        return self._is_finish_sent and self._is_vendor_done and not self._protocol.ends_socket

    @property
    def _has_sent_audio(self) -> bool:
        return self._job.sent_bytes > self._first_byte

    async def _start(self) -> None:
        if (start := self._protocol.start()) is None:
            self._report(Ready())
            return
        try:
            await self._command(start)
            if self._job.reused_socket:
                await self._expect_life()
        except ConnectionClosed:
            pass  # Reading tells why.
        while not self._is_ready:
            await self._receive()
        if self._protocol.replay_seconds:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(self._protocol.replay_seconds):
                    while True:
                        await self._receive()

    async def _expect_life(self) -> None:
        """A router may have forgotten an idle socket without telling either end."""
        pong = asyncio.ensure_future(await self._socket.ping())
        try:
            async with asyncio.timeout(_PONG_SECONDS):
                await self._receive()
        except TimeoutError:
            if not pong.done():
                raise StaleSocketError("The idle connection is dead") from None

    async def _wait_for_sound(self) -> bool:
        """Return False for nothing but digital silence, which is not worth a call."""
        audio = self._job.audio
        while not audio.meter.is_audible():
            if audio.is_closed:
                return False
            if audio.seconds >= _LONGEST_HELD_SILENCE_SECONDS:
                break
            await audio.wait_for(len(audio) + 1)
        return True

    async def _send(self) -> None:
        job, size = self._job, self._protocol.framer.source_bytes
        # A closed socket is left to the listener, which may yet read the vendor's reason.
        with contextlib.suppress(ConnectionClosed):
            is_last = False
            while not is_last:
                pcm = await self._next_audio(size)
                job.count_sent(len(pcm))
                self.is_full = len(pcm) == size and self._should_cut()
                is_last = self.is_full or len(pcm) < size
                for frame in self._protocol.audio_frames(pcm, is_last):
                    await self._socket.send(frame)
                if job.sent_bytes % BYTES_PER_SECOND == 0:
                    await asyncio.sleep(0)  # A replay must not starve the other streams.
            await self._finish()

    async def _finish(self) -> None:
        self._is_finish_sent = True
        await self._command(self._protocol.finish())
        await self._after_finish()

    async def _command(self, command: Command) -> None:
        frame = json.dumps(command, ensure_ascii=False) if isinstance(command, dict) else command
        await self._socket.send(frame)

    async def _after_finish(self) -> None:
        """Runs beside the listener once the finish command is out."""

    def _should_cut(self) -> bool:
        start_ms, at_ms = self._first_byte // BYTES_PER_MS, self._job.sent_bytes // BYTES_PER_MS
        return should_cut(self._job.audio.meter, start_ms, at_ms, self._max_seconds)

    async def _next_audio(self, size: int) -> bytes:
        job = self._job
        keepalive = self._protocol.keepalive_seconds
        if keepalive and len(job.audio) < job.sent_bytes + size:
            try:
                async with asyncio.timeout(keepalive):
                    await job.audio.wait_for(job.sent_bytes + size)
            except TimeoutError:
                # Into the shared buffer, so that the vendor's times and ours stay the same.
                if not job.audio.is_closed:
                    job.audio.append(bytes(size))
        return await job.audio.read(job.sent_bytes, size)

    async def _listen(self) -> None:
        while not self._is_vendor_done:
            await self._receive()

    async def _receive(self) -> None:
        try:
            raw = await self._socket.recv()
        except ConnectionClosed as closed:
            if closed.rcvd and (error := self._protocol.close_error(closed.rcvd.reason)):
                raise error from None
            self._on_close(closed)
            return
        if (message := self._protocol.decode(raw)) is not None:
            for event in self._protocol.receive(message):
                self._report(event)

    def _report(self, event: Event) -> None:
        if isinstance(event, Done):
            if not (self._is_ready and (self._is_finish_sent or self._protocol.cut_short)):
                raise ProtocolError("The vendor ended the task before the audio did")
            self._is_vendor_done = True
        elif not isinstance(event, Partial | Final):
            self._is_ready |= isinstance(event, Ready)
            self._job.report(event)
        elif self._has_sent_audio:  # Words that come before the audio are not this utterance's.
            self._job.report(_on_job_clock(event, self._first_byte // BYTES_PER_MS))

    def _report_end(self) -> None:
        self._job.cut_short = self._protocol.cut_short
        self.is_full &= not self._protocol.cut_short
        if self.is_full:
            self._job.heard.close()
        else:
            self._job.report(Done())

    def _on_close(self, closed: ConnectionClosed) -> None:
        raise self._explain(closed) from None

    def _explain(self, closed: ConnectionClosed) -> ProviderError:
        if closed.sent and closed.sent.code == CloseCode.MESSAGE_TOO_BIG:
            return ProtocolError("The vendor sent a message that is too large")
        kind = NetworkError if self._has_sent_audio else StaleSocketError
        reason = (
            f" ({closed.rcvd.code} {closed.rcvd.reason})".replace(" )", ")") if closed.rcvd else ""
        )
        return kind(f"The connection was lost before the answer{reason}")


def _on_job_clock(event: Partial | Final, offset_ms: int) -> Partial | Final:
    """Each task counts its times and its sentences from zero, so a later task's are moved on."""
    if not offset_ms:
        return event
    if isinstance(event, Partial):
        number, start = later(event.number, offset_ms), later(event.start_ms, offset_ms)
        return replace(event, number=number, start_ms=start)
    number = later(event.sentence.number, offset_ms)
    return replace(event, sentence=replace(event.sentence.later_by(offset_ms), number=number))
