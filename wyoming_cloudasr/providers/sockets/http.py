"""The few HTTP calls that vendors need. httpx is loaded by the first of them."""

import asyncio
import sys
from collections.abc import Mapping
from dataclasses import dataclass

from ... import __version__
from ..errors import ProtocolError
from ..message import Message
from .endpoint import Endpoint, tls_context

USER_AGENT = f"wyoming-cloudasr/{__version__}"
_TIMEOUT_SECONDS = 10
_MAX_BODY_BYTES = 2 * 1024 * 1024


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Mapping[str, str]
    body: Message

    @property
    def is_ok(self) -> bool:
        return 200 <= self.status < 300


def load_client() -> None:
    """It blocks, long enough to hold up an answer, so run it in a thread."""
    # Its command line would load click, rich and pygments where they are installed.
    sys.modules.setdefault("httpx._main", None)  # type: ignore[arg-type]
    import httpx

    httpx.AsyncHTTPTransport(verify=tls_context())  # The first one imports the rest.


async def call(
    endpoint: Endpoint, method: str, path: str, headers: Mapping[str, str], body: bytes = b""
) -> Reply:
    await asyncio.to_thread(load_client)
    import httpx
    from socksio import SOCKSError  # httpx lets it through unwrapped.

    headers = {"User-Agent": USER_AGENT, "Content-Type": "application/json", **headers}
    try:
        async with (
            asyncio.timeout(_TIMEOUT_SECONDS),
            httpx.AsyncClient(
                verify=tls_context(), proxy=endpoint.proxy(), trust_env=False, timeout=None
            ) as client,
            client.stream(method, endpoint.http_url(path), headers=headers, content=body) as reply,
        ):
            content = b""
            async for chunk in reply.aiter_bytes():
                content += chunk
                if len(content) > _MAX_BODY_BYTES:
                    raise ProtocolError("The vendor's reply is too large")
            return Reply(reply.status_code, reply.headers, Message.of_body(content))
    except (httpx.HTTPError, httpx.InvalidURL, SOCKSError, OSError, ValueError) as error:
        raise endpoint.unreachable(error) from None
