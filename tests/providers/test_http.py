"""HTTP calls and uploads on a host whose first address drops packets, and behind TLS."""

import contextlib
import socket

import pytest

from tests.fakes.tls import make_tls
from tests.support import Client, serving, until
from wyoming_cloudasr.providers.sockets import http
from wyoming_cloudasr.providers.sockets.endpoint import Endpoint

from .harness import COMMAND, PATIENT, TEXT, run_job, strict
from .proxies import FAR_HOST, Proxy, far, listening, resolve_far_host

DEAD, LIVE = "127.0.0.2", "127.0.0.1"


@contextlib.contextmanager
def first_address_drops_packets(monkeypatch, port):
    """`localhost` gets two addresses. The first's queue is full, so the kernel ignores callers."""
    resolve = socket.getaddrinfo

    def two_addresses(host, *args, **kwargs):
        hosts = (DEAD, LIVE) if host in ("localhost", b"localhost") else (host,)
        return [found for each in hosts for found in resolve(each, *args, **kwargs)]

    with socket.create_server((DEAD, port), backlog=0), socket.create_connection((DEAD, port)):
        with pytest.raises(TimeoutError):
            socket.create_connection((DEAD, port), timeout=0.05)
        monkeypatch.setattr(socket, "getaddrinfo", two_addresses)
        yield


@pytest.mark.parametrize("proxy_scheme", [None, "http", "socks5"])
async def test_the_next_address_is_tried(monkeypatch, proxy_scheme):
    async with strict("openai") as vendor, listening(proxy := Proxy(vendor.port)) as proxy_port:
        if proxy_scheme:
            monkeypatch.setenv("all_proxy", f"{proxy_scheme}://localhost:{proxy_port}")
        resolve_far_host(monkeypatch)
        endpoint = f"http://{FAR_HOST if proxy_scheme else 'localhost'}:{vendor.port}"
        table = vendor.config(endpoint=endpoint, allow_cleartext=True)
        with first_address_drops_packets(monkeypatch, proxy_port if proxy_scheme else vendor.port):
            assert (await http.call(Endpoint.parse(endpoint), "GET", "/", {})).status == 404
            assert (await run_job(table)).heard.text == TEXT
    assert len(proxy.requests) == (2 if proxy_scheme else 0)


@pytest.mark.parametrize("is_closed_while_idle", [False, True])
async def test_an_uploads_tunnel_and_tls_are_made_during_the_speech(tmp_path, is_closed_while_idle):
    tls = make_tls(tmp_path)
    async with (
        strict("openai", ssl=tls.server) as vendor,
        listening(proxy := Proxy(vendor.port)) as port,
    ):
        env = {"SSL_CERT_FILE": str(tls.ca_file), "HTTPS_PROXY": f"127.0.0.1:{port}"}
        async with (
            serving(tmp_path, far(vendor.config()), env=env, **PATIENT) as server,
            Client(server.uri) as client,
        ):
            await client.begin()
            await until(lambda: vendor.open_connections)
            if is_closed_while_idle:
                await vendor.drop_idle()
            await client.send_audio(COMMAND, speed=5)
            await client.stop()
            assert (await client.answer()).text == TEXT
    assert len(proxy.requests) == vendor.connections == 1 + is_closed_while_idle
    assert len(vendor.tasks) == 1
    assert "failed" not in server.log
    assert not any(vendor.api_key in request for request in proxy.requests)
