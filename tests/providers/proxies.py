"""A loopback proxy that speaks HTTP and SOCKS5, and a server with one fixed reply."""

import asyncio
import contextlib
import socket
from urllib.parse import urlsplit

FAR_HOST = "vendor.test"
"""Loopback takes no proxy, so a fake that is to be reached through one goes by this name."""


def far(table):
    endpoint = table["endpoint"].replace("127.0.0.1", FAR_HOST)
    return table | {"endpoint": endpoint, "allow_cleartext": True}


def resolve_far_host(monkeypatch):
    resolve = socket.getaddrinfo

    def to_loopback(host, *rest, **named):
        is_far = host in (FAR_HOST, FAR_HOST.encode())
        return resolve("127.0.0.1" if is_far else host, *rest, **named)

    monkeypatch.setattr(socket, "getaddrinfo", to_loopback)


@contextlib.asynccontextmanager
async def listening(handle):
    """Yields the port."""
    jobs = []

    async def serve(reader, writer):
        with contextlib.closing(writer), contextlib.suppress(OSError, EOFError):
            await handle(reader, writer)

    server = await asyncio.start_server(
        lambda *streams: jobs.append(asyncio.create_task(serve(*streams))), "127.0.0.1", 0
    )
    try:
        yield server.sockets[0].getsockname()[1]
    finally:
        server.close()
        for job in jobs:
            job.cancel()
        await asyncio.gather(*jobs, return_exceptions=True)


def replying(reply):
    async def handle(reader, writer):
        await reader.read(1)
        writer.write(reply.encode())
        await reader.read()

    return handle


class Proxy:
    """It goes to its one port on this machine, whatever it is asked for."""

    def __init__(self, port):
        self.requests = []
        self._port = port

    async def __call__(self, reader, writer):
        head = await reader.readexactly(1)
        if head == b"\5":
            await self._greet_socks(reader, writer)
            head = b""
        else:
            head += await reader.readuntil(b"\r\n\r\n")
            self.requests.append(head.decode())
            method, target, rest = head.split(b" ", 2)
            head = b" ".join([method, urlsplit(target).path, rest])
            if method == b"CONNECT":
                writer.write(b"HTTP/1.1 200 OK\r\n\r\n")
                head = b""
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self._port)
        far_writer.write(head)
        await asyncio.gather(_pipe(reader, far_writer), _pipe(far_reader, writer))

    async def _greet_socks(self, reader, writer):
        await reader.readexactly((await reader.readexactly(1))[0])
        writer.write(b"\5\0")
        self.requests.append(await reader.read(512))
        writer.write(b"\5\0\0\1" + bytes(6))


async def _pipe(reader, writer):
    with contextlib.closing(writer):
        while data := await reader.read(65536):
            writer.write(data)
