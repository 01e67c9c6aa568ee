"""What every provider must do. Each case goes through the Wyoming port and a strict fake."""

import asyncio
import re

import pytest

from tests.fakes import FAKES, STREAMING, Timing, silence, speak
from tests.support import Client, ask, embedded, until

from .harness import (
    CLOUD,
    COMMAND,
    PATIENT,
    TEXT,
    TWO,
    TWO_TEXT,
    assert_whole,
    english,
    failure_of,
    run_job,
    served,
    strict,
)

every_vendor = pytest.mark.parametrize("kind", FAKES)
QUIRKS = [(kind, quirk) for kind, fake in FAKES.items() for quirk in sorted(fake.QUIRKS)]


async def assert_heard(vendor, server, pcm, text, **options):
    count = len(vendor.tasks)
    answer = await ask(server, pcm, **options)
    assert (answer.text, answer.error) == (text, None)
    await until(lambda: vendor.tasks[-1].finished)
    assert len(vendor.tasks) == count + 1
    assert_whole(vendor.tasks[-1], pcm)
    return answer


@every_vendor
async def test_one_sentence_spoken_live(tmp_path, kind):
    async with served(tmp_path, kind) as (vendor, server):
        answer = await assert_heard(vendor, server, COMMAND, TEXT, chunk=320, speed=5)
    assert answer.language == "zh-CN"


@pytest.mark.parametrize("kind", STREAMING)
async def test_audio_is_forwarded_before_the_stop(tmp_path, kind):
    async with served(tmp_path, kind) as (vendor, server), Client(server.uri) as client:
        await client.begin()
        await client.send_audio(COMMAND)
        await until(lambda: vendor.tasks and len(vendor.tasks[0].audio) > len(COMMAND) - 3200)
        assert not vendor.tasks[0].finished
        await client.stop()
        assert (await client.answer()).text == TEXT


@every_vendor
async def test_several_sentences(tmp_path, kind):
    spaced = speak("lights on") + silence(1.5) + speak("door shut") + silence(1)
    async with served(tmp_path, kind) as (vendor, server):
        await assert_heard(vendor, server, TWO, TWO_TEXT)
        await assert_heard(vendor, server, spaced, "lights on door shut")
        await assert_heard(vendor, server, (speak("大点") + silence(1.5)) * 2, "大点大点")
    assert len(vendor.tasks[0].sentences) == 2


@every_vendor
@pytest.mark.parametrize("seconds", [0.001, 0.1, 2])
async def test_silence(tmp_path, kind, seconds):
    async with served(tmp_path, kind) as (vendor, server):
        answer = await ask(server, silence(seconds))
        assert (answer.text, answer.error) == ("", None)
        assert len(vendor.tasks) <= 1
        await assert_heard(vendor, server, COMMAND, TEXT)


@every_vendor
async def test_no_audio(tmp_path, kind):
    async with served(tmp_path, kind) as (vendor, server):
        assert (await ask(server, b"")).text == ""
        assert (await run_job(vendor.config(), b"")).heard.text == ""
    assert not any(task.audio for task in vendor.tasks)
    # iLiveData's socket is its task.
    assert kind == "ilivedata" or not vendor.tasks


@every_vendor
@pytest.mark.parametrize("scrap", [2, 318, 642, 3198])
async def test_stop_mid_frame(tmp_path, kind, scrap):
    speech = speak(TEXT)
    pcm = bytes(3200 - len(speech) % 3200 + scrap) + speech
    async with served(tmp_path, kind) as (vendor, server):
        await assert_heard(vendor, server, pcm, TEXT, chunk=333)


@every_vendor
async def test_burst(tmp_path, kind):
    async with served(tmp_path, kind, Timing(round_trip=0.02, finalise=0.02)) as (vendor, server):
        await assert_heard(vendor, server, TWO * 6, TWO_TEXT * 6, chunk=len(TWO) * 6)


@every_vendor
async def test_slow_start(tmp_path, kind):
    async with served(tmp_path, kind, Timing(round_trip=0.05, start=0.5)) as (vendor, server):
        await assert_heard(vendor, server, COMMAND, TEXT)


@every_vendor
async def test_utterances_at_once_keep_their_own_words(tmp_path, kind):
    texts = [f"打开{room}的灯" for room in ("客厅", "厨房", "卧室", "书房", "阳台", "车库")]
    async with served(tmp_path, kind, Timing(round_trip=0.01)) as (_, server):
        for _ in range(2):
            asked = (ask(server, speak(text) + silence(1), speed=20) for text in texts)
            assert [answer.text for answer in await asyncio.gather(*asked)] == texts
            texts.reverse()


@every_vendor
@pytest.mark.parametrize("stage", ["connect", "start", "audio", "finish"])
async def test_cancellation(tmp_path, kind, stage):
    async with served(tmp_path, kind) as (vendor, server):
        vendor.inject("stalled", stage)
        async with Client(server.uri) as client:
            await client.begin()
            await client.send_audio(speak(TEXT))
            if stage == "finish" or kind not in STREAMING:
                await client.stop()
            await until(lambda: vendor.fired)
        await until(lambda: not vendor.open_connections)
        assert all(task.abandoned or task.finished for task in vendor.tasks)
        assert server.recognizer.providers[0].state == "ok"
        await assert_heard(vendor, server, TWO, TWO_TEXT)


@every_vendor
async def test_bad_credentials(tmp_path, kind):
    async with strict(kind) as vendor, embedded(tmp_path, vendor.bad_config(), **PATIENT) as server:
        answer = await ask(server, COMMAND)
    assert answer.text is None
    assert answer.code == ("credentials" if kind in CLOUD else "unavailable")
    assert "Check " in answer.error
    assert not vendor.tasks
    assert vendor.connections <= 1


@every_vendor
@pytest.mark.parametrize("stage", ["audio", "finish"])
async def test_a_drop_is_an_error_and_never_half_a_command(kind, stage):
    async with strict(kind) as vendor:
        vendor.inject("reset", stage, after=1)
        assert (await failure_of(vendor.config(), TWO)).code == "unavailable"


@every_vendor
async def test_after_a_drop_the_audio_is_sent_again_whole(tmp_path, kind):
    async with served(tmp_path, kind) as (vendor, server):
        vendor.inject("reset", "audio")
        assert (await ask(server, TWO)).text == TWO_TEXT
        await until(lambda: vendor.tasks[-1].finished)
    assert len(vendor.tasks) == 2
    assert_whole(vendor.tasks[1], TWO)


@every_vendor
@pytest.mark.parametrize("fault", ["garbage", "oversized"])
@pytest.mark.parametrize("stage", ["start", "audio"])
async def test_malformed_messages(kind, fault, stage):
    async with strict(kind) as vendor:
        vendor.inject(fault, stage)
        assert (await failure_of(vendor.config())).code == "protocol"


@pytest.mark.parametrize(("kind", "quirk"), QUIRKS)
async def test_unknown_duplicate_null_filled_and_other_odd_messages(kind, quirk):
    async with strict(kind) as vendor:
        vendor.quirks.add(quirk)
        assert (await run_job(vendor.config(), TWO)).heard.text == TWO_TEXT
        assert_whole(vendor.tasks[0], TWO)


@pytest.mark.parametrize("kind", [kind for kind in CLOUD if kind in STREAMING])
async def test_fields_of_the_wrong_type_are_passed_over(kind):
    def junk(value):
        output = dict.fromkeys(("sentence", "transcription", "translations"), value)
        return [
            {"header": value, "payload": value, "resp_type": value, "method": value},
            {
                "header": {"event": "result-generated"},
                "payload": {"output": {"action": "recognize-result", **output}, "usage": value},
            },
            {"resp_type": "RESULT", "segments": value, "method": "recognizedResult", "asr": value},
            {"audio_info": value, "result": {"utterances": value and {}, "additions": value}},
            {"tokens": value, "final_audio_proc_ms": [value], "finished": [value]},
            {"type": "Results", "channel": {"alternatives": value}, "is_final": [value]},
        ]

    noise = [message for value in (None, 7, True, [None], {"text": 7}) for message in junk(value)]
    async with strict(kind) as vendor:
        vendor.rewrite = lambda message: [*noise, message]
        assert (await run_job(vendor.config(), TWO)).heard.text == TWO_TEXT


async def test_the_embedded_engine_in_the_cases_that_need_no_vendor(tmp_path):
    speech = english("beckett")

    async def words(pcm, **options):
        return re.findall("[a-z]+", (await ask(server, pcm, "en-US", **options)).text.lower())

    async with embedded(tmp_path, {"type": "offline"}, **PATIENT) as server:
        # The first also meets a slow start, since the model is still loading.
        sentences = await words(speech, chunk=len(speech))
        assert sentences[:2] == ["ever", "tried"]
        assert sentences[-2:] == ["fail", "better"]
        assert await words(speech + b"\0", chunk=333) == sentences
        assert await words(silence(2)) == await words(silence(0.001)) == await words(b"") == []
        for stops in (False, True):
            async with Client(server.uri) as client:
                await client.begin("en-US")
                await client.send_audio(speech[:64000])
                if stops:
                    await client.stop()
        assert await asyncio.gather(words(speech), words(silence(1))) == [sentences, []]
