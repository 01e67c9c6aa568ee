"""Runs one task of any vendor over an open socket."""

import asyncio
import contextlib
import json
import time

from websockets.asyncio.client import ClientConnection
from websockets.exceptions import ConnectionClosed, ConnectionClosedOK
from websockets.frames import CloseCode

from ...audio import BYTES_PER_SECOND
from ...errors import first_error
from ..errors import NetworkError, ProtocolError, ProviderError
from ..events import Done, Ready
from ..job import Job
from ..message import Message
from .protocol import VendorProtocol

_PONG_SECONDS = 0.6
_LONGEST_HELD_SILENCE_SECONDS = 10
_WAIT_PER_BACKLOG_SECOND = 0.25


class StaleSocketError(NetworkError):
    """The socket was dead before the vendor said a word."""


class Driver:
    def __init__(self, socket: ClientConnection, protocol: VendorProtocol, job: Job) -> None:
        self._socket = socket
        self._protocol = protocol
        self._job = job
        self._has_received = False
        self._is_finish_sent = False
        self._is_vendor_done = False
        self._news = asyncio.Event()

    async def run(self) -> None:
        await self._start()
        if not self._protocol.bills_per_call or await self._wait_for_sound():
            try:
                async with asyncio.TaskGroup() as tasks:
                    running = [tasks.create_task(self._send()), tasks.create_task(self._listen())]
                    await self._wait_for_end()
                    for task in running:
                        task.cancel()
            except ExceptionGroup as group:
                raise first_error(group) from None
            if self._protocol.cut_short:
                await self._refuse_lost_speech(self._protocol.cut_short)
        self._job.report(Done())

    @property
    def left_socket_idle(self) -> bool:
        return self._is_finish_sent and self._is_vendor_done and not self._protocol.ends_socket

    async def _start(self) -> None:
        if (start := self._protocol.start()) is None:
            self._job.report(Ready())
            return
        try:
            await self._socket.send(json.dumps(start, ensure_ascii=False))
            if self._job.reused_socket:
                await self._expect_pong()
        except ConnectionClosed:
            pass  # Reading tells why.
        while self._job.ready_at is None:
            await self._receive()

    async def _expect_pong(self) -> None:
        """A router may have forgotten an idle socket without telling either end."""
        try:
            async with asyncio.timeout(_PONG_SECONDS):
                await (await self._socket.ping())
        except TimeoutError:
            raise StaleSocketError("The idle connection is dead") from None

    async def _wait_for_sound(self) -> bool:
        """False for nothing but digital silence, which is not worth a call."""
        audio = self._job.audio
        while not audio.meter.is_audible() and audio.seconds < _LONGEST_HELD_SILENCE_SECONDS:
            if audio.is_closed:
                return False
            await audio.wait_for(len(audio) + 1)
        return True

    async def _send(self) -> None:
        job, framer = self._job, self._protocol.framer
        # A closed socket is left to the listener, which may yet read the vendor's reason.
        with contextlib.suppress(ConnectionClosed):
            is_last = False
            while not is_last:
                pcm = await self._next_audio(framer.source_bytes)
                is_last = len(pcm) < framer.source_bytes
                job.count_sent(len(pcm))
                for frame in framer.frames(pcm, is_last):
                    await self._socket.send(frame)
                if job.sent_bytes % BYTES_PER_SECOND == 0:
                    await asyncio.sleep(0)  # A replay must not starve the other streams.
            self._is_finish_sent = True
            self._news.set()
            await self._socket.send(json.dumps(self._protocol.finish()))

    async def _next_audio(self, size: int) -> bytes:
        job = self._job
        if keepalive := self._protocol.keepalive_seconds:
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
            if self._is_finish_sent or self._is_vendor_done:
                self._news.set()

    async def _receive(self) -> None:
        try:
            raw = await self._socket.recv()
        except ConnectionClosed as closed:
            is_orderly = isinstance(closed, ConnectionClosedOK) and self._is_finish_sent
            if not (is_orderly and self._protocol.finish_wait and self._accept_what_was_heard()):
                raise self._explain(closed) from None
            self._is_vendor_done = True
            return
        self._has_received = True
        if isinstance(raw, bytes):
            return
        for event in self._protocol.receive(Message.parse(raw)):
            if not isinstance(event, Done):
                self._job.report(event)
            elif self._job.ready_at and (self._is_finish_sent or self._protocol.cut_short):
                self._is_vendor_done = True
            else:
                raise ProtocolError("The vendor ended the task before the audio did")

    def _explain(self, closed: ConnectionClosed) -> ProviderError:
        if closed.sent and closed.sent.code == CloseCode.MESSAGE_TOO_BIG:
            return ProtocolError("The vendor sent a message that is too large")
        kind = NetworkError if self._has_received or self._job.sent_bytes else StaleSocketError
        reason = (
            f" ({closed.rcvd.code} {closed.rcvd.reason})".replace(" )", ")") if closed.rcvd else ""
        )
        return kind(f"The connection was lost before the answer{reason}")

    async def _wait_for_end(self) -> None:
        while not self._is_vendor_done:
            patience = None
            if self._is_finish_sent and self._protocol.finish_wait:
                job = self._job
                is_silent = job.request.is_command and not job.audio.meter.is_audible()
                if is_silent or job.covers_speech(quiet_ms=0):
                    return
                patience = self._protocol.finish_wait + self._backlog() * _WAIT_PER_BACKLOG_SECOND
            self._news.clear()
            try:
                async with asyncio.timeout(patience):
                    await self._news.wait()
            except TimeoutError:
                if self._accept_what_was_heard():
                    return

    def _backlog(self) -> float:
        """Seconds of audio that the vendor got faster than real time and has not answered."""
        job = self._job
        worked = max(time.monotonic() - (job.ready_at or 0), (job.heard.end_ms or 0) / 1000)
        return max(job.audio.seconds - worked, 0)

    def _accept_what_was_heard(self) -> bool:
        """Not if clear speech went unanswered: that is a stall, and the caller's to end."""
        job, heard = self._job, self._job.heard
        has_open_words = any(t.open and t.open.text for t in (heard.spoken, heard.translated))
        if has_open_words or (heard.text and heard.end_ms is None):
            answered_ms: int | None = job.sent_when_heard_ms
        else:
            answered_ms = heard.end_ms
        if job.audio.meter.has_clear_speech(answered_ms):
            return False
        if heard.lacks_translation and not heard.translated.open:
            return False
        job.is_doubtful = has_open_words
        return True

    async def _refuse_lost_speech(self, error: ProviderError) -> None:
        audio = self._job.audio
        while not audio.meter.has_clear_speech(self._job.heard.end_ms):
            if audio.is_closed:
                return
            await audio.wait_for(len(audio) + BYTES_PER_SECOND // 10)
        raise error
