import asyncio
import contextlib
import signal
import socket

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.fakes import silence
from tests.recognition.lineup import COMMAND, PATIENT, TEXT, pair, who_answers
from tests.support import Client, ask, run_cli, serving
from wyoming_cloudasr.server.access import Access
from wyoming_cloudasr.server.metrics import Metrics


async def get(port, path="/metrics"):
    async with httpx.AsyncClient() as client:
        return await client.get(f"http://127.0.0.1:{port}{path}", timeout=30)


def samples(text):
    return {
        (sample.name.removeprefix("cloudasr_"), *sorted(sample.labels.values())): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }


@contextlib.asynccontextmanager
async def metered(folder, options=None, allowed=None):
    async with pair(folder, options) as server:
        metrics = Metrics(server.recognizer, Access(allowed))
        async with await metrics.listen("127.0.0.1", 0) as listener:
            server.port = listener.sockets[0].getsockname()[1]
            yield server


async def test_they_count_by_provider_and_hold_no_words(tmp_path):
    async with metered(tmp_path) as server:
        await who_answers(server, transcript_names=["秘密房间"])
        await ask(server, silence(1))
        server.main.fail_with("Arrearage", "start", message="private-remark")
        await who_answers(server)
        server.backup.fail_with("InvalidApiKey", "start")
        await ask(server, COMMAND, name="backup")
        await ask(server, COMMAND[:3200], name="chosen-by-client")
        text = (await get(server.port)).text
        key = server.main.config()["api_key"]
    expected = {
        ("utterances_total", "main", "transcript"): 1,
        ("utterances_total", "empty", "main"): 1,
        ("utterances_total", "backup", "transcript"): 1,
        ("utterances_total", "backup", "credentials"): 1,
        ("utterances_total", "", "unknown_provider"): 1,
        ("failovers_total", "billing", "main"): 1,
        ("latency_seconds_count", "backup", "new"): 1,
        ("calls_total", "main"): 2,
        ("audio_seconds_total", "backup"): pytest.approx(1.77, abs=0.24),
        ("provider_up", "main"): 0,
    }
    assert {name: samples(text).get(name) for name in expected} == expected
    assert text.isascii()
    assert not any(word in text for word in (key, "private-remark", "chosen-by-client"))


async def test_an_odd_provider_name_stays_a_label(tmp_path):
    name = '阿里"} 1 \\'
    async with metered(tmp_path, {"name": name}) as server:
        await who_answers(server)
        assert samples((await get(server.port)).text)["provider_up", name] == 1


async def test_allow_guards_them(tmp_path):
    async with metered(tmp_path, allowed=[]) as server:
        response = await get(server.port)
    assert response.status_code == 403
    assert "cloudasr_" not in response.text


async def test_the_command_serves_them_and_shrugs_off_bad_requests(tmp_path, vendor):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    async with serving(tmp_path, vendor.config(), metrics_port=port, **PATIENT) as server:
        for request in (b"\x16\x03\x01\r\n", b"POST /metrics HTTP/1.1\r\n\r\n", b"x" * 20_000):
            reader, writer = await asyncio.open_connection("127.0.0.1", port)
            writer.write(request)
            with contextlib.suppress(ConnectionError):
                await reader.read()
            writer.close()
        assert (await ask(server, COMMAND)).text == TEXT
        assert (await get(port, "/")).status_code == 404
        response = await get(port, "/metrics?x=1")
    assert response.headers["Content-Type"].startswith("text/plain")
    assert samples(response.text)["utterances_total", "dashscope", "transcript"] == 1
    assert samples(response.text)["process_resident_memory_bytes",] > 0


async def test_health_tells_a_live_server_from_a_hung_or_dead_one(tmp_path, vendor):
    async with serving(tmp_path, vendor.config(), max_connections=1, **PATIENT) as server:
        alive = await run_cli("health", "--uri", server.uri)
        async with Client(server.uri) as client:
            await client.describe()
            busy = await run_cli("health", "--uri", server.uri)
        server.process.send_signal(signal.SIGSTOP)
        try:
            hung = await run_cli("health", "--uri", server.uri)
        finally:
            server.process.send_signal(signal.SIGCONT)
    dead = await run_cli("health", "--uri", server.uri)
    assert [run.status for run in (alive, busy, hung, dead)] == [0, 0, 1, 1]
    assert "check --uri" in dead.err
    assert vendor.connections == 0


async def test_health_is_cheap(tmp_path):
    uri = f"unix://{tmp_path}/none"
    run = await run_cli("health", "--uri", uri, env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert "wyoming_cloudasr.cli" in run.err
    assert not any(name in run.err for name in ("websockets", "numpy", "zeroconf", "voluptuous"))
