"""With `end_of_turn = "server"`, through real sockets. The waits themselves are in the tables."""

import asyncio
import math
from dataclasses import replace

import numpy as np
import pytest

from tests.fakes import FAKES, silence, speak
from tests.fakes.mixing import chime
from tests.fakes.recordings import to_pcm
from tests.providers.harness import english
from tests.support import Client, ask, embedded, until
from wyoming_cloudasr.recognition.turn import thresholds

from .lineup import PATIENT, pair
from .microphone import talk_to
from .turns import COMMAND, HESITANT, LEAD, SERVER, TEXT, ending_turns, seconds, with_grammar


def bare(text):
    return text.rstrip("。")


async def test_every_vendor_gets_a_command_once_and_waits_for_a_hesitation(tmp_path):
    async def check(kind):
        async with ending_turns(tmp_path / kind, kind) as server:
            heard = await talk_to(server, COMMAND)
            assert (kind, bare(heard.text), server.vendor.task_count) == (kind, TEXT, 1)
            assert (kind, bare((await talk_to(server, HESITANT)).text)) == (kind, TEXT)
            assert server.recognizer.providers[0].state == "ok"
            assert not server.recognizer.last.failures
            return server.vendor.task_count

    counts = dict(zip(FAKES, await asyncio.gather(*map(check, FAKES)), strict=True))
    assert counts["dashscope"] == counts["huawei"] == 3


async def test_the_embedded_engine_hears_real_speech_to_its_end(tmp_path):
    pcm = english("beckett")[: 3 * 32000]
    async with embedded(tmp_path, {"type": "offline"}, **SERVER | {"language": "en"}) as server:
        whole = (await ask(server, pcm + silence(0.4), "en-US")).text
        heard = await talk_to(server, pcm, "en-US")
    assert heard.text.lower().split()[:2] == whole.lower().split()[:2] != []
    assert len(heard.text.split()) == len(whole.split())


async def test_the_task_is_finished_before_the_turn_and_a_replay_starts_from_the_beginning(
    tmp_path,
):
    async with ending_turns(tmp_path) as server:
        assert (await talk_to(server, HESITANT)).text == TEXT
        first, second = server.vendor.tasks
        assert first.finished
        assert first.seconds < seconds(LEAD + speak("打开")) + 1.4
        assert second.audio.startswith(HESITANT)
        used = server.recognizer.ledger.this_month("dashscope")
        assert (used.calls, used.seconds) == (
            2,
            math.ceil(first.seconds) + math.ceil(second.seconds),
        )


async def test_replays_stop_once_they_have_used_what_was_saved(tmp_path):
    slow_start = silence(3) + HESITANT
    async with ending_turns(tmp_path) as server:
        for calls in (2, 3):
            assert (await talk_to(server, slow_start)).text == TEXT
            assert server.vendor.task_count == calls


@pytest.mark.parametrize("cap", [{"monthly_calls": 1}, {"monthly_minutes": 0.02}])
async def test_a_cap_never_refuses_the_second_half_of_a_command(tmp_path, cap):
    async with ending_turns(tmp_path, options=cap) as server:
        assert (await talk_to(server, HESITANT)).text == TEXT
        assert server.vendor.task_count == 1


async def test_a_backup_that_answered_early_gets_the_replay(tmp_path):
    async with pair(tmp_path, end_of_turn="server") as server:
        await with_grammar(server)
        server.main.inject("reset", "audio")
        assert (await talk_to(server, HESITANT)).text == TEXT
        assert [name for name, _ in server.recognizer.last.failures] == ["main"]
        assert (server.main.task_count, server.backup.task_count) == (1, 2)


async def test_a_failed_replay_is_an_error_and_not_half_a_command(tmp_path):
    async with ending_turns(tmp_path) as server:
        talking = asyncio.create_task(talk_to(server, HESITANT))
        await until(lambda: server.vendor.task_count)
        server.vendor.inject("billing", "start", times=None)
        assert (await talking).code == "billing"


@pytest.mark.parametrize("kind", ["dashscope", "openai"])
async def test_a_false_wake_up_ends_empty(tmp_path, kind):
    room = np.random.default_rng(0).normal(0, 50, 16000 * 8)
    room[: len(chime())] += chime() * 6000
    async with ending_turns(tmp_path, kind) as server:
        server.vendor.teach(english("beckett"), "never said")
        server.vendor.inject("stalled", "finish")
        heard = await talk_to(server, to_pcm(room))
        assert (heard.text, server.vendor.task_count <= 1) == ("", True)
        assert 4 < heard.seconds < 5.5


async def test_talk_that_never_ends_is_capped(tmp_path, monkeypatch):
    patience = replace(thresholds.PATIENCE["normal"], cap_ms=3000)
    monkeypatch.setitem(thresholds.PATIENCE, "normal", patience)
    async with ending_turns(tmp_path) as server:
        heard = await talk_to(server, LEAD + speak("山" * 100))
    assert 8 <= heard.text.count("山") <= 12


@pytest.mark.parametrize("speed", [None, 2])
async def test_audio_faster_than_real_time_is_transcribed_whole(tmp_path, speed):
    async with ending_turns(tmp_path) as server:
        answer = await ask(server, COMMAND + silence(5) + speak("吧") + silence(0.3), speed=speed)
        assert (answer.text, server.vendor.task_count) == (TEXT + "吧", 1)


async def test_a_stream_that_opens_with_buffered_audio_is_still_ended(tmp_path):
    async with ending_turns(tmp_path) as server, Client(server.uri) as client:
        await client.begin()
        await client.send_audio(COMMAND)
        microphone = asyncio.create_task(client.send_audio(silence(60), speed=1))
        assert (await client.answer()).text == TEXT
        microphone.cancel()


@pytest.mark.parametrize(("more", "text"), [(b"", "打开"), (speak("灯"), "打开灯")])
async def test_audio_stop_ends_a_turn_whose_task_was_finished_early(tmp_path, more, text):
    async with ending_turns(tmp_path, patience="relaxed") as server, Client(server.uri) as client:
        await client.begin()
        await client.send_audio(LEAD + speak("打开"), speed=1)
        while not (server.vendor.tasks and server.vendor.tasks[0].finished):
            await client.send_audio(silence(0.1), speed=1)
        await client.send_audio(more)
        await client.stop()
        assert (await client.answer()).text == text
        assert server.vendor.task_count == 1 + bool(more)


async def test_silence_that_was_never_sent_does_not_clear_a_bad_key(tmp_path):
    async with (
        FAKES["openai"]() as vendor,
        embedded(tmp_path, vendor.bad_config(), **PATIENT) as server,
    ):
        assert (await ask(server, COMMAND)).code == "credentials"
        assert (await ask(server, silence(1))).text == ""
        assert server.recognizer.providers[0].state == "credentials"
