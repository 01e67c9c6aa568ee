import asyncio

import numpy as np
import pytest

from tests.fakes import FAKES, FakeDashScope, ScriptedEar, Word, silence, speak
from tests.fakes.recordings import in_a_room, samples, to_pcm
from tests.providers.harness import english
from tests.support import Client, embedded, until
from wyoming_cloudasr.recognition.turn import thresholds

from .microphone import talk_to

TEXT = "打开客厅的灯"
EARLY = {"early_answer": True, "early_answer_wait": 0.1}
PATIENT = {"start_stall": 60, "finish_stall": 60, "text": "verbatim"}
DIN = to_pcm(np.random.default_rng(0).normal(0, 1500, 1600))


async def begin_with(client, pcm):
    await client.begin()
    await client.send_audio(pcm)


@pytest.mark.parametrize("kind", ["dashscope", "gummy", "tingwu", "ilivedata"])
async def test_it_answers_in_noise_with_no_stop(tmp_path, kind):
    async def keep_sending():
        while True:
            await client.send_audio(DIN, speed=1)

    async with (
        FAKES[kind]() as vendor,
        embedded(tmp_path, vendor.config(), **EARLY, **PATIENT) as server,
        Client(server.uri) as client,
    ):
        vendor.ear = lambda: ScriptedEar([Word(TEXT, 500, 2000)])
        assert (await client.describe()).asr[0].requires_external_vad
        await begin_with(client, in_a_room(speak(TEXT), gain=1, snr_db=5))
        sender = asyncio.create_task(keep_sending())
        try:
            async with asyncio.timeout(30):
                assert (await client.answer()).text == TEXT
            # The noise that still comes is not paid for.
            await until(lambda: vendor.tasks[0].finished)
        finally:
            sender.cancel()
        assert (vendor.task_count, vendor.violations) == (1, [])


@pytest.mark.parametrize(
    ("kind", "settings", "pause"),
    [
        pytest.param("dashscope", {"early_answer_wait": 0.1}, 1, id="off by default"),
        pytest.param("dashscope", EARLY, 0.3, id="open sentence"),
        pytest.param("dashscope", EARLY | {"early_answer_wait": 10}, 1, id="within the wait"),
        pytest.param("huawei", EARLY, 1, id="huawei"),
    ],
)
async def test_it_lets_the_speaker_go_on(tmp_path, kind, settings, pause):
    async with (
        FAKES[kind]() as vendor,
        embedded(tmp_path, vendor.config(), **settings, **PATIENT) as server,
        Client(server.uri) as client,
    ):
        await begin_with(client, speak(TEXT) + silence(pause))
        await until(lambda: vendor.tasks and vendor.tasks[0].seconds > 1.5)
        await asyncio.sleep(0.5)
        await client.send_audio(speak("吧") + silence(1))
        await client.stop()
        assert (await client.answer()).text == TEXT + "吧"


async def test_noise_alone_gets_no_early_answer(tmp_path):
    async with (
        FakeDashScope() as vendor,
        embedded(tmp_path, vendor.config(), **EARLY, **PATIENT) as server,
        Client(server.uri) as client,
    ):
        vendor.ear = lambda: ScriptedEar([Word(TEXT, 2100, 2500)])
        await begin_with(client, DIN * 20)
        await until(lambda: vendor.tasks and vendor.tasks[0].seconds == 2)
        await asyncio.sleep(0.5)
        await client.send_audio(DIN * 10)
        await client.stop()
        assert (await client.answer()).text == TEXT


async def test_a_client_that_reads_only_after_it_stops_gets_each_answer_once(tmp_path):
    async with (
        FakeDashScope() as vendor,
        embedded(tmp_path, vendor.config(), **EARLY, **PATIENT) as server,
        Client(server.uri) as client,
    ):
        for count, text in enumerate([TEXT, "关灯"], 1):
            await begin_with(client, speak(text) + silence(1))
            await until(lambda count=count: server.recognizer.utterances == count)
            await client.send_audio(speak("电视的声音") + silence(1))
            await client.stop()
            answer = await client.answer()
            assert (answer.text, answer.types.count("transcript")) == (text, 1)
        # Nothing else is waiting to be read.
        assert (await client.describe()).asr
        assert (vendor.task_count, vendor.violations) == (2, [])


async def test_it_waits_longer_after_a_closed_sentence_that_is_unfinished(tmp_path, monkeypatch):
    monkeypatch.setattr(thresholds, "EARLY_UNFINISHED_SECONDS", 60)
    async with (
        FakeDashScope() as vendor,
        embedded(tmp_path, vendor.config(), **EARLY, **PATIENT, names=["客厅"]) as server,
        Client(server.uri) as client,
    ):
        await begin_with(client, speak("打开") + silence(1))
        await until(lambda: vendor.tasks and vendor.tasks[0].sentences)
        await asyncio.sleep(1.5)
        await client.send_audio(speak("客厅的灯") + silence(1))
        assert (await client.answer()).text == TEXT


async def test_it_answers_through_faint_chatter_that_the_vendor_leaves_out(tmp_path):
    command, voice = english("beckett")[:40000], samples(english("two_cities"))
    chatter = sum(voice[start : start + 16000 * 20] for start in (20_000, 90_000, 170_000))
    chatter *= samples(command).std() / chatter.std() / 6
    async with (
        FakeDashScope() as vendor,
        embedded(tmp_path, vendor.config(), **EARLY, **PATIENT) as server,
    ):
        vendor.ear = lambda: ScriptedEar([Word(TEXT, 300, 1250)])
        heard = await talk_to(server, command + to_pcm(chatter))
    assert heard.text == TEXT
    assert heard.seconds < 12
