"""Hosts, TLS, proxies and redirects. Real hosts are computed here and never dialled."""

import base64
import ssl
import threading

import pytest

from tests.fakes import FAKES, FakeHuawei
from tests.fakes.tls import make_tls
from tests.support import ask, embedded, serving, until
from wyoming_cloudasr.providers.sockets.endpoint import Endpoint, tls_context

from .harness import (
    CLOUD,
    COMMAND,
    PATIENT,
    TEXT,
    failure_of,
    provider_for,
    refused_config,
    run_job,
    strict,
)
from .proxies import FAR_HOST, Proxy, far, listening, replying, resolve_far_host


@pytest.mark.parametrize(
    ("kind", "options", "host"),
    [
        ("dashscope", {}, "dashscope.aliyuncs.com"),
        ("dashscope", {"region": "ap-southeast-1"}, "dashscope-intl.aliyuncs.com"),
        ("dashscope", {"region": "eu-central-1"}, "dashscope-intl.aliyuncs.com"),
        ("dashscope", {"region": "cn-hongkong"}, "cn-hongkong.dashscope.aliyuncs.com"),
        ("dashscope", {"workspace": "llm-a1"}, "llm-a1.cn-beijing.maas.aliyuncs.com"),
        (
            "dashscope",
            {"workspace": "w", "region": "ap-southeast-1"},
            "w.ap-southeast-1.maas.aliyuncs.com",
        ),
        ("gummy", {}, "dashscope.aliyuncs.com"),
        ("tingwu", {}, "dashscope.aliyuncs.com"),
        ("huawei", {}, "sis-ext.cn-north-4.myhuaweicloud.com"),
        ("huawei", {"region": "cn-east-3"}, "sis-ext.cn-east-3.myhuaweicloud.com"),
        ("ilivedata", {}, "rtvt-cn-app.ilivedata.com"),
    ],
)
def test_usual_hosts(kind, options, host):
    endpoint = provider_for(FAKES[kind](port=1).config(endpoint=None, **options)).endpoint
    assert (endpoint.socket_url(), endpoint.http_url("/")) == (f"wss://{host}", f"https://{host}/")


def test_huaweis_login_host():
    provider = provider_for(FakeHuawei(port=1).password_config(endpoint=None, region="cn-east-3"))
    assert provider._authenticator._iam == Endpoint("iam.cn-east-3.myhuaweicloud.com")


@pytest.mark.parametrize(
    ("pasted", "url"),
    [
        ("example.com", "wss://example.com"),
        ("https://example.com:443/", "wss://example.com"),
        ("wss://example.com:8443/api-ws/v1/inference/?a=b", "wss://example.com:8443"),
        ("http://[::1]:81", "ws://[::1]:81"),
    ],
)
def test_any_pasted_form_of_an_endpoint(pasted, url):
    assert provider_for(FAKES["gummy"](port=1).config(endpoint=pasted)).endpoint.socket_url() == url


@pytest.mark.parametrize("kind", CLOUD)
def test_cleartext_beyond_this_machine_needs_consent(kind):
    for endpoint in ("ws://example.com", "ftp://a", "wss://u:p@example.com", "wss://a:b", "a b"):
        assert refused_config(kind, endpoint=endpoint).field == "endpoint"
    table = FAKES[kind](port=1).config(endpoint="ws://example.com", allow_cleartext=True)
    assert not provider_for(table).endpoint.is_secure


@pytest.mark.parametrize("kind", CLOUD)
async def test_an_untrusted_certificate_is_refused(tmp_path, kind):
    async with strict(kind, ssl=make_tls(tmp_path).server) as vendor:
        tables = [vendor.config(), *([vendor.password_config()] if kind == "huawei" else [])]
        for table in tables:
            assert "SSL_CERT_FILE" in str(await failure_of(table))
    assert (vendor.connections, vendor.http_calls) == (0, [])


async def test_tls_with_a_trusted_certificate_through_a_proxy(tmp_path):
    tls = make_tls(tmp_path)
    async with strict("tingwu", ssl=tls.server) as vendor:
        proxy = Proxy(vendor.port)
        async with listening(proxy) as port:
            env = {"SSL_CERT_FILE": str(tls.ca_file), "HTTPS_PROXY": f"127.0.0.1:{port}"}
            # The certificate does not name the second, and the proxy takes it to the same fake.
            misnamed = vendor.config(name="misnamed", endpoint=f"wss://other.test:{vendor.port}")
            async with serving(
                tmp_path, far(vendor.config()), misnamed, env=env, **PATIENT
            ) as server:
                assert (await ask(server, COMMAND)).text == TEXT
                assert "mismatch" in (await ask(server, COMMAND, name="misnamed")).error
    tunnels = [r for r in proxy.requests if r.startswith(f"CONNECT {FAR_HOST}:{vendor.port} ")]
    assert len(tunnels) >= vendor.connections + len(vendor.http_calls) >= 2
    assert not any(vendor.api_key in request for request in proxy.requests)


@pytest.mark.parametrize(
    ("variable", "scheme"),
    [
        ("http_proxy", "http"),
        ("HTTPS_PROXY", "http"),
        ("all_proxy", "socks5"),
        ("ALL_PROXY", "socks"),
    ],
)
async def test_sockets_and_http_calls_use_the_proxy(monkeypatch, variable, scheme):
    async with strict("tingwu") as vendor, listening(proxy := Proxy(vendor.port)) as port:
        monkeypatch.setenv(variable, f"{scheme}://127.0.0.1:{port}")
        resolve_far_host(monkeypatch)
        assert (await run_job(far(vendor.config()))).heard.text == TEXT
        assert len(proxy.requests) == 2
        monkeypatch.setenv("no_proxy", f"example.com,{FAR_HOST}")
        await run_job(far(vendor.config()))
        assert len(proxy.requests) == 2


async def test_a_proxys_password_is_sent_to_it(monkeypatch):
    async with strict("tingwu") as vendor, listening(proxy := Proxy(vendor.port)) as port:
        monkeypatch.setenv("http_proxy", f"http://me:pa%40ss@127.0.0.1:{port}")
        await run_job(far(vendor.config()))
    assert [base64.b64encode(b"me:pa@ss").decode() in each for each in proxy.requests] == [True] * 2


@pytest.mark.parametrize(
    "host", ["127.0.0.1", "127.1.2.3", "localhost", "[::1]", "[::ffff:127.0.0.1]", "0.0.0.0"]
)
@pytest.mark.parametrize("proxy", ["http://proxy.example.com:3128", "socks5://127.0.0.1:7890"])
def test_this_machine_takes_no_proxy(monkeypatch, host, proxy):
    monkeypatch.setenv("all_proxy", proxy)
    assert [Endpoint.parse(f"{each}://{host}:1").proxy() for each in ("ws", "wss")] == [None] * 2
    assert Endpoint.parse("wss://example.com").proxy() == proxy


@pytest.mark.parametrize("kind", ["openai", "tingwu"])
async def test_a_recogniser_on_this_machine_is_reached_past_a_broken_proxy(monkeypatch, kind):
    async with strict(kind) as vendor, listening(replying("junk\r\n\r\n")) as port:
        monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{port}")
        assert (await run_job(vendor.config())).heard.text == TEXT


@pytest.mark.parametrize("scheme", ["http", "socks5", "socks5h", "ftp"])
@pytest.mark.parametrize(
    "reply",
    [
        *(f"HTTP/1.1 {status} No\r\nContent-Length: 0\r\n\r\n" for status in (407, 502)),
        "junk\r\n\r\n",
    ],
)
async def test_a_broken_proxy_is_named_and_its_password_is_not(monkeypatch, scheme, reply):
    resolve_far_host(monkeypatch)
    async with strict("huawei") as vendor, listening(replying(reply)) as port:
        monkeypatch.setenv("all_proxy", f"{scheme}://me:hunter2@127.0.0.1:{port}")
        for table in (vendor.config(), vendor.password_config()):
            error = await failure_of(far(table))
            assert f"the proxy 127.0.0.1:{port} (ALL_PROXY)" in str(error)
            assert (error.cause, "hunter2" in str(error)) == ("proxy", False)


@pytest.mark.parametrize("kind", ["openai", "volcengine"])
@pytest.mark.parametrize("scheme", ["http", "socks5"])
async def test_a_proxy_that_is_gone_is_named(monkeypatch, kind, scheme):
    async with strict(kind) as vendor, strict("gummy") as closed:
        closed.inject("refused", "connect", times=None)
        resolve_far_host(monkeypatch)
        monkeypatch.setenv("https_proxy", f"{scheme}://127.0.0.1:{closed.port}")
        error = await failure_of(far(vendor.config()))
    assert f"the proxy 127.0.0.1:{closed.port} (HTTPS_PROXY)" in str(error)


@pytest.mark.parametrize("password", ["hunter/2", "hunter#2", "hunter@2", "[hunter"])
def test_a_password_that_breaks_the_proxys_url_is_not_shown(monkeypatch, password):
    monkeypatch.setenv("all_proxy", f"http://me:{password}@proxy.lan:3128/")
    said = Endpoint("example.com").unreachable(ValueError(password)).message
    assert (
        said == "Cannot reach example.com through the proxy proxy.lan:3128 (ALL_PROXY): ValueError"
    )


@pytest.mark.parametrize("status", [302, 307])
@pytest.mark.parametrize("kind", CLOUD)
async def test_no_redirect_is_followed(kind, status):
    async with strict(kind) as vendor:
        cases = [(vendor.config, vendor.endpoint)]
        if kind == "huawei":
            cases.append((vendor.password_config, f"{vendor.http_url}/v3/auth/tokens"))
        for config, location in cases:
            reply = f"HTTP/1.1 {status} Moved\r\nLocation: {location}\r\nContent-Length: 0\r\n\r\n"
            async with listening(replying(reply)) as port:
                error = await failure_of(config(endpoint=f"ws://127.0.0.1:{port}"))
            assert (error.code, error.vendor_code) == ("protocol", f"HTTP {status}")
    assert (vendor.connections, vendor.http_calls) == (0, [])


@pytest.mark.parametrize("kind", CLOUD)
@pytest.mark.parametrize(
    ("status", "expected"),
    [(401, "credentials"), (403, "credentials"), (429, "throttled"), (503, "unavailable")],
)
async def test_a_refused_handshake_with_a_plain_body(kind, status, expected):
    reply = f"HTTP/1.1 {status} No\r\nContent-Length: 7\r\n\r\nGo away"
    async with listening(replying(reply)) as port:
        error = await failure_of(FAKES[kind](port=port).config())
    assert error.code == expected
    assert f"Go away (HTTP {status})" in str(error)


@pytest.mark.parametrize("kind", CLOUD)
async def test_certificates_are_loaded_ahead_and_off_the_event_loop(tmp_path, monkeypatch, kind):
    tls, threads = make_tls(tmp_path), []

    def load():
        threads.append(threading.current_thread())
        return tls.client

    monkeypatch.setattr(ssl, "create_default_context", load)
    tls_context.cache_clear()
    try:
        async with strict(kind, ssl=tls.server) as vendor, embedded(tmp_path, vendor.config()):
            await until(lambda: threads)
    finally:
        tls_context.cache_clear()
    assert threading.current_thread() not in threads
