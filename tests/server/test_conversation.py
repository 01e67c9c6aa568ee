import asyncio

import pytest
from wyoming.asr import Transcribe
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.event import Event
from wyoming.info import SelectProgram
from wyoming.ping import Ping

from tests.fakes import FakeDashScope, Timing, silence, speak
from tests.support import Client, ask, embedded, until
from tests.support.sound import to_pcm, to_samples, write_sound
from wyoming_cloudasr.commands.repair.repairer import Repairer
from wyoming_cloudasr.recognition.decisions import failover

LIGHT = speak("打开客厅的灯")


async def test_info_is_what_home_assistant_needs(start):
    async with start() as server, Client(server.uri) as client:
        (program,) = (await client.describe()).asr
    (model,) = program.models
    assert (program.name, model.name) == ("cloudasr", "dashscope")
    assert program.installed and model.installed
    assert program.requires_external_vad and program.supports_transcript_streaming
    assert {"zh-CN", "zh-TW", "zh-HK", "en-US", "en-GB"} <= set(model.languages)
    assert "zh" not in model.languages


async def test_ping_is_answered_and_unknown_events_are_ignored(start):
    async with start() as server, Client(server.uri) as client:
        await client.send(Event("synthesize", {"text": 1}, b"x"), Ping("你好"))
        assert await client.read() == Event("pong", {"text": "你好"})


async def test_text_streams_while_the_person_speaks(start, vendor):
    async with start() as server, Client(server.uri) as client:
        await client.begin()
        await client.send_audio(LIGHT)
        assert await client.read() == Event("transcript-start", {"language": "zh-CN"})
        assert "打开客厅的灯".startswith((await client.read()).data["text"])
        await client.stop()
        answer = await client.answer()
    assert answer.types[-2:] == ["transcript", "transcript-stop"]
    assert (answer.text, answer.language) == ("打开客厅的灯", "zh-CN")
    assert vendor.tasks[0].audio == LIGHT


@pytest.mark.parametrize(
    "audio", [(8000, 2, 1), (22050, 1, 1), (44100, 2, 2), (48000, 3, 6), (192000, 4, 8)]
)
async def test_any_pcm_in_chunks_that_end_mid_sample(start, audio):
    rate, width, channels = audio
    async with start() as server:
        pcm = to_pcm(to_samples(LIGHT, rate), width, channels)
        assert (await ask(server, pcm, audio=audio, chunk=rate // 7 * 2 + 1)).text == "打开客厅的灯"


async def test_a_wav_header_does_not_reach_the_vendor(start, vendor, tmp_path):
    header = write_sound(tmp_path / "a.wav", LIGHT).read_bytes()[:44]
    async with start() as server:
        await ask(server, header + LIGHT, chunk=4096)
    assert vendor.tasks[0].audio == LIGHT


@pytest.mark.parametrize(
    "opening",
    [
        [],
        [Transcribe()],
        [AudioStart(16000, 2, 1)],
        [AudioStart(16000, 2, 1), Transcribe(language="zh")],
    ],
)
async def test_the_opening_events_may_be_missing(start, opening):
    async with start() as server, Client(server.uri) as client:
        for _ in range(2):
            await client.send(*opening, AudioChunk(16000, 2, 1, LIGHT), AudioStop())
            answer = await client.answer()
            assert (answer.text, answer.language) == ("打开客厅的灯", "zh-CN")


async def test_silence_and_no_audio_give_an_empty_transcript(start, vendor):
    async with start() as server, Client(server.uri) as client:
        await client.stop()
        assert (await client.answer()).text == ""
        assert (await client.say(b"")).text == ""
        assert not vendor.tasks
        for seconds in (0.05, 1):
            assert (await client.say(silence(seconds))).text == ""


async def test_utterances_sent_ahead_are_answered_once_each_and_in_order(tmp_path):
    texts = ["一号灯", "", "二号灯", "三号灯"]
    async with (
        FakeDashScope(Timing(finalise=0.1)) as vendor,
        embedded(tmp_path, vendor.config()) as server,
        Client(server.uri) as client,
    ):
        for text in texts:
            await client.begin()
            await client.send_audio(speak(text))
            if text != "二号灯":
                await client.send(AudioStop(), AudioStop())
        assert [(await client.answer()).text for _ in texts] == texts
        await client.send(Ping())
        assert (await client.read()).type == "pong"


async def test_many_clients_at_once_get_their_own_words(start):
    texts = [f"打开{number}号灯" for number in "一二三四五六七八九十"] * 2
    async with start(start_stall=30, finish_stall=30, answer_timeout=30) as server:
        answers = await asyncio.gather(*(ask(server, speak(text), speed=4) for text in texts))
    assert [answer.text for answer in answers] == texts


@pytest.mark.parametrize("language", ["zh", "zh_cn", "zh-Hans", "ZH-CN"])
async def test_a_language_in_any_spelling(start, vendor, language):
    async with start() as server:
        assert (await ask(server, LIGHT, language)).language == "zh-CN"
    assert vendor.tasks[0].params["language_hints"] == ["zh"]


async def test_the_configured_language_stands_in_for_the_clients(start, vendor):
    async with start(language="EN_gb") as server:
        assert (await ask(server, speak("lights on"), None)).language == "en-GB"
    assert vendor.tasks[0].params["language_hints"] == ["en"]


async def test_an_error_reaches_a_client_that_reads_only_after_it_stops_then_the_close(start):
    async with start() as server, Client(server.uri) as client:
        answer = await client.say(LIGHT, "tlh", speed=1)
        assert await client.read() is None
    assert answer.code == "unsupported_language"
    assert "zh-CN, zh-TW" in answer.error


async def test_a_name_picks_a_provider(tmp_path, vendor):
    async with (
        FakeDashScope() as second,
        embedded(tmp_path, vendor.config(), second.config(name="second")) as server,
        Client(server.uri) as client,
    ):
        await client.say(LIGHT, name="second")
        await client.send(SelectProgram("second"))
        await client.say(LIGHT)
        assert (len(vendor.tasks), len(second.tasks)) == (0, 2)
        await client.send(SelectProgram("cloudasr"))
        await client.say(LIGHT)
        assert (len(vendor.tasks), len(second.tasks)) == (1, 2)
        answer = await client.say(LIGHT, name="third")
    assert answer.code == "unknown_provider"
    assert "dashscope, second" in answer.error


async def test_with_no_provider_the_server_describes_itself_and_says_what_to_do(tmp_path):
    async with embedded(tmp_path) as server, Client(server.uri) as client:
        assert (await client.describe()).asr[0].installed
        answer = await client.say(LIGHT)
    assert answer.code == "no_provider"
    assert "Home Assistant" in answer.error


async def test_at_the_limit_what_was_heard_is_the_one_answer(start, vendor):
    async with start(max_utterance=2) as server, Client(server.uri) as client:
        await client.begin()
        await client.send_audio(LIGHT + silence(1) + speak("关闭窗帘"))
        assert (await client.answer()).text == "打开客厅的灯"
        await client.send_audio(LIGHT)
        await client.stop()
        assert (await client.say(speak("谢谢"))).text == "谢谢"
    assert len(vendor.tasks[0].audio) == 64000


@pytest.mark.parametrize("has_stopped", [False, True])
async def test_a_client_that_leaves_cancels_its_task(start, vendor, has_stopped):
    vendor.inject("stalled", "finish")
    async with start(answer_timeout=100, start_stall=60, finish_stall=100) as server:
        async with Client(server.uri) as client:
            await client.begin()
            await client.send_audio(LIGHT)
            await until(lambda: vendor.tasks and vendor.tasks[0].audio)
            if has_stopped:
                await client.stop()
                await until(lambda: vendor.fired)
        await until(lambda: vendor.open_connections == 0)
    assert len(vendor.tasks) == 1


async def test_a_burst_gets_more_time_than_a_live_stream(tmp_path):
    async with (
        FakeDashScope(Timing(finalise=1.5)) as vendor,
        embedded(tmp_path, vendor.config(), answer_timeout=0.5, finish_stall=100) as server,
    ):
        assert (await ask(server, silence(20) + LIGHT)).text == "打开客厅的灯"
        assert (await ask(server, speak("开灯"), speed=1)).code == "timeout"


@pytest.mark.parametrize(
    ("settings", "request_names", "text"),
    [
        ({"names": ["筒灯"]}, {}, "打开筒灯"),
        ({}, {"transcript_names": ["筒灯"]}, "打开筒灯"),
        ({}, {"transcript_terms": ["筒灯"]}, "打开筒灯"),
        ({"names": ["筒灯"], "text": "verbatim"}, {}, "打开桶灯"),
    ],
)
async def test_commands_are_repaired_with_the_known_names(start, settings, request_names, text):
    async with start(**settings) as server:
        assert (await ask(server, speak("打开桶灯"), **request_names)).text == text


async def test_a_fault_of_ours_costs_one_utterance_and_shows_no_text(start, monkeypatch, caplog):
    def broken(*_):
        raise KeyError("sk-secret")

    async with start() as server:
        with monkeypatch.context() as patch:
            patch.setattr(failover, "step", broken)
            assert (await ask(server, LIGHT)).code == "internal"
        assert (await ask(server, LIGHT)).text == "打开客厅的灯"
    assert "KeyError at" in caplog.text
    assert "sk-secret" not in caplog.text


async def test_without_its_tables_repair_is_off_and_transcription_goes_on(
    start, monkeypatch, caplog
):
    def missing(*_):
        raise FileNotFoundError("pinyin_dict.json")

    monkeypatch.setattr(Repairer, "__init__", missing)
    async with start(names=["筒灯"]) as server:
        assert (await ask(server, speak("打开桶灯"))).text == "打开桶灯"
    assert "Command repair is off" in caplog.text
