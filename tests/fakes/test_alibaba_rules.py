"""DashScope, Gummy and Tingwu refuse what their documents forbid, and do what they promise."""

import uuid

import pytest
from websockets.exceptions import ConnectionClosedOK

from . import FAKES, FakeDashScope, FakeGummy, FakeTingwu, Timing, silence, speak, translated
from .clients import CLIENTS, DashScopeClient, GummyClient, RefusalError, TingwuClient, post
from .vocabulary import PATH

MESSAGE_MODEL = "qwen-audio-3.1-asr-flash-message"
INVALID = "InvalidParameter"
TRANSLATE = {"translation_enabled": True}


@pytest.mark.parametrize(
    ("kind", "params", "code"),
    [
        ("dashscope", {"max_sentence_silence": 199}, INVALID),
        ("dashscope", {"heartbeat": "true"}, INVALID),
        ("dashscope", {"vocabulary": {"筒灯": 4}}, INVALID),
        ("dashscope", {"language_hints": ["yue"]}, INVALID),
        ("dashscope", {"format": "flac"}, "UNSUPPORTED_FORMAT"),
        ("dashscope", {"model": "paraformer-realtime-8k-v2"}, INVALID),
        ("dashscope", {"model": "paraformer-realtime-v2", "speech_noise_threshold": 0}, INVALID),
        ("dashscope", {"model": MESSAGE_MODEL, "language_hints": ["zh"]}, INVALID),
        ("dashscope", {"model": MESSAGE_MODEL, "vocabulary": {"灯" * 16: 4}}, INVALID),
        ("gummy", {"sample_rate": 8000}, INVALID),
        ("gummy", {"transcription_enabled": False}, INVALID),
        ("gummy", {**TRANSLATE, "translation_target_languages": ["en", "ja"]}, INVALID),
        (
            "gummy",
            {**TRANSLATE, "source_language": "de", "translation_target_languages": ["ja"]},
            INVALID,
        ),
        ("tingwu", {"model": "zh"}, INVALID),
        ("tingwu", {"translationEnabled": True, "translationTargetLang": ["zh"]}, INVALID),
        ("tingwu", {"model": "cn", "languageHints": ["en"]}, INVALID),
    ],
)
async def test_forbidden_parameters(kind, params, code):
    async with FAKES[kind]() as vendor:
        with pytest.raises(RefusalError, match=code):
            await CLIENTS[kind](vendor, **params).recognise(speak("灯"))
        assert len(vendor.violations) == 1


async def audio_before_the_go_ahead(client):
    client.vendor.timing = Timing(start=0.5)
    await client.send(client.start_command())
    await client.send(bytes(3200))


async def two_tasks_at_once(client):
    await client.start()
    await client.send(client.start_command())


async def a_used_task_id(client):
    await client.start()
    await client.send_audio(silence(0.5))
    await client.finish()
    await client.send(client.start_command())


async def finishing_another_task(client):
    await client.start()
    client.task_id = "z" + client.task_id[1:]
    await client.send(client.finish_command())


async def a_task_id_of_twenty(client):
    client.task_id = "a" * 20
    await client.send(client.start_command())


async def no_input(client):
    command = client.start_command()
    del command["payload"]["input"]
    await client.send(command)


@pytest.mark.parametrize("kind", ["dashscope", "gummy", "tingwu"])
@pytest.mark.parametrize(
    "mistake",
    [
        audio_before_the_go_ahead,
        two_tasks_at_once,
        a_used_task_id,
        finishing_another_task,
        a_task_id_of_twenty,
        no_input,
    ],
)
async def test_forbidden_sequences_fail_and_close(kind, mistake):
    async with FAKES[kind]() as vendor, CLIENTS[kind](vendor) as client:
        await mistake(client)
        with pytest.raises(RefusalError):
            await client.until("done")
        with pytest.raises(ConnectionClosedOK):
            await client.receive()
        assert len(vendor.violations) == 1


async def test_a_trailing_slash_fails_only_after_the_start():
    async with FakeDashScope() as vendor:
        client = DashScopeClient(vendor)
        client.path += "/"
        async with client:
            await client.start()
            with pytest.raises(RefusalError, match=INVALID):
                await client.until("done")


async def test_an_unknown_model_must_be_listed():
    async with FakeDashScope() as vendor:
        client = DashScopeClient(vendor, model="next-year")
        with pytest.raises(RefusalError, match="ModelNotFound"):
            await client.recognise(speak("开灯"))
        vendor.extra_models.add("next-year")
        assert await client.recognise(speak("开灯")) == ["开灯"]


@pytest.mark.parametrize(("seconds", "code"), [(0, "NO_VALID_AUDIO_ERROR"), (0.1, "EmptyAudio")])
async def test_too_little_audio(seconds, code):
    async with FakeDashScope() as vendor:
        with pytest.raises(RefusalError, match=code):
            await DashScopeClient(vendor).recognise(silence(seconds))
        assert not vendor.violations


async def test_long_silence_needs_heartbeats():
    async with FakeDashScope() as vendor:
        vendor.silence_limit = 11
        client = DashScopeClient(vendor, heartbeat=True)
        assert await client.recognise(silence(12)) == []
        assert client.messages[1]["payload"]["output"]["sentence"]["heartbeat"]
        with pytest.raises(RefusalError, match="ResponseTimeout"):
            await DashScopeClient(vendor).recognise(silence(12))


@pytest.mark.parametrize(("pause_ms", "finals"), [(500, ["开灯", "好"]), (1300, ["开灯好"])])
async def test_the_client_sets_the_sentence_silence(pause_ms, finals):
    async with FakeDashScope() as vendor:
        client = DashScopeClient(vendor, max_sentence_silence=pause_ms)
        assert await client.recognise(speak("开灯") + silence(0.8) + speak("好")) == finals
        assert client.partials[:3] == ["", "开", "开灯"]


async def test_reuse_and_the_idle_limits():
    async with FakeDashScope() as vendor, DashScopeClient(vendor) as client:
        for text in ("开灯", "关灯"):
            client.task_id = str(uuid.uuid4())
            await client.start()
            await client.send_audio(speak(text))
            await client.finish()
            assert client.finals == {1: text}
        async with DashScopeClient(vendor) as busy:
            await busy.start()
            vendor.idle_limit = 0.05
            with pytest.raises(ConnectionClosedOK):
                await client.receive()
            await vendor.drop_idle()
            vendor.task_idle_limit = 0.05
            with pytest.raises(RefusalError, match="CLIENT_ERROR"):
                await busy.until("done")


@pytest.mark.parametrize(
    "change",
    [
        {"prefix": "Home"},
        {"vocabulary": [{"text": "one two three four five six seven eight", "weight": 4}]},
        {"vocabulary": [{"text": "灯", "weight": 50}]},
        {"vocabulary": [{"text": f"灯{number}", "weight": 4} for number in range(501)]},
    ],
)
async def test_forbidden_vocabularies(change):
    good = {"action": "create_vocabulary", "target_model": "gummy-realtime-v1", "prefix": "home"}
    good["vocabulary"] = [{"text": "筒灯", "weight": 4}]
    async with FakeGummy() as vendor:
        vendor.vocabulary_limit = 1
        with pytest.raises(RefusalError, match=INVALID):
            await post(vendor, PATH, {"model": "speech-biasing", "input": good | change})
        await post(vendor, PATH, {"model": "speech-biasing", "input": good})
        with pytest.raises(RefusalError, match="AllocationQuota"):
            await post(vendor, PATH, {"model": "speech-biasing", "input": good})


async def test_gummy_can_translate_without_transcribing():
    async with FakeGummy() as vendor:
        client = GummyClient(
            vendor, **TRANSLATE, transcription_enabled=False, translation_target_languages=["ja"]
        )
        assert await client.recognise(speak("开灯")) == []
        assert client.translations == {0: translated("开灯", "ja")}


async def test_gummy_chat_ends_after_one_sentence():
    async with FakeGummy() as vendor:
        client = GummyClient(vendor, model="gummy-chat-v1")
        assert await client.recognise(speak("开灯") + silence(1) + speak("好")) == ["开灯"]
        assert not vendor.violations


async def test_a_meeting_takes_one_socket_and_carries_on_when_resumed():
    async with FakeTingwu() as vendor:
        first, second = TingwuClient(vendor), TingwuClient(vendor)
        async with first:
            await first.start()
            second.data_id = first.data_id
            with pytest.raises(RefusalError, match="FrameSequenceIllegal"):
                await second.recognise(speak("好"))
            await first.send_audio(speak("开灯") + silence(0.52))
            await first.finish()
        vendor.quirks.add("repeats_old_text")
        await second.recognise(speak("关灯"))
        assert second.finals == {0: "开灯", 1: "关灯"}
        words = second.messages[-2]["payload"]["output"]["transcription"]["words"]
        assert words[0]["beginTime"] == 1000
        await second.create_task(dataId=second.data_id)
        assert vendor.minutes_ordered == [second.data_id]


@pytest.mark.parametrize("params", [{}, {"translationEnabled": False}])
async def test_the_app_translates_unless_told_not_to(params):
    async with FakeTingwu() as vendor:
        vendor.app_translates_to = "en"
        client = TingwuClient(vendor, **params)
        await client.recognise(speak("开灯"))
        assert client.translations == ({} if params else {0: translated("开灯", "en")})


async def test_tingwu_pings_and_then_drops_a_quiet_client():
    async with FakeTingwu() as vendor, TingwuClient(vendor) as client:
        await client.start()
        vendor.ping_interval = 0.05
        assert (await client.receive())["payload"]["output"] == {"action": "ping"}
        vendor.idle_limit = 0.05
        with pytest.raises(ConnectionClosedOK):
            await client.until("done")
