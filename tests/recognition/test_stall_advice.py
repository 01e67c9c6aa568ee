"""What a provider that does not answer in time is blamed for, in a command and in a check."""

import asyncio
import json

import pytest

from tests.fakes import Timing
from tests.providers.harness import COMMAND, strict
from tests.providers.proxies import far, listening
from tests.support import ask, embedded, run_cli, write_config
from wyoming_cloudasr.control import requests
from wyoming_cloudasr.recognition import checking

HASTY = {"answer_timeout": 2, "start_stall": 30}


async def test_a_slow_service_is_called_slow_and_its_other_models_are_named(tmp_path):
    async with (
        strict("openai", service="siliconflow") as vendor,
        embedded(tmp_path, vendor.config(work_seconds=2), **HASTY) as server,
    ):
        vendor.inject("stalled", "finish", times=None)
        answer = await ask(server, COMMAND)
    assert (answer.code, server.recognizer.last_error.cause) == ("timeout", "slow")
    assert all(part in answer.error for part in ("too slow", "Qwen3-ASR", "`work_seconds`"))
    assert "network" not in answer.error


async def test_a_proxy_that_never_answers_is_named(tmp_path, monkeypatch):
    async with strict("volcengine") as vendor, listening(lambda *_: asyncio.sleep(60)) as port:
        monkeypatch.setenv("https_proxy", f"127.0.0.1:{port}")
        async with embedded(tmp_path, far(vendor.config()), **HASTY) as server:
            answer = await ask(server, COMMAND)
    assert answer.code == "timeout"
    assert f"the proxy 127.0.0.1:{port}" in answer.error


@pytest.mark.parametrize(("work_seconds", "said"), [(0, "too slow"), (60, ": ok")])
async def test_check_passes_a_service_only_if_a_command_would_wait(tmp_path, work_seconds, said):
    async with strict("openai", Timing(finalise=2.5)) as vendor:
        config = write_config(tmp_path, vendor.config(work_seconds=work_seconds), **HASTY)
        done = await run_cli("check", "--config", config, "--data-dir", tmp_path)
    assert said in done.out
    assert done.status == (not work_seconds)


@pytest.mark.parametrize(("fields", "code"), [({"seconds": 60}, None), ({}, "timeout")])
async def test_a_test_gets_the_work_time_if_its_client_waits(tmp_path, monkeypatch, fields, code):
    for module in (checking, requests):
        monkeypatch.setattr(module, "CHECK_SECONDS", 1)
    async with (
        strict("openai", Timing(finalise=2.5)) as vendor,
        embedded(tmp_path, vendor.config(), **HASTY) as server,
    ):
        request = {"type": "test", "id": 1, "provider": vendor.config(work_seconds=60), **fields}
        result = await requests.answer(json.dumps(request), None, server.recognizer, None)
    assert (result["error"] or {}).get("code") == code
