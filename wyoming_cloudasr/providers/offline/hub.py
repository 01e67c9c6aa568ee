"""Reading one file of a model by its name on Hugging Face, through Hugging Face's own client.

The client's `hf_hub_download` throws away a partial file, and cannot be stopped. So its session
is used directly, which still honours HF_ENDPOINT, HF_HUB_OFFLINE and the proxy variables.
"""

import asyncio
import contextlib
from collections.abc import AsyncGenerator
from typing import TYPE_CHECKING

from ..sockets.endpoint import Endpoint
from .catalog import HubRepo, ModelFile
from .errors import DownloadError
from .mirror import CONNECT_SECONDS, bytes_from, request_headers

if TYPE_CHECKING:
    import httpx2


async def read_hub_file(repo: HubRepo, file: ModelFile, start: int) -> AsyncGenerator[bytes, None]:
    """Yield the file's bytes from `start` to its end, or raise DownloadError."""
    session, url, endpoint = await asyncio.to_thread(_open_session, repo, file)
    import httpx2
    from huggingface_hub.errors import OfflineModeIsEnabled
    from socksio import SOCKSError  # httpx2 lets it through unwrapped.

    try:
        async with (
            session,
            session.stream("GET", url, headers=request_headers(start)) as reply,
            contextlib.aclosing(bytes_from(reply, file, start)) as chunks,
        ):
            async for chunk in chunks:
                yield chunk
    except OfflineModeIsEnabled:
        raise DownloadError("HF_HUB_OFFLINE is set") from None
    except httpx2.TimeoutException:
        raise DownloadError(f"{endpoint.route} did not answer in time") from None
    except (httpx2.ReadError, httpx2.RemoteProtocolError):
        raise DownloadError("the connection broke") from None
    except (httpx2.HTTPError, httpx2.InvalidURL, SOCKSError, OSError, ValueError) as error:
        raise DownloadError(endpoint.unreachable(error).message) from None


def _open_session(repo: HubRepo, file: ModelFile) -> tuple["httpx2.AsyncClient", str, Endpoint]:
    """It blocks while it imports. No token is sent, since the models are public."""
    import httpx2
    from huggingface_hub import constants, get_async_session, hf_hub_url

    url = hf_hub_url(repo.name, file.name, revision=repo.revision)
    try:
        session, endpoint = get_async_session(), Endpoint.parse(url)
    except (httpx2.InvalidURL, OSError, ValueError):
        raise DownloadError("HF_ENDPOINT, a proxy variable or SSL_CERT_FILE is not valid") from None
    session.timeout = httpx2.Timeout(constants.HF_HUB_DOWNLOAD_TIMEOUT, connect=CONNECT_SECONDS)
    return session, url, endpoint
