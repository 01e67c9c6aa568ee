"""Accepts Wyoming clients, within the limits, and lets them finish at the end."""

import asyncio
import contextlib
import errno
import logging
import os
import socket
import time
from dataclasses import replace
from pathlib import Path

from ..errors import CodedError
from ..recognition.recognizer import Recognizer
from .access import Access
from .address import Address, listen_error
from .connection import Connection

_LOGGER = logging.getLogger(__name__)
DRAIN_SECONDS = 25
_BUSY_LOG_SECONDS = 10


class Listener:
    def __init__(self, recognizer: Recognizer, program: str, access: Access) -> None:
        self._recognizer = recognizer
        self._program = program
        self._access = access
        self._admitted: set[Connection] = set()
        self._refused: set[Connection] = set()
        self._emptied = asyncio.Event()
        self._busy_logged_at = -float(_BUSY_LOG_SECONDS)

    async def start(self, address: Address) -> None:
        loop = asyncio.get_running_loop()

        def connection() -> Connection:
            return Connection(self._recognizer, self._program, self._on_open, self._on_close)

        try:
            if address.path:
                _refuse_live_socket(address.path)
                self._server = await loop.create_unix_server(connection, address.path, backlog=512)
            else:
                host, port = address.bind_host, address.port
                self._server = await loop.create_server(connection, host, port, backlog=512)
                address = replace(address, port=self._server.sockets[0].getsockname()[1])
        except OSError as error:
            raise listen_error(address, error, "--uri") from None
        self.address = address

    @property
    def bound_hosts(self) -> list[str]:
        return [] if self.address.path else [s.getsockname()[0] for s in self._server.sockets]

    def stop_accepting(self) -> None:
        if self._server.is_serving():
            self._server.close()
            if self.address.path:
                Path(self.address.path).unlink(missing_ok=True)

    async def drain(self) -> None:
        for connection in list(self._admitted):
            connection.close_after_answer()
        try:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(DRAIN_SECONDS):
                    while self._admitted:
                        self._emptied.clear()
                        await self._emptied.wait()
        finally:
            for connection in self._admitted | self._refused:
                connection.fail(CodedError("shutting_down", "The server is stopping. Try again."))
                connection.abort()

    def _on_open(self, connection: Connection) -> None:
        limit = self._recognizer.settings.max_connections
        if connection.host and not self._access.admits(connection.host):
            refusal = CodedError(
                "not_allowed", "Add this address to `allow` in the server's config."
            )
        elif len(self._admitted) >= limit:
            refusal = CodedError("busy", f"{limit} clients are connected. Raise `max_connections`.")
            if time.monotonic() - self._busy_logged_at > _BUSY_LOG_SECONDS:
                self._busy_logged_at = time.monotonic()
                _LOGGER.warning("Refused %s: %s", connection.host or "a client", refusal)
        else:
            self._admitted.add(connection)
            return
        self._refused.add(connection)
        connection.fail(refusal)
        if len(self._refused) > limit:
            connection.abort()

    def _on_close(self, connection: Connection) -> None:
        self._admitted.discard(connection)
        self._refused.discard(connection)
        if not self._admitted:
            self._emptied.set()


def _refuse_live_socket(path: str) -> None:
    """asyncio would quietly take the path away from a server that is using it."""
    with socket.socket(socket.AF_UNIX) as probe:
        if probe.connect_ex(path) == 0:
            raise OSError(errno.EADDRINUSE, os.strerror(errno.EADDRINUSE))
