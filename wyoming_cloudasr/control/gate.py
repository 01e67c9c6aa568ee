"""Who gets onto the control channel."""

import asyncio
import hmac
import logging
import time
from collections import deque
from collections.abc import Callable
from http import HTTPStatus

from websockets.asyncio.server import ServerConnection
from websockets.http11 import Request, Response

from .identity import IdentityFile
from .messages import VERSION

_LOGGER = logging.getLogger(__name__)
_FAILURES_A_MINUTE = 5
_WRONG_TOKEN_SECONDS = 1


class Gate:
    """The token is checked before any limit, so that no stranger can lock the owner out."""

    def __init__(self, identity: IdentityFile, admits: Callable[[str], bool]) -> None:
        self._identity = identity
        self._admits = admits
        self._failures: deque[tuple[str, float]] = deque(maxlen=1000)

    def has_token(self, request: Request | None) -> bool:
        offered = ",".join(request.headers.get_all("Authorization")) if request else ""
        expected = f"Bearer {self._identity.current.token}"
        return hmac.compare_digest(offered.encode(errors="replace"), expected.encode())

    async def check(self, connection: ServerConnection, request: Request) -> Response | None:
        address = (connection.remote_address or [""])[0]
        if not self._admits(address):
            return connection.respond(HTTPStatus.FORBIDDEN, "This address is not in `allow`.\n")
        if request.path != f"/v{VERSION}":
            return connection.respond(HTTPStatus.NOT_FOUND, f"This server speaks /v{VERSION}.\n")
        if self.has_token(request):
            return None
        now = time.monotonic()
        recent = sum(who == address and now - when < 60 for who, when in self._failures)
        if recent >= _FAILURES_A_MINUTE:
            return connection.respond(HTTPStatus.TOO_MANY_REQUESTS, "Too many wrong tokens.\n")
        self._failures.append((address, now))
        _LOGGER.warning(
            "%s gave a wrong pairing code. `pairing-code` prints the right one.", address
        )
        await asyncio.sleep(_WRONG_TOKEN_SECONDS)
        return connection.respond(HTTPStatus.UNAUTHORIZED, "Wrong token.\n")
