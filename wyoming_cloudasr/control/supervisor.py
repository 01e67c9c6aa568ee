"""As an add-on, hands Home Assistant the address and pairing code through the Supervisor."""

import asyncio
import logging
import os
import socket
from dataclasses import dataclass, field

from ..errors import CloudAsrError
from ..providers.sockets.endpoint import tls_context
from ..providers.sockets.http import load_client
from .identity import IdentityFile
from .messages import Json, ServerCard

_LOGGER = logging.getLogger(__name__)
_SERVICE = "cloudasr"
_TIMEOUT_SECONDS = 10
_POLL_SECONDS = 1
_LONGEST_PAUSE_SECONDS = 120


class SupervisorError(CloudAsrError):
    """Quotes neither request nor reply: either can hold the token or the pairing code."""


@dataclass(frozen=True)
class Supervisor:
    url: str
    socket_path: str | None
    token: str | None = field(repr=False)

    @classmethod
    def from_environment(cls) -> "Supervisor | None":
        """Newer Supervisors give each add-on a socket, and are retiring the token."""
        socket_path = os.environ.get("SUPERVISOR_SOCKET") or None
        token = None if socket_path else os.environ.get("SUPERVISOR_TOKEN")
        url = os.environ.get("CLOUDASR_SUPERVISOR_URL") or "http://supervisor"
        return cls(url.rstrip("/"), socket_path, token) if socket_path or token else None

    async def announce(self, card: ServerCard, control_port: int, identity: IdentityFile) -> None:
        """Until cancelled. No failure here stops the server."""
        await asyncio.to_thread(load_client)
        # The Supervisor enters each add-on's host name in Home Assistant's DNS.
        host = socket.gethostname()
        place = {"host": host, "port": card.wyoming_port, "control_port": control_port}
        while True:
            code = await self._deliver({**place, "id": card.id}, identity)
            _LOGGER.info("Announced to Home Assistant as %s. It needs no pairing code.", host)
            # `pairing-code --reset` runs in another process.
            while identity.current.pairing_code == code:  # noqa: ASYNC110
                await asyncio.sleep(_POLL_SECONDS)

    async def _deliver(self, config: Json, identity: IdentityFile) -> str:
        """Returns the pairing code that got through."""
        pause, complaint = _POLL_SECONDS, None
        while True:
            code = identity.current.pairing_code
            try:
                await self._post({**config, "pairing_code": code})
                return code
            except SupervisorError as error:
                if str(error) != complaint:
                    _LOGGER.warning(
                        "Not announced to Home Assistant: %s. It will keep trying.", error
                    )
                complaint = str(error)
            await asyncio.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)

    async def _post(self, config: Json) -> None:
        import httpx

        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        # With a transport of its own the client takes no proxy, which would see both secrets.
        transport = httpx.AsyncHTTPTransport(uds=self.socket_path, verify=tls_context())
        try:
            async with (
                asyncio.timeout(_TIMEOUT_SECONDS),
                httpx.AsyncClient(transport=transport, trust_env=False, timeout=None) as client,
            ):
                reply = await client.post(
                    f"{self.url}/discovery",
                    headers=headers,
                    json={"service": _SERVICE, "config": config},
                )
        except (httpx.HTTPError, httpx.InvalidURL, OSError, ValueError, ExceptionGroup) as error:
            raise SupervisorError(f"cannot reach the Supervisor ({type(error).__name__})") from None
        if reply.status_code in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN):
            raise SupervisorError(
                f"the Supervisor refused (HTTP {reply.status_code}); "
                f"only an add-on that lists `{_SERVICE}` under `discovery` may announce it"
            )
        if not reply.is_success:
            raise SupervisorError(f"the Supervisor answered HTTP {reply.status_code}")
