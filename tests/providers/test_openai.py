"""The `openai` provider, through real sockets. The conformance suite covers it too."""

import asyncio
import json
import re

import numpy as np
import pytest
import soundfile

from tests.fakes import ScriptedEar, Timing, silence, speak
from tests.support import SPEECH, Client, ask, embedded, run_cli, until, write_config
from tests.support.loudness import loud_chime, quieter
from tests.support.sound import write_sound

from .harness import COMMAND, PATIENT, TEXT, failure_of, run_job, served, strict
from .proxies import Proxy, far, listening, replying

NAMES = ["客厅筒灯", "Lamp <left>\r\n2", "客厅筒灯", "!!"]
NOISE = np.random.default_rng(0).normal(size=32000)
TIME = np.arange(32000) / 16000


@pytest.mark.parametrize(
    ("service", "language", "fields"),
    [
        ("siliconflow", "zh-CN", {}),
        ("groq", "zh-TW", {"language": "zh", "prompt": "客厅筒灯、Lamp <left> 2。"}),
        ("groq", "zh-HK", {"language": "yue", "prompt": "客厅筒灯、Lamp <left> 2。"}),
        ("groq", "en-GB", {"language": "en", "prompt": "Lamp <left> 2"}),
        ("other", "zh-HK", {"language": "zh", "prompt": "客厅筒灯、Lamp <left> 2。"}),
        ("openai", "zh-TW", {"languages[]": ["zh-tw"], "keywords[]": ["客厅筒灯", "Lamp left 2"]}),
        ("openai", None, {"keywords[]": ["客厅筒灯", "Lamp left 2"]}),
    ],
)
async def test_each_service_gets_only_the_fields_that_it_takes(service, language, fields):
    async with strict("openai", service=service) as vendor:
        job = await run_job(vendor.config(send_names=True), COMMAND, language, names=NAMES)
        await run_job(vendor.config(), COMMAND, language, names=NAMES)
    with_names, without = vendor.tasks
    assert job.heard.text == TEXT
    assert with_names.params == {"model": with_names.model, **fields}
    assert not {"prompt", "keywords[]"} & without.params.keys()


async def test_a_large_home_sends_its_first_names():
    names = [f"第{number}号房间的灯" for number in range(2000)]
    async with strict("openai", service="groq") as vendor:
        await run_job(vendor.config(send_names=True), names=names)
    sent = vendor.tasks[0].params["prompt"].rstrip("。").split("、")
    assert sent == names[: len(sent)]
    assert len(sent) > 10


async def test_a_keyless_server_by_its_whole_url():
    async with strict("openai") as vendor:
        vendor.api_key, vendor.base_path = None, "/speech/api"
        table = vendor.config(service=None, endpoint=f"127.0.0.1:{vendor.port}{vendor.path}")
        assert (await run_job(table)).heard.text == TEXT
    assert "authorization" not in vendor.tasks[0].headers


async def test_the_connection_opens_during_the_speech_and_carries_nothing_until_its_end(tmp_path):
    async with served(tmp_path, "openai") as (vendor, server), Client(server.uri) as client:
        await client.begin()
        await client.send_audio(COMMAND)
        await until(lambda: vendor.open_connections)
        await asyncio.sleep(0.1)
        assert vendor.bytes_received == server.recognizer.ledger.this_month("openai").calls == 0
        await client.stop()
        assert (await client.answer()).text == TEXT
    assert vendor.connections == 1


@pytest.mark.parametrize("scheme", ["http", "socks5"])
async def test_an_upload_through_a_proxy(monkeypatch, scheme):
    async with strict("openai") as vendor, listening(proxy := Proxy(vendor.port)) as port:
        monkeypatch.setenv("all_proxy", f"{scheme}://127.0.0.1:{port}")
        assert (await run_job(far(vendor.config()))).heard.text == TEXT
    assert len(proxy.requests) == 1


@pytest.mark.parametrize(
    "samples",
    [
        NOISE * 0,
        NOISE * 2000,
        np.sin(2 * np.pi * 880 * TIME) * np.exp(-TIME * 5) * 12000 + NOISE * 30,
        NOISE * np.exp(-(TIME % 0.5) * 30) * 6000,
    ],
    ids=["silence", "hiss", "chime", "knocks"],
)
async def test_audio_with_no_speech_is_neither_sent_nor_counted(tmp_path, samples):
    async with served(tmp_path, "openai") as (vendor, server):
        answer = await ask(server, samples.astype("<i2").tobytes())
        assert (answer.text, answer.error) == ("", None)
        assert vendor.bytes_received == server.recognizer.ledger.this_month("openai").calls == 0


@pytest.mark.skipif(not SPEECH.is_dir(), reason="needs ../shared/speech")
@pytest.mark.parametrize("name", ["en/next", "zh/firered_hello"])
@pytest.mark.parametrize(("gain", "noise"), [(0.02, 0), (0.5, 0.5)])
async def test_soft_or_noisy_real_speech_is_uploaded(name, gain, noise):
    clip = soundfile.read(SPEECH / f"{name}.wav", dtype="int16")[0] * gain
    pcm = (clip + np.resize(NOISE, len(clip)) * clip.std() * noise).astype("<i2").tobytes()
    async with strict("openai") as vendor:
        await run_job(vendor.config(), pcm)
    assert vendor.tasks[0].audio == pcm


async def test_a_loud_chime_does_not_hide_soft_speech():
    async with strict("openai") as vendor:
        await run_job(vendor.config(), loud_chime() + quieter(speak("开灯"), 25) + silence(0.1))
    assert len(vendor.tasks) == 1


async def test_an_echoed_prompt_is_no_command(tmp_path):
    async with served(tmp_path, "openai", send_names=True) as (vendor, server):
        vendor.ear = lambda: ScriptedEar([])
        answer = await ask(server, COMMAND, transcript_names=["关灯", "客厅"])
    assert answer.text == ""
    assert [task.params.get("prompt") for task in vendor.tasks] == ["关灯、客厅。", None]


@pytest.mark.parametrize(("service", "seconds"), [("other", 3), ("groq", 20)])
async def test_a_scenes_name_alone_is_heard_and_both_uploads_count(tmp_path, service, seconds):
    async with (
        strict("openai", service=service) as vendor,
        embedded(tmp_path, vendor.config(send_names=True), **PATIENT) as server,
    ):
        pcm = (speak("晚安") + silence(1.5))[:48000]
        assert (await ask(server, pcm, transcript_names=["晚安", "客厅"])).text == "晚安"
        used = server.recognizer.ledger.this_month("openai")
    assert (used.calls, used.seconds) == (2, seconds)


@pytest.mark.parametrize("service", ["siliconflow", "groq"])
async def test_a_service_that_takes_4_s_is_awaited_and_billed_once(tmp_path, service):
    async with (
        strict("openai", Timing(finalise=4), service=service) as vendor,
        strict("dashscope") as backup,
        embedded(tmp_path, vendor.config(), backup.config(), start_stall=30) as server,
    ):
        assert (await ask(server, speak("开灯") + silence(0.2), speed=1)).text == "开灯"
        assert server.recognizer.providers[0].state == "ok"
    assert (len(vendor.tasks), backup.tasks) == (1, [])


async def test_groqs_ten_second_minimum_counts_towards_the_cap(tmp_path):
    async with (
        strict("openai", service="groq") as vendor,
        embedded(tmp_path, vendor.config(monthly_minutes=0.3), **PATIENT) as server,
    ):
        codes = [(await ask(server, COMMAND)).code for _ in range(3)]
        assert server.recognizer.ledger.this_month("openai").seconds == 20
    assert (codes, len(vendor.tasks)) == ([None, None, "capped"], 2)


def _openai_error(code, kind="x"):
    return {"error": {"message": "Why", "type": kind, "code": code, "param": None}}


def _no_credit(code):
    return _openai_error(code, "insufficient_quota")


@pytest.mark.parametrize(
    ("service", "status", "body", "code", "said"),
    [
        ("openai", 401, _openai_error("invalid_api_key"), "credentials", "Why .*`api_key`"),
        ("openai", 429, _openai_error("insufficient_quota"), "billing", "Why .*Top up"),
        ("openai", 403, _openai_error("model_not_found"), "bad_request", "Why .*`model`"),
        ("groq", 429, _openai_error(None), "throttled", r"Why \(HTTP 429, request r1\)"),
        ("groq", 403, {"error": {"message": "Why"}}, "bad_request", "Why .*Hong Kong"),
        ("siliconflow", 400, {"code": 20012, "message": "Why"}, "bad_request", r"Why \(20012"),
        ("siliconflow", 401, "Api key is invalid", "credentials", r"^Api key is invalid \("),
        ("siliconflow", 403, "请先认证", "bad_request", "^请先认证 .*real-name"),
        ("siliconflow", 504, b"", "unavailable", "HTTP 504"),
        ("other", 403, {"detail": "Why"}, "credentials", "Why .*`api_key`"),
        ("other", 404, {"detail": "Not Found"}, "bad_request", "Not Found .*/v1"),
        ("other", 422, {"detail": [{"loc": ["file"], "msg": "Why"}]}, "bad_request", "file: Why"),
        ("other", 400, {"detail": _openai_error(None)}, "bad_request", "^Why"),
        ("other", 500, b"Internal Server Error", "unavailable", "^Internal Server Error"),
        ("other", 502, b"<html><title>Bad Gateway</title>", "unavailable", r"^Bad Gateway \("),
        ("other", 200, {"error": "Why"}, "protocol", "^Why"),
        ("other", 200, {"text": "", "error": "Why"}, "protocol", "^Why"),
        (
            "other",
            429,
            {"error": {"message": "Why", "type": "insufficient_quota"}},
            "billing",
            "Why",
        ),
        ("openai", 429, _no_credit("organization_spend_limit_exceeded"), "billing", "Top up"),
        ("openai", 429, _no_credit("a_code_of_next_year"), "billing", "a_code_of_next_year"),
        ("other", 403, _openai_error("insufficient_user_quota"), "billing", "Top up"),
        ("other", 403, _openai_error("pre_consume_token_quota_failed"), "billing", "Top up"),
        ("other", 401, {"error": {"message": "该令牌额度已用尽"}}, "billing", "Top up"),
        ("other", 429, {"error": {"code": "1113", "message": "余额不足"}}, "billing", "1113"),
        ("other", 400, {"error": {"message": "Budget has been exceeded!"}}, "billing", "Top up"),
        ("other", 400, {"detail": "Your credit balance is too low."}, "billing", "Top up"),
        ("other", 200, {"code": 7, "msg": "账户已欠费"}, "billing", "欠费.*Top up"),
        ("other", 429, "RateLimitError: You exceeded your current quota", "billing", "Top up"),
        ("siliconflow", 403, {"message": "Account balance is insufficient"}, "billing", "Top up"),
        ("groq", 429, "Rate limit reached. Top up at /settings/billing", "throttled", "Wait"),
        ("other", 429, "Quota of requests per minute is exhausted", "throttled", "Wait"),
        ("other", 503, "No server in the load balancer", "unavailable", "again"),
        ("other", 403, "Too many concurrent requests", "throttled", "streams"),
        ("other", 200, {"text": "<think>The user wants"}, "protocol", "reasoning"),
        ("other", 200, {"text": None}, "protocol", "no transcript"),
        ("other", 200, b"<html>Log in</html>", "protocol", "no transcript"),
    ],
)
async def test_every_shape_of_error(service, status, body, code, said):
    text = body.decode() if isinstance(body, bytes) else json.dumps(body)
    reply = f"HTTP/1.1 {status} X\r\nx-request-id: r1\r\nContent-Length: {len(text)}\r\n\r\n{text}"
    async with listening(replying(reply)) as port:
        table = {"type": "openai", "service": service, "model": "m"}
        error = await failure_of(table | {"endpoint": f"127.0.0.1:{port}"})
    assert error.code == code
    assert re.search(said, str(error)), error


async def test_check_reaches_the_service_though_its_audio_is_silent(tmp_path):
    async with strict("openai") as vendor:
        tables = vendor.config(name="good"), vendor.bad_config(name="bad")
        config = write_config(tmp_path, *tables)
        done = await run_cli("check", "--config", config, "--data-dir", tmp_path)
    assert re.findall(r"^(good|bad)\b.*: (ok|FAILED)$", done.out, re.MULTILINE) == [
        ("good", "ok"),
        ("bad", "FAILED"),
    ]
    assert (done.status, len(vendor.tasks)) == (1, 1)
    assert "watching" not in done.out


@pytest.mark.parametrize("service", ["other", "siliconflow"])
async def test_a_file_goes_in_pieces_and_its_silent_ones_stay_here(tmp_path, service):
    rounds = (speak(TEXT) + silence(5))[: 5 * 32000] * 3
    path = write_sound(tmp_path / "talk.wav", rounds + silence(40) + rounds)
    async with strict("openai", service=service) as vendor:
        config = write_config(tmp_path, vendor.config(), **PATIENT)
        places = "--config", config, "--data-dir", tmp_path
        done = await run_cli("transcribe", *places, "--language", "zh", "--format", "srt", path)
    assert (done.status, "".join(filter(str.isalpha, done.out))) == (0, TEXT * 6), done
    assert len(vendor.tasks) == 3
    # Only Whisper tells when each sentence was said.
    assert service != "other" or "00:00:55,000 -->" in done.out
