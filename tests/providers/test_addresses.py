"""A host whose first address drops every packet, as with broken IPv6."""

import contextlib
import select
import socket

import pytest

from tests.fakes import FAKES

from .harness import TEXT, run_job, strict
from .proxies import Proxy, far, listening, resolve_far_host

DEAD = "127.0.0.2"


@contextlib.contextmanager
def dead_first_address(monkeypatch, port):
    """The kernel drops new connections to a listener whose queue is full."""
    resolve = socket.getaddrinfo

    def two_addresses(host, *rest, **named):
        hosts = (DEAD, "127.0.0.1") if host in ("localhost", b"localhost") else (host,)
        return [found for each in hosts for found in resolve(each, *rest, **named)]

    monkeypatch.setattr(socket, "getaddrinfo", two_addresses)
    with contextlib.ExitStack() as stack:
        stack.enter_context(socket.create_server((DEAD, port), backlog=0))
        for _ in range(10):
            filler = stack.enter_context(socket.socket())
            filler.setblocking(False)
            filler.connect_ex((DEAD, port))
            if not select.select([], [filler], [], 0.05)[1]:
                break
        else:
            pytest.skip("This kernel does not drop connections to a full listener.")
        yield


@pytest.mark.parametrize("kind", FAKES)
async def test_the_vendors_next_address_is_tried(monkeypatch, kind):
    async with strict(kind) as vendor:
        table = {
            key: value.replace("127.0.0.1", "localhost") if key in ("endpoint", "uri") else value
            for key, value in vendor.config().items()
        }
        with dead_first_address(monkeypatch, vendor.port):
            assert (await run_job(table)).heard.text == TEXT


@pytest.mark.parametrize("scheme", ["http", "socks5"])
async def test_a_proxys_next_address_is_tried(monkeypatch, scheme):
    async with strict("dashscope") as vendor, listening(proxy := Proxy(vendor.port)) as port:
        monkeypatch.setenv("all_proxy", f"{scheme}://localhost:{port}")
        resolve_far_host(monkeypatch)
        with dead_first_address(monkeypatch, port):
            assert (await run_job(far(vendor.config()))).heard.text == TEXT
    assert proxy.requests
