"""Huawei, iLiveData and Wyoming refuse what their documents forbid, and do what they promise."""

import json

import httpx
import pytest
from websockets.exceptions import ConnectionClosedError, ConnectionClosedOK, InvalidStatus
from wyoming.event import Event
from wyoming.info import Info

from . import FakeHuawei, FakeILiveData, FakeWyoming, silence, speak
from .clients import HuaweiClient, ILiveDataClient, RefusalError, WyomingClient


@pytest.mark.parametrize(
    ("params", "code"),
    [
        ({"audio_format": "pcm8k16bit"}, "SIS.0301"),
        ({"property": "english_16k_common"}, "SIS.0031"),
        ({"add_punc": True}, "SIS.0031"),
        ({"language": "zh"}, "SIS.0031"),
    ],
)
async def test_huawei_refuses_a_bad_config_for_free(params, code):
    async with FakeHuawei() as vendor:
        with pytest.raises(RefusalError, match=code):
            await HuaweiClient(vendor, **params).recognise(speak("灯"))
        assert (len(vendor.violations), vendor.billed_calls) == (1, 0)


@pytest.mark.parametrize("size", [318, 65538])
async def test_huawei_follows_an_error_with_end_and_then_ignores_audio(size):
    async with FakeHuawei() as vendor, HuaweiClient(vendor) as client:
        await client.start()
        await client.send(bytes(size))
        await client.send_audio(speak("关灯"))
        with pytest.raises(RefusalError, match=r"SIS\.0604"):
            await client.until("done")
        assert (await client.receive())["reason"] == "ERROR"
        await client.start()
        await client.send_audio(speak("开灯"))
        await client.finish()
        assert list(client.finals.values()) == ["开灯"]
        assert (len(vendor.violations), vendor.billed_calls) == (1, 2)


async def test_huawei_gives_no_final_before_end_and_hears_nothing_past_its_limit():
    async with FakeHuawei() as vendor, HuaweiClient(vendor, add_punc="no") as client:
        vendor.audio_limit = 3
        await client.start()
        await client.send_audio(speak("开灯。") + silence(3) + speak("好"))
        while (message := await client.receive())["resp_type"] == "RESULT":
            assert not message["segments"][0]["is_final"]
        assert message["event"] == "EXCEEDED_AUDIO"
        await client.finish()
        assert client.finals == {0: "开灯"}


async def test_huawei_drops_a_quiet_client():
    async with FakeHuawei() as vendor, HuaweiClient(vendor) as client:
        vendor.idle_limit = 0.05
        assert (await client.receive())["error_code"] == "SIS.0304"
        with pytest.raises(ConnectionClosedOK):
            await client.receive()


async def test_huawei_tokens_need_the_password_and_the_project():
    async with FakeHuawei() as vendor, httpx.AsyncClient(trust_env=False) as http:

        async def log_in(password, region):
            user = {
                "name": vendor.username,
                "password": password,
                "domain": {"name": vendor.domain},
            }
            identity = {"methods": ["password"], "password": {"user": user}}
            body = {"auth": {"identity": identity, "scope": {"project": {"name": region}}}}
            reply = await http.post(f"{vendor.http_url}/v3/auth/tokens", json=body)
            client.headers = {"X-Auth-Token": reply.headers.get("X-Subject-Token", "")}
            return reply.status_code

        client = HuaweiClient(vendor)
        assert await log_in("wrong", vendor.region) == 401
        assert await log_in(vendor.password, "cn-east-3") == 201
        with pytest.raises(InvalidStatus) as refusal:
            await client.connect()
        assert json.loads(refusal.value.response.body)["error_code"] == "SIS.0101"
        await log_in(vendor.password, vendor.region)
        assert await client.recognise(speak("开灯")) == ["开灯"]
        vendor.tokens.clear()
        with pytest.raises(InvalidStatus, match="401"):
            await client.connect()
        assert vendor.iam_logins == 3


async def test_huawei_hot_word_tables():
    table = {"name": "home", "language": "chinese_mandarin", "contents": ["LED灯"]}
    async with FakeHuawei() as vendor, httpx.AsyncClient(trust_env=False) as http:
        http.headers["X-Auth-Token"] = vendor.token
        url = f"{vendor.http_url}/v1/{vendor.project_id}/asr/vocabularies"
        for word in ("led灯", "2号灯", "客厅 灯", "灯" * 11):
            reply = await http.post(url, json=table | {"contents": [word]})
            assert reply.json()["error_code"] == "SIS.0203"
        name = (await http.post(url, json=table)).json()["vocabulary_id"]
        assert (await http.post(url, json=table)).json()["error_code"] == "SIS.0204"
        await http.put(f"{url}/{name}", json=table | {"contents": ["筒灯"]})
        assert (await http.get(f"{url}/{name}")).json()["contents"] == ["筒灯"]
        assert vendor.hasty_updates == [name]
        await http.delete(f"{url}/{name}")
        assert (await http.get(f"{url}/{name}")).json()["error_code"] == "SIS.0201"


async def test_ilivedata_takes_a_known_token_only_when_it_is_encoded():
    path = "/gate/websocket?pid=81700002&ts=1700000008&version=1.0&token="
    token = "c+4FYcPKCWB6pA0XhOd+2sbKz1/aN6nVsde7IASisX8="
    async with FakeILiveData() as vendor, ILiveDataClient(vendor) as client:
        vendor.secret_key = "dGVzdC1zZWNyZXQ="
        with pytest.raises(InvalidStatus, match="401"):
            await client.dial(path + token.replace("+", "%2B"))
        vendor.max_skew = float("inf")
        await client.dial(path + token.replace("+", "%2B"))
        with pytest.raises(InvalidStatus, match="401"):
            await client.dial(path + token)
        assert vendor.violations == ["800102: The token is not percent-encoded."]


@pytest.mark.parametrize(
    "params", [{"vadSilenceTime": 2001}, {"asrResult": True}, {"srcLanguage": "yue"}, {"a": 1}]
)
async def test_ilivedata_refuses_bad_parameters(params):
    async with FakeILiveData() as vendor:
        with pytest.raises(InvalidStatus, match="400"):
            await ILiveDataClient(vendor, **params).connect()
        assert len(vendor.violations) == 1


async def test_ilivedata_takes_only_whole_frames():
    async with FakeILiveData() as vendor, ILiveDataClient(vendor) as client:
        await client.send(bytes(638))
        with pytest.raises(ConnectionClosedError, match="800003"):
            await client.receive()


async def test_ilivedata_may_leave_the_last_sentence_as_a_partial():
    async with FakeILiveData() as vendor:
        vendor.quirks |= {"no_final_after_voice_end", "closes_after_voice_end"}
        client = ILiveDataClient(vendor)
        with pytest.raises(ConnectionClosedOK):
            await client.recognise(speak("开灯"))
        assert (client.partials[-1], client.finals) == ("开灯", {})


async def test_wyoming_keeps_to_its_languages():
    async with FakeWyoming() as vendor:
        vendor.languages = ["de"]
        async with WyomingClient(vendor) as client:
            await client.send(Event("describe"))
            assert Info.from_event(await client.receive()).asr[0].models[0].languages == ["de"]
        assert await WyomingClient(vendor, language="de").recognise(speak("Licht")) == ["Licht"]
        with pytest.raises(RefusalError, match="unsupported-language"):
            await WyomingClient(vendor, language="zh").recognise(speak("灯"))


async def test_wyoming_needs_audio_start():
    async with FakeWyoming() as vendor, WyomingClient(vendor) as client:
        await client.send(bytes(320))
        with pytest.raises(RefusalError, match="bad-request"):
            await client.until("done")
