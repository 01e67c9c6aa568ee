"""The few HTTP calls that vendors need. httpx is loaded by the first of them."""

import asyncio
import sys
from collections.abc import AsyncIterable, Awaitable, Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ... import __version__
from ..errors import PROXY_LOGIN_ADVICE, ProtocolError, ProxyError
from ..message import Message
from .endpoint import Endpoint, tls_context

USER_AGENT = f"wyoming-cloudasr/{__version__}"
_TIMEOUT_SECONDS = 10
_MAX_BODY_BYTES = 2 * 1024 * 1024

Trace = Callable[[str, dict[str, Any]], Awaitable[None]]
"""Called at each step of a request, as httpcore's `trace` extension defines them."""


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
    headers = {"Content-Type": "application/json", **headers}
    try:
        async with asyncio.timeout(_TIMEOUT_SECONDS):
            return await exchange(endpoint, method, path, headers, body)
    except TimeoutError as error:
        raise endpoint.unreachable(error) from None


async def exchange(
    endpoint: Endpoint,
    method: str,
    path: str,
    headers: Mapping[str, str],
    body: bytes | AsyncIterable[bytes],
    trace: Trace | None = None,
) -> Reply:
    """One request on a connection of its own. Only the dialling has a time limit.

    httpx dials through anyio, which tries a host's next address after 0.25 s, a proxy's too.
    """
    await asyncio.to_thread(load_client)
    import httpx
    from socksio import SOCKSError  # httpx lets it through unwrapped.

    try:
        async with (
            httpx.AsyncClient(
                verify=tls_context(),
                proxy=endpoint.proxy(),
                trust_env=False,
                timeout=httpx.Timeout(None, connect=_TIMEOUT_SECONDS),
            ) as client,
            client.stream(
                method,
                endpoint.http_url(path),
                headers={"User-Agent": USER_AGENT, **headers},
                content=body,
                extensions={"trace": trace},
            ) as reply,
        ):
            _blame_proxy(endpoint, reply.status_code, reply.headers)
            content = b""
            async for chunk in reply.aiter_bytes():
                content += chunk
                if len(content) > _MAX_BODY_BYTES:
                    raise ProtocolError("The vendor's reply is too large")
            return Reply(reply.status_code, reply.headers, Message.of_body(content))
    except (httpx.HTTPError, httpx.InvalidURL, SOCKSError, OSError, ValueError) as error:
        raise endpoint.unreachable(error) from None


def _blame_proxy(endpoint: Endpoint, status: int, headers: Mapping[str, str]) -> None:
    """Cleartext takes no tunnel, so a proxy's own refusal comes as if it were the vendor's."""
    is_gateway_page = status in (502, 503, 504) and "json" not in headers.get("content-type", "")
    if (status == 407 or is_gateway_page) and not endpoint.is_secure and endpoint.proxy():
        advice = PROXY_LOGIN_ADVICE if status == 407 else None
        raise ProxyError(f"Cannot reach {endpoint.route}", advice, vendor_code=f"HTTP {status}")
