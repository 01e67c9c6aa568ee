"""The control channel: a WebSocket over TLS."""

import asyncio
import contextlib
import json
import logging
from collections.abc import Awaitable, Callable

from websockets.asyncio.server import Server, ServerConnection, serve
from websockets.exceptions import ConnectionClosed

from ..recognition.recognizer import Recognizer
from . import messages, requests
from .gate import Gate
from .identity import IdentityFile
from .state import PushedState

_LOGGER = logging.getLogger(__name__)
_TOKEN_WAS_RESET = 4401
_MAX_MESSAGE_BYTES = 16 * 1024 * 1024
_MAX_OPEN_REQUESTS = 8
_TICK_SECONDS = 1
_LEAST_PUSH_GAP_SECONDS = 0.05


class ControlChannel:
    """Admits paired clients, and tracks whether the server has one."""

    def __init__(
        self,
        card: messages.ServerCard,
        identity: IdentityFile,
        state: PushedState,
        recognizer: Recognizer,
        admits: Callable[[str], bool],
    ) -> None:
        self._card = card
        self._identity = identity
        self._state = state
        self._recognizer = recognizer
        self._gate = Gate(identity, admits)

    async def listen(self, host: str | None, port: int) -> Server:
        return await serve(
            self._serve_client,
            host,
            port,
            ssl=self._identity.tls_context,
            process_request=self._gate.check,
            compression=None,
            server_header=None,
            open_timeout=5,
            close_timeout=1,
            max_size=_MAX_MESSAGE_BYTES,
        )

    async def _serve_client(self, socket: ServerConnection) -> None:
        async def on_applied(is_leaving: bool) -> None:
            await self._set_paired(socket, not is_leaving)

        await self._set_paired(socket, True)
        await _Client(socket, self._gate, self._state, self._recognizer, on_applied).run(self._card)

    async def _set_paired(self, socket: ServerConnection, is_paired: bool) -> None:
        identity = self._identity.current
        if identity.is_paired == is_paired or not self._gate.has_token(socket.request):
            return
        await asyncio.to_thread(self._identity.set_paired, identity.token, is_paired)
        client = (socket.remote_address or ["a client"])[0]
        if is_paired:
            _LOGGER.info("Paired with %s.", client)
        else:
            _LOGGER.info(
                "%s has taken back its keys and settings. To add the integration again, use this "
                "code. Pairing code: %s",
                client,
                identity.pairing_code,
            )


class _Client:
    """One connection: it answers requests and pushes the status."""

    def __init__(
        self,
        socket: ServerConnection,
        gate: Gate,
        state: PushedState,
        recognizer: Recognizer,
        on_applied: Callable[[bool], Awaitable[None]],
    ) -> None:
        self._on_applied = on_applied
        self._socket = socket
        self._gate = gate
        self._state = state
        self._recognizer = recognizer
        self._changed = asyncio.Event()
        self._room = asyncio.Semaphore(_MAX_OPEN_REQUESTS)
        self._status: messages.Json = {}

    async def run(self, card: messages.ServerCard) -> None:
        self._recognizer.on_change.add(self._changed.set)
        try:
            await self._send(messages.hello(card))
            await self._push_status()
            async with asyncio.TaskGroup() as tasks:
                pusher = tasks.create_task(self._push_changes())
                with contextlib.suppress(ConnectionClosed):
                    async for raw in self._socket:
                        await self._room.acquire()
                        tasks.create_task(self._answer(raw))
                pusher.cancel()
        finally:
            self._recognizer.on_change.discard(self._changed.set)
            self._recognizer.set_question_open(self, False)

    async def _answer(self, raw: str | bytes) -> None:
        try:
            if self._gate.has_token(self._socket.request):
                before = self._state.remote
                result = await requests.answer(raw, self._state, self._recognizer, self)
                if self._state.remote is not before:
                    await self._on_applied(self._state.was_cleared)
                await self._push_status()
                await self._send(result)
        finally:
            self._room.release()

    async def _push_changes(self) -> None:
        while True:
            # The tick notices what other processes do: a reset code, or a file transcribed.
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_TICK_SECONDS):
                    await self._changed.wait()
            self._changed.clear()
            await self._push_status()
            await asyncio.sleep(_LEAST_PUSH_GAP_SECONDS)

    async def _push_status(self) -> None:
        if not self._gate.has_token(self._socket.request):
            await self._socket.close(_TOKEN_WAS_RESET, "The pairing code was reset.")
            return
        status = messages.status(self._recognizer, self._state)
        if status != self._status:
            self._status = status
            await self._send(status)

    async def _send(self, message: messages.Json) -> None:
        with contextlib.suppress(ConnectionClosed):
            await self._socket.send(json.dumps(message))
