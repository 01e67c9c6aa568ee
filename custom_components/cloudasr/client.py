"""One connection to the server's control channel."""

import asyncio
import itertools
from collections.abc import Callable, Mapping
from contextlib import suppress
from http import HTTPStatus
from typing import Any, Self, cast

import aiohttp
from homeassistant.const import CONF_HOST
from homeassistant.core import HomeAssistant
from homeassistant.helpers.aiohttp_client import async_get_clientsession
from yarl import URL

from .const import CONF_CONTROL_PORT, CONF_PAIRING_CODE
from .pairing import Pairing
from .protocol import Error, Hello, Status

CONNECT_TIMEOUT = 10
REQUEST_TIMEOUT = 20
# A slow provider's test may take this long. A reverse proxy often drops a form after 60 s.
TEST_SECONDS = 50
QUIET_BEFORE_PING = 20.0
RESET_CLOSE_CODE = 4401


class ChannelError(Exception):
    """The control channel is down. `key` names the translated message."""

    key = "cannot_connect"


class NotAllowedError(ChannelError):
    key = "not_allowed"


class UnsupportedError(ChannelError):
    key = "unsupported_version"


class PairingError(ChannelError):
    """Only another pairing code can help."""


class WrongCertificateError(PairingError):
    key = "wrong_certificate"


class WrongTokenError(PairingError):
    key = "wrong_token"


class RequestError(Exception):
    """The server answered a request with an error."""

    def __init__(self, error: Error) -> None:
        super().__init__(error["message"])
        self.error = error


_REFUSALS: dict[int, type[ChannelError]] = {
    HTTPStatus.UNAUTHORIZED: WrongTokenError,
    HTTPStatus.TOO_MANY_REQUESTS: WrongTokenError,
    HTTPStatus.FORBIDDEN: NotAllowedError,
    HTTPStatus.NOT_FOUND: UnsupportedError,
}


class Client:
    """An open control channel. Requests get their results only while `listen` runs."""

    hello: Hello
    status: Status

    def __init__(self, socket: aiohttp.ClientWebSocketResponse) -> None:
        self._socket = socket
        self._ids = itertools.count(1)
        self._results: dict[int, asyncio.Future[dict[str, Any]]] = {}

    @classmethod
    async def connect(cls, hass: HomeAssistant, data: Mapping[str, Any]) -> Self:
        """`data` is a config entry's."""
        try:
            async with asyncio.timeout(CONNECT_TIMEOUT):
                client = cls(await _open_socket(hass, data))
                try:
                    client.hello = cast(Hello, await client._expect("hello"))
                    client.status = cast(Status, await client._expect("status"))
                except BaseException:
                    await client.close()
                    raise
        except TimeoutError:
            raise ChannelError("no answer") from None
        return client

    async def close(self) -> None:
        await self._socket.close()

    async def listen(self, on_status: Callable[[Status], None]) -> None:
        """Read until the connection ends, which raises ChannelError."""
        try:
            while True:
                message = await self._receive()
                if message.get("type") == "status":
                    self.status = cast(Status, message)
                    on_status(self.status)
                elif message.get("type") == "result":
                    result = self._results.get(message["id"])
                    if result and not result.done():
                        result.set_result(message)
        finally:
            for result in self._results.values():
                if not result.done():
                    result.set_exception(ChannelError("the connection ended"))

    async def request(self, kind: str, **content: object) -> dict[str, Any]:
        """Return the result message, or raise RequestError if it holds an error."""
        request_id = next(self._ids)
        result: asyncio.Future[dict[str, Any]] = asyncio.get_running_loop().create_future()
        self._results[request_id] = result
        timeout = REQUEST_TIMEOUT
        if kind == "test":
            content["seconds"], timeout = TEST_SECONDS, TEST_SECONDS + 5
        try:
            async with asyncio.timeout(timeout):
                await self._socket.send_json({"type": kind, "id": request_id, **content})
                answer = await result
        except (OSError, aiohttp.ClientError) as failure:
            raise ChannelError(str(failure) or "no answer") from None
        finally:
            del self._results[request_id]
        if answer["error"]:
            raise RequestError(answer["error"])
        return answer

    async def _expect(self, kind: str) -> dict[str, Any]:
        while (message := await self._receive()).get("type") != kind:
            pass
        return message

    async def _receive(self) -> dict[str, Any]:
        frame = await self._next_frame()
        if frame.type is aiohttp.WSMsgType.CLOSE and frame.data == RESET_CLOSE_CODE:
            raise WrongTokenError("the pairing code was reset")
        if frame.type is not aiohttp.WSMsgType.TEXT:
            raise ChannelError("the connection ended")
        with suppress(ValueError):
            if isinstance(message := frame.json(), dict):
                return message
        raise UnsupportedError("a message is not a JSON object")

    async def _next_frame(self) -> aiohttp.WSMessage:
        """Notices a server that went silent. aiohttp's own heartbeat outlives a closed socket."""
        try:
            while True:
                try:
                    frame = await self._socket.receive(QUIET_BEFORE_PING)
                except TimeoutError:
                    await self._socket.ping()
                    frame = await self._socket.receive(QUIET_BEFORE_PING)
                if frame.type is aiohttp.WSMsgType.PING:
                    await self._socket.pong(frame.data)
                elif frame.type is not aiohttp.WSMsgType.PONG:
                    return frame
        except (OSError, aiohttp.ClientError) as failure:
            raise ChannelError(str(failure) or "no answer") from None


async def _open_socket(
    hass: HomeAssistant, data: Mapping[str, Any]
) -> aiohttp.ClientWebSocketResponse:
    pairing = Pairing.parse(data[CONF_PAIRING_CODE])
    # aiohttp's errors hold the request's headers, so none of them is chained.
    try:
        return await async_get_clientsession(hass).ws_connect(
            URL.build(scheme="wss", host=data[CONF_HOST], port=data[CONF_CONTROL_PORT], path="/v1"),
            # Checked after the TLS handshake, before the request with the token is written.
            ssl=aiohttp.Fingerprint(pairing.fingerprint),
            headers={"Authorization": f"Bearer {pairing.token}"},
            autoping=False,
            timeout=aiohttp.ClientWSTimeout(ws_close=2),
        )
    except aiohttp.ServerFingerprintMismatch:
        raise WrongCertificateError("the certificate is not the paired one") from None
    except aiohttp.WSServerHandshakeError as refusal:
        raise _REFUSALS.get(refusal.status, ChannelError)(f"HTTP {refusal.status}") from None
    except (OSError, ValueError, aiohttp.ClientError) as failure:
        raise ChannelError(str(failure)) from None


async def probe(hass: HomeAssistant, data: Mapping[str, Any]) -> Hello:
    """Connect, learn who is there, and leave."""
    client = await Client.connect(hass, data)
    await client.close()
    return client.hello
