"""The base of the vendors that serve WebSocket and HTTP on one port."""

import asyncio
import json

from aiohttp import WSMsgType, web

from .link import HOST
from .session import Session
from .vendor import OVERSIZED_BYTES, Vendor, VendorError, require


def parse_object(text, code):
    try:
        parsed = json.loads(text)
    except ValueError:
        parsed = None
    require(isinstance(parsed, dict), code, "The message is not a JSON object.")
    return parsed


def member(parent, key, code):
    """Return the object that must stand under `key`."""
    require(isinstance(parent.get(key), dict), code, f"Missing required object '{key}'.")
    return parent[key]


def check_fields(given, rules, code):
    """Refuse a field that has no rule, or whose rule rejects its value."""
    for name, value in given.items():
        require(name in rules, code, f"Unknown parameter '{name}'.")
        require(rules[name](value), code, f"Invalid value for '{name}': {value!r:.80}.")


def one_of(*allowed):
    return lambda value: value in allowed


def of_type(kind):
    return lambda value: type(value) is kind


def between(low, high, kinds=(int,)):
    return lambda value: type(value) in kinds and low <= value <= high


def is_text(value):
    return isinstance(value, str) and bool(value)


class WebVendor(Vendor):
    async def __aenter__(self):
        self._server = web.Server(self._serve, access_log=None)
        self.http_calls = []
        return await super().__aenter__()

    @property
    def http_url(self):
        return f"{'https' if self.ssl else 'http'}://{HOST}:{self.port}"

    def _protocol(self):
        return self._server()

    async def _shut_down(self):
        await self._server.shutdown(0.1)

    async def _serve(self, request):
        # As one of the vendor's jobs, a bug in the fake fails the test that met it.
        return await self.spawn(self._answer(request))

    async def _answer(self, request):
        link = request.transport
        if link is None:
            return web.Response()
        upgrade = request.headers.get("Upgrade", "").lower() == "websocket"
        if upgrade:
            self.connections += 1
        else:
            self.note(self.http_calls, (request.method, request.path))
        try:
            fault = self.take_fault("connect" if upgrade else "http")
            if fault and await self._breaks(fault, link):
                return web.Response()
            if not upgrade:
                return await self.serve_http(request)
            session = self.accept(request, link)
            await session.socket.prepare(request)
            await session.run()
        except VendorError as error:
            self.note_error(error)
            body = self.error_body(error.code, error.message)
            return web.json_response(body, status=error.status or self.status_of(error.code))
        except ConnectionError:
            return web.Response()
        except web.HTTPException as refusal:
            self.note_error(VendorError(refusal.status, refusal.text))
            return web.Response(status=refusal.status, text=refusal.text)
        return session.socket

    async def _breaks(self, fault, link):
        if fault.code is not None:
            status = 503 if fault.kind == "refused" else fault.status
            raise VendorError(fault.code, fault.message, status, forbidden=False)
        if fault.kind == "slow_reader":
            link.trickle()
            await asyncio.sleep(self.slow_delay)
            return False
        if fault.kind == "reset":
            link.reset()
        elif fault.kind == "half_open":
            link.go_dark()
        elif fault.kind == "garbage":
            link.write(b"\x00\xffthis is not HTTP\r\n\r\n")
        elif fault.kind == "oversized":
            link.write(b"HTTP/1.1 200 OK\r\nX-Padding: " + b"x" * OVERSIZED_BYTES + b"\r\n\r\n")
        await link.lost.wait()
        return True

    def accept(self, request, link):
        """Check a WebSocket handshake and return its session."""
        raise NotImplementedError

    async def serve_http(self, request):
        raise NotImplementedError

    def error_body(self, code, message):
        raise NotImplementedError

    def status_of(self, code):
        raise NotImplementedError


class WebSession(Session):
    BAD_JSON = ""

    def __init__(self, vendor, link, request):
        super().__init__(vendor, link, request.headers.copy())
        self.socket = web.WebSocketResponse(compress=False, timeout=1)

    async def read(self):
        self.handle(self.on_open)
        async for message in self.socket:
            if message.type is WSMsgType.BINARY:
                self.handle(self.on_audio, message.data)
            elif message.type is WSMsgType.TEXT:
                self.handle(self._on_text, message.data)

    def _on_text(self, text):
        self.on_command(parse_object(text, self.BAD_JSON))

    async def write(self, message):
        if isinstance(message, bytes):
            await self.socket.send_bytes(message)
        elif isinstance(message, str):
            await self.socket.send_str(message)
        else:
            await self.socket.send_str(json.dumps(message, ensure_ascii=False))

    async def close(self, code=1000, reason=""):
        # Closing ends the reader, which cancels the writer that called this.
        closing = self.socket.close(code=code, message=reason.encode()[:120])
        await asyncio.shield(self.vendor.spawn(closing))

    def on_open(self):
        """The handshake is done."""

    def on_command(self, message):
        raise NotImplementedError

    def on_audio(self, data):
        raise NotImplementedError
