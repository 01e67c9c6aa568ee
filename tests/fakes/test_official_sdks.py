"""The vendors' own SDKs, as independent clients, must be able to use the fakes."""

import asyncio
import json
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import httpx
import pytest
from huaweicloudsdkcore.sdk_request import SdkRequest
from huaweicloudsdkcore.signer.signer import Signer
from websockets.exceptions import InvalidStatus

from . import FakeDashScope, FakeGummy, FakeHuawei, FakeTingwu, silence, speak, translated
from .clients import HuaweiClient

SENTENCES = ["你好，小智。", "打开客厅的灯"]


@pytest.fixture
def run_sdk(tmp_path):
    """The SDK reads its base URLs on import, so each use gets a process of its own."""
    audio = tmp_path / "speech.pcm"
    audio.write_bytes(speak(SENTENCES[0]) + silence(1.5) + speak(SENTENCES[1]))

    async def run(vendor, scenario):
        environment = {
            "DASHSCOPE_WEBSOCKET_BASE_URL": f"{vendor.endpoint}/api-ws/v1/inference",
            "DASHSCOPE_HTTP_BASE_URL": f"{vendor.http_url}/api/v1",
            "DASHSCOPE_API_KEY": vendor.api_key,
        }
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-m", "tests.fakes.sdk_scenarios", scenario, audio),
            stdout=asyncio.subprocess.PIPE,
            cwd=Path(__file__).parents[2],
            env=os.environ | environment,
        )
        try:
            output, _ = await process.communicate()
        finally:
            if process.returncode is None:
                process.kill()
        assert (process.returncode, vendor.violations) == (0, [])
        return json.loads(output.splitlines()[-1])

    return run


async def test_recognition(run_sdk):
    async with FakeDashScope() as vendor:
        vendor.quirks |= {"heartbeats", "stash"}
        assert await run_sdk(vendor, "recognise") == {"status": 200, "sentences": SENTENCES}
        assert vendor.tasks[0].frames[0] == 12800


async def test_a_failed_task(run_sdk):
    async with FakeDashScope() as vendor:
        vendor.inject("billing", "audio")
        assert (await run_sdk(vendor, "recognise"))["code"] == "Arrearage"


async def test_gummy(run_sdk):
    async with FakeGummy() as vendor:
        vendor.quirks |= {"stash", "lagging_translations", "pre_end"}
        assert await run_sdk(vendor, "translate") == {
            "sentences": SENTENCES,
            "translations": [translated(sentence, "en") for sentence in SENTENCES],
        }


async def test_tingwu(run_sdk):
    async with FakeTingwu() as vendor:
        vendor.lenient = True
        assert await run_sdk(vendor, "meet") == SENTENCES
        assert (len(vendor.meetings), vendor.minutes_ordered) == (1, [])


async def test_vocabularies(run_sdk):
    async with FakeDashScope() as vendor:
        seen = await run_sdk(vendor, "manage_vocabulary")
        assert seen["listed"] == [seen["id"]] == vendor.hasty_updates
        assert seen["queried"]["vocabulary"] == [{"text": "射灯", "weight": 5}]
        assert seen["queried"]["target_model"] == "fun-asr-realtime"
        assert vendor.vocabularies == {}


def signed_headers(vendor, method, resource, body="", query=(), secret_key=None):
    request = SdkRequest(
        method=method,
        schema="http",
        host=f"127.0.0.1:{vendor.port}",
        resource_path=f"/v1/{vendor.project_id}/asr/{resource}",
        query_params=list(query),
        header_params={"Content-Type": "application/json"} if body else {},
        body=body,
    )
    keys = SimpleNamespace(ak=vendor.access_key, sk=secret_key or vendor.secret_key)
    headers = Signer(keys).sign(request).header_params
    return {name: value for name, value in headers.items() if name != "Host"}


async def test_huawei_checks_the_signature_of_a_handshake():
    async with FakeHuawei() as vendor:
        client = HuaweiClient(vendor)
        client.headers = signed_headers(vendor, "GET", "short-audio")
        assert await client.recognise(speak("开灯")) == ["开灯"]

        for vendor.clock_offset, key in ((1000, None), (0, "another key")):
            client.headers = signed_headers(vendor, "GET", "short-audio", secret_key=key)
            with pytest.raises(InvalidStatus, match="401") as refusal:
                await client.connect()
            assert json.loads(refusal.value.response.body)["error_code"] == "APIGW.0301"


async def test_huawei_signatures_cover_the_body_and_the_query():
    body = json.dumps({"name": "home", "language": "chinese_mandarin", "contents": ["筒灯"]})
    async with FakeHuawei() as vendor, httpx.AsyncClient(trust_env=False) as http:
        url = f"{vendor.http_url}/v1/{vendor.project_id}/asr/vocabularies"
        headers = signed_headers(vendor, "POST", "vocabularies", body)
        assert (await http.post(url, content=body + " ", headers=headers)).status_code == 401
        assert (await http.post(url, content=body, headers=headers)).status_code == 200
        headers = signed_headers(vendor, "GET", "vocabularies", query=[("limit", "5")])
        assert (await http.get(url + "?limit=6", headers=headers)).status_code == 401
        assert (await http.get(url + "?limit=5", headers=headers)).json()["count"] == 1
