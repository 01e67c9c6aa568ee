"""The base of every cloud provider: dialling, reuse and cancellation."""

import asyncio
import math
import time
from abc import abstractmethod
from collections.abc import Callable

from websockets.asyncio.client import ClientConnection
from websockets.protocol import State

from ...config.providers import ProviderConfig
from ..base import Provider
from ..errors import BadRequestError, ProviderError
from ..events import Done
from ..job import Job, Request
from ..message import Message
from .dialling import dial
from .driver import Driver, StaleSocketError
from .endpoint import Endpoint, tls_context
from .pool import SocketPool
from .protocol import VendorProtocol
from .settling_driver import SettlingDriver
from .settling_protocol import SettlingProtocol

_STALE_AFTER_SECONDS = 1


class SocketProvider(Provider):
    """A vendor that takes audio over a WebSocket. A subclass gives its handshake and protocol."""

    reuse_seconds: float = 0
    """How long a socket may wait for its next task."""

    def __init__(self, config: ProviderConfig, usual_host: str) -> None:
        super().__init__(config)
        self.endpoint = Endpoint.of(config.values, usual_host)
        self._pool = SocketPool(self.reuse_seconds)

    @abstractmethod
    async def handshake(self, request: Request) -> tuple[str, dict[str, str]]:
        """The socket's path with its query, and its headers."""

    @abstractmethod
    async def protocol(self, job: Job) -> VendorProtocol: ...

    @abstractmethod
    def refusal(self, status: int, body: Message) -> ProviderError: ...

    def recover(self, error: ProviderError, job: Job) -> bool:
        """Drop what was prepared ahead if `error` says it went bad. True means try again."""
        if isinstance(error, BadRequestError) and self.vocabulary and self.vocabulary.active_id:
            self.vocabulary.active_id = None
            return True
        return False

    @property
    def vocabulary_id(self) -> str | None:
        own: str | None = self.options["vocabulary_id"]
        return own or (self.vocabulary.active_id if self.vocabulary else None)

    async def transcribe(self, job: Job) -> None:
        job.heard.may_speak_target = self.spoken_code(job.request) is None
        try:
            is_full = await self._run_task(job)
        except ProviderError as error:
            if job.ready_at or not self.recover(error, job):
                raise
            is_full = await self._run_task(job)
        while is_full:
            job.calls += bool(await job.audio.read(job.sent_bytes, 1))
            is_full = await self._run_task(job)

    async def _run_task(self, job: Job) -> bool:
        """Return whether the task ended at the vendor's limit."""
        socket = self._pool.take()
        job.reused_socket = socket is not None
        socket = socket or await self._dial(job.request)
        dialled_at, first_byte = time.monotonic(), job.sent_bytes
        is_kept = False
        try:
            # Dialling is free, so it comes first. The task waits for audio.
            if not await job.audio.read(first_byte, 1):
                job.report(Done())
                is_kept = self._pool.keep(socket)
                return False
            has_waited = time.monotonic() - dialled_at > _STALE_AFTER_SECONDS
            try:
                # Whatever it said on closing was about the wait, not about this task.
                if has_waited and socket.state is not State.OPEN:
                    raise StaleSocketError("The vendor closed the idle connection")
                driver = await self._drive(socket, job)
            except StaleSocketError:
                if job.sent_bytes > first_byte or not (job.reused_socket or has_waited):
                    raise
                socket.transport.abort()
                self._pool.clear()
                job.reused_socket = False
                if not first_byte:
                    job.ready_at = job.opened_at = None  # The go-ahead was the dead socket's.
                socket = await self._dial(job.request)
                driver = await self._drive(socket, job)
            is_kept = driver.left_socket_idle and self._pool.keep(socket)
            if not is_kept:
                await socket.close()
            return driver.is_full
        finally:
            if not is_kept:
                socket.transport.abort()

    async def _drive(self, socket: ClientConnection, job: Job) -> Driver:
        driver = await self.driver(socket, job)
        await driver.run()
        return driver

    async def driver(self, socket: ClientConnection, job: Job) -> Driver:
        protocol = await self.protocol(job)
        if isinstance(protocol, SettlingProtocol):
            return SettlingDriver(socket, protocol, job)
        # A recording comes already cut to the vendor's limit.
        limit = self.max_seconds if job.request.is_command else None
        return Driver(socket, protocol, job, limit or math.inf)

    async def _dial(self, request: Request) -> ClientConnection:
        return await dial(self.endpoint, *await self.handshake(request), self.refusal)

    async def load_certificates(self) -> None:
        """Ahead of the first dial, which would load them on the event loop."""
        if self.endpoint.is_secure:
            await asyncio.to_thread(tls_context)

    async def maintain(self, language: str | None, on_change: Callable[[], None]) -> None:
        await self.load_certificates()
        if self.options.get("keep_warm"):
            await self._pool.keep_warm(lambda: self._dial(Request(language)))
        else:
            await self._pool.sweep()

    def close(self) -> None:
        self._pool.close()
