"""Idle sockets, kept for as long as the vendor would keep them."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable

from websockets.asyncio.client import ClientConnection
from websockets.protocol import State

from ..errors import ProviderError

_LOGGER = logging.getLogger(__name__)
_MAX_IDLE_SOCKETS = 8
_SWEEP_SECONDS = 2
_LONGEST_REDIAL_SECONDS = 600


class SocketPool:
    def __init__(self, idle_seconds: float) -> None:
        self._idle_seconds = idle_seconds
        self._idle: dict[ClientConnection, float] = {}
        self._stocked = asyncio.Event()

    def take(self) -> ClientConnection | None:
        self._drop_stale()
        return self._idle.popitem()[0] if self._idle else None

    def keep(self, socket: ClientConnection) -> bool:
        """False if there is no room, and the caller must close it."""
        if not self._idle_seconds or len(self._idle) >= _MAX_IDLE_SOCKETS:
            return False
        self._idle[socket] = time.monotonic() + self._idle_seconds
        self._stocked.set()
        return True

    def clear(self) -> None:
        while self._idle:
            self._idle.popitem()[0].transport.abort()

    def close(self) -> None:
        """Tasks still under way will find no room."""
        self._idle_seconds = 0
        self.clear()

    async def sweep(self) -> None:
        while True:
            await self._stocked.wait()
            await asyncio.sleep(_SWEEP_SECONDS)
            self._drop_stale()
            if not self._idle:
                self._stocked.clear()

    async def keep_warm(self, dial: Callable[[], Awaitable[ClientConnection]]) -> None:
        pause = _SWEEP_SECONDS
        while True:
            self._drop_stale()
            if self._idle:
                pause = _SWEEP_SECONDS
            else:
                # Back off too from a vendor that accepts the socket and then hangs up.
                pause = min(pause * 2, _LONGEST_REDIAL_SECONDS)
                try:
                    if not self.keep(socket := await dial()):
                        socket.transport.abort()
                except ProviderError as error:
                    _LOGGER.debug("No warm socket: %s", error.code)
            await asyncio.sleep(pause / 2)

    def _drop_stale(self) -> None:
        for socket, expiry in list(self._idle.items()):
            if socket.state is not State.OPEN or expiry < time.monotonic():
                del self._idle[socket]
                socket.transport.abort()
