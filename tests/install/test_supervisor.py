"""The server as an add-on, against a fake Supervisor."""

import base64
import contextlib
import hashlib
import json
import secrets
import socket
import ssl
import tempfile
from pathlib import Path

import pytest
from websockets.asyncio.client import connect

from tests.fakes.supervisor import FakeSupervisor
from tests.support import run_cli, serving, until

from .repository import MANIFEST


def free_port():
    """Below the range that the kernel hands out, so that no other test's socket takes it."""
    while True:
        port = 20000 + secrets.randbelow(10000)
        with contextlib.suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


def add_on(folder, env):
    return serving(folder, env=env, control_port=free_port())


async def pair(config):
    """What Home Assistant does with a message. Returns the server's card."""
    code = base64.b32decode(config["pairing_code"])
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    tls.check_hostname, tls.verify_mode = False, ssl.CERT_NONE
    uri = f"wss://127.0.0.1:{config['control_port']}/v1"
    headers = {"Authorization": f"Bearer {code[33:].hex()}"}
    async with connect(uri, ssl=tls, additional_headers=headers) as channel:
        certificate = channel.transport.get_extra_info("ssl_object").getpeercert(True)
        assert hashlib.sha256(certificate).digest() == code[1:33]
        return json.loads(await channel.recv())["server"]


async def is_healthy(server):
    return (await run_cli("health", "--uri", server.uri)).status == 0


@pytest.fixture
async def supervisor():
    async with FakeSupervisor(MANIFEST) as fake:
        yield fake


@pytest.mark.parametrize("on_socket", [False, True], ids=["token", "socket"])
async def test_the_message_is_all_that_pairing_needs(tmp_path, on_socket):
    # tmp_path can be too long for a socket's name.
    with tempfile.TemporaryDirectory() as short:
        path = Path(short, "api.sock") if on_socket else None
        async with (
            FakeSupervisor(MANIFEST, path) as supervisor,
            add_on(tmp_path, supervisor.environment) as server,
        ):
            (message,) = await until(lambda: supervisor.messages)
            card = await pair(message["config"])
            printed = await run_cli("pairing-code", "--data-dir", server.data_dir)
    assert message == {
        "service": "cloudasr",
        "config": {
            "host": socket.gethostname(),
            "port": int(server.uri.rpartition(":")[2]),
            "control_port": server.control_port,
            "id": card["id"],
            "pairing_code": printed.out.strip(),
        },
    }
    assert (supervisor.requests, supervisor.violations) == (1, [])


async def test_a_reset_code_is_sent_again(tmp_path, supervisor):
    async with add_on(tmp_path, supervisor.environment) as server:
        await until(lambda: supervisor.messages)
        reset = await run_cli("pairing-code", "--reset", "--data-dir", server.data_dir)
        await until(lambda: len(supervisor.messages) == 2)
        old, new = (message["config"] for message in supervisor.messages)
        assert new == {**old, "pairing_code": reset.out.strip()}
        assert (await pair(new))["id"] == old["id"]
    assert reset.out.strip() not in server.log


async def test_it_retries_and_logs_no_secret(tmp_path, supervisor):
    supervisor.faults += ["starting", "crash", "reset"]
    async with add_on(tmp_path, supervisor.environment) as server:
        await server.logged("Announced to Home Assistant")
    warnings = [line for line in server.lines if "Not announced" in line]
    assert len(warnings) == 3
    assert supervisor.messages[0]["config"]["pairing_code"] not in "".join(warnings)
    assert supervisor.token not in server.log


async def test_a_supervisor_that_comes_late_is_told(tmp_path):
    late = FakeSupervisor(MANIFEST, port=free_port())
    async with add_on(tmp_path, late.environment) as server:
        await server.logged("cannot reach the Supervisor")
        assert await is_healthy(server)
        async with late:
            await until(lambda: late.messages, 60)


async def test_a_refusal_is_explained_once(tmp_path, supervisor):
    supervisor.services = []
    async with add_on(tmp_path, supervisor.environment) as server:
        await until(lambda: supervisor.requests >= 3)
        assert await is_healthy(server)
    assert server.log.count("lists `cloudasr` under `discovery`") == 1


async def test_a_stalled_supervisor_holds_up_neither_speech_nor_the_stop(tmp_path, supervisor):
    supervisor.faults += ["stall"] * 10
    async with add_on(tmp_path, supervisor.environment) as server:
        await until(lambda: supervisor.requests)
        assert await is_healthy(server)
    assert server.process.returncode == 0


@pytest.mark.parametrize(
    "spoilt",
    [
        {"SUPERVISOR_TOKEN": "hush\nhush"},
        {"SUPERVISOR_TOKEN": "hush密"},
        {"CLOUDASR_SUPERVISOR_URL": "127.0.0.1"},
        {"CLOUDASR_SUPERVISOR_URL": "http://127.0.0.1:99999"},
        {"SUPERVISOR_SOCKET": "/no/such.sock"},
    ],
    ids=ascii,
)
async def test_a_bad_variable_is_only_a_warning(tmp_path, supervisor, spoilt):
    async with add_on(tmp_path, supervisor.environment | spoilt) as server:
        await server.logged("Not announced to Home Assistant")
    assert server.process.returncode == 0
    assert "hush" not in server.log


async def test_the_vendors_proxy_is_not_used(tmp_path, supervisor):
    async with FakeSupervisor(MANIFEST) as proxy:
        url = proxy.environment["CLOUDASR_SUPERVISOR_URL"]
        async with add_on(tmp_path, supervisor.environment | {"http_proxy": url, "all_proxy": url}):
            await until(lambda: supervisor.messages)
    assert proxy.requests == 0


async def test_nothing_is_sent_without_a_control_channel(tmp_path, supervisor):
    async with serving(tmp_path, env=supervisor.environment, control_port=0) as server:
        assert await is_healthy(server)
    assert supervisor.requests == 0
