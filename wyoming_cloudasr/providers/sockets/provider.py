"""The base of every cloud provider: dialling, reuse and cancellation."""

import asyncio
import time
from abc import abstractmethod
from collections.abc import Callable
from typing import ClassVar

from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import InvalidStatus, WebSocketException
from websockets.protocol import State

from ...config.providers import ProviderConfig
from ..base import Provider
from ..errors import BadRequestError, ProviderError
from ..events import Done
from ..job import Job, Request
from ..message import Message
from .driver import Driver, StaleSocketError
from .endpoint import Endpoint, tls_context
from .http import USER_AGENT
from .pool import SocketPool
from .protocol import VendorProtocol

_DIAL_SECONDS = 10
_MAX_MESSAGE_BYTES = 1024 * 1024
_STALE_AFTER_SECONDS = 1


class _ConnectWithoutRedirects(connect):
    def process_redirect(self, exc: Exception) -> Exception | str:
        # A redirect would carry a token to a host that the user never named.
        return exc


class _Connection(ClientConnection):
    def connection_lost(self, exc: Exception | None) -> None:
        # When TLS fails behind a proxy, websockets would log a traceback for a socket never made.
        if hasattr(self, "recv_messages"):
            super().connection_lost(exc)


class SocketProvider(Provider):
    reuse_seconds: ClassVar[float] = 0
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
            await self._run_task(job)
        except ProviderError as error:
            if job.ready_at or not self.recover(error, job):
                raise
            await self._run_task(job)

    async def _run_task(self, job: Job) -> None:
        socket = self._pool.take()
        job.reused_socket = socket is not None
        socket = socket or await self._dial(job.request)
        dialled_at = time.monotonic()
        is_kept = False
        try:
            # Dialling is free, so it comes first. The task waits for audio.
            await job.audio.wait_for(1)
            is_idle = True
            if len(job.audio):
                has_waited = time.monotonic() - dialled_at > _STALE_AFTER_SECONDS
                try:
                    # Whatever it said on closing was about the wait, not about this task.
                    if has_waited and socket.state is not State.OPEN:
                        raise StaleSocketError("The vendor closed the idle connection")
                    is_idle = await self._drive(socket, job)
                except StaleSocketError:
                    if not (job.reused_socket or has_waited):
                        raise
                    socket.transport.abort()
                    self._pool.clear()
                    job.reused_socket = False
                    socket = await self._dial(job.request)
                    is_idle = await self._drive(socket, job)
            else:
                job.report(Done())
            is_kept = is_idle and self._pool.keep(socket)
            if not is_kept:
                await socket.close()
        finally:
            if not is_kept:
                socket.transport.abort()

    async def _drive(self, socket: ClientConnection, job: Job) -> bool:
        """True if the socket could take another task."""
        driver = Driver(socket, await self.protocol(job), job)
        await driver.run()
        return driver.left_socket_idle

    async def _dial(self, request: Request) -> ClientConnection:
        path, headers = await self.handshake(request)
        try:
            return await _ConnectWithoutRedirects(
                self.endpoint.socket_url(path),
                additional_headers=headers,
                user_agent_header=USER_AGENT,
                proxy=self.endpoint.proxy(),
                ssl=tls_context() if self.endpoint.is_secure else None,
                create_connection=_Connection,
                compression=None,
                open_timeout=_DIAL_SECONDS,
                close_timeout=1,
                ping_interval=None,
                max_size=_MAX_MESSAGE_BYTES,
            )
        except InvalidStatus as refused:
            response = refused.response
            raise self.refusal(
                response.status_code, Message.of_body(bytes(response.body))
            ) from None
        except (OSError, EOFError, ValueError, WebSocketException) as error:
            raise self.endpoint.unreachable(error) from None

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
