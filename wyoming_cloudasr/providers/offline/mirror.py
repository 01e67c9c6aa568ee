"""Reading one file from one mirror, over HTTP."""

import asyncio
import contextlib
import ipaddress
from collections.abc import AsyncGenerator, Mapping
from typing import Any
from urllib.parse import urljoin, urlsplit

from ...errors import printable
from ..sockets.endpoint import Endpoint, is_loopback, tls_context
from ..sockets.http import USER_AGENT, load_client
from .catalog import ModelFile
from .errors import DownloadError

CONNECT_SECONDS = 10
_SILENT_SECONDS = 30
_MOST_REDIRECTS = 10


class NotTheFileError(DownloadError):
    """The mirror sent something else, such as a network's login page."""


async def read_file(mirror: str, file: ModelFile, start: int) -> AsyncGenerator[bytes, None]:
    """Yield the file's bytes from `start` to its end, or raise DownloadError."""
    await asyncio.to_thread(load_client)
    import httpx
    from socksio import SOCKSError  # httpx lets it through unwrapped.

    timeout = httpx.Timeout(_SILENT_SECONDS, connect=CONNECT_SECONDS)
    url = mirror + file.name
    # Redirects are followed here, since each host has its own answer to whether to use the proxy.
    for _ in range(_MOST_REDIRECTS):
        endpoint = Endpoint.parse(url)
        try:
            async with (
                httpx.AsyncClient(
                    verify=tls_context(), proxy=endpoint.proxy(), trust_env=False, timeout=timeout
                ) as client,
                client.stream("GET", url, headers=request_headers(start)) as reply,
            ):
                if reply.has_redirect_location:
                    url = redirect_target(url, reply.headers["Location"])
                    continue
                async with contextlib.aclosing(bytes_from(reply, file, start)) as chunks:
                    async for chunk in chunks:
                        yield chunk
                return
        except httpx.TimeoutException:
            raise DownloadError(f"{endpoint.route} did not answer in time") from None
        except (httpx.ReadError, httpx.RemoteProtocolError):
            raise DownloadError("the connection broke") from None
        except (httpx.HTTPError, httpx.InvalidURL, SOCKSError, OSError, ValueError) as error:
            raise DownloadError(endpoint.unreachable(error).message) from None
    raise DownloadError("it redirects too many times")


def request_headers(start: int) -> dict[str, str]:
    # ModelScope refuses a request with no User-Agent. Ranges count unencoded bytes.
    headers = {"User-Agent": USER_AGENT, "Accept-Encoding": "identity"}
    return headers | {"Range": f"bytes={start}-"} if start else headers


async def bytes_from(reply: Any, file: ModelFile, start: int) -> AsyncGenerator[bytes, None]:
    """The file from `start` to its end, out of a streamed reply of httpx or httpx2."""
    position = body_start(reply.status_code, reply.headers, file, start)
    async for chunk in reply.aiter_raw():
        if position + len(chunk) > file.size:
            raise NotTheFileError("it sent more than the file holds")
        yield chunk[max(start - position, 0) :]
        position += len(chunk)
    if position < file.size:
        raise NotTheFileError("it sent less than the file holds")


def redirect_target(url: str, location: str) -> str:
    """Where a redirect leads, if that is no less safe than where it came from."""
    try:
        target = urljoin(url, location)
        old, new = Endpoint.parse(url), Endpoint.parse(target)
        is_web = urlsplit(target).scheme in ("http", "https")
    except ValueError:
        is_web = False
    if not is_web:
        raise DownloadError("it redirects to something other than a plain web address")
    if old.is_secure and not new.is_secure:
        raise DownloadError("it redirects from https to http")
    if _is_internal(new.host) and not _is_internal(old.host):
        raise DownloadError("it redirects to an address of this machine or its link")
    return target


def body_start(status: int, headers: Mapping[str, str], file: ModelFile, start: int) -> int:
    """Where in the file the reply's body begins. A mirror may ignore the range asked for."""
    if status not in (200, 206):
        raise DownloadError(f"it answered HTTP {status}")
    if status == 206:
        if headers.get("Content-Range") != f"bytes {start}-{file.size - 1}/{file.size}":
            raise NotTheFileError("it sent part of a file of another size")
        return start
    if (length := headers.get("Content-Length")) not in (None, str(file.size)):
        raise NotTheFileError(f"it offers {printable(str(length), 20)} bytes, not {file.size}")
    return 0


def _is_internal(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return is_loopback(host)
    address = getattr(address, "ipv4_mapped", None) or address
    return address.is_loopback or address.is_link_local or address.is_unspecified
