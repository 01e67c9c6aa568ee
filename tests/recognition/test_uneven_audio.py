"""A turn ends, and is not cut, when its audio stalls, runs fast or comes in a burst."""

import asyncio

import pytest

from tests.fakes import silence, speak
from tests.support import Client
from wyoming_cloudasr.recognition.turn import thresholds

from .microphone import PIPELINE_CHUNK, talk_to
from .turns import COMMAND, LEAD, TEXT, ending_turns, seconds

CAP_SECONDS = thresholds.PATIENCE["normal"].cap_ms / 1000


async def say(client, pcm):
    await client.send_audio(pcm, chunk=PIPELINE_CHUNK, speed=1)


# Vendors that stream, that bill by the call, and that say nothing until the audio ends.
@pytest.mark.parametrize("kind", ["dashscope", "huawei", "openai"])
async def test_audio_that_stops_after_a_whole_command_is_answered(tmp_path, kind):
    pcm = COMMAND + silence(0.1)
    async with ending_turns(tmp_path, kind) as server, Client(server.uri) as client:
        await client.begin()
        await say(client, pcm)
        async with asyncio.timeout(20):
            assert (await client.answer()).text.rstrip("。") == TEXT
        outcome = server.recognizer.last
        assert (outcome.ended_by, outcome.audio_seconds) == ("stall", seconds(pcm))
        assert server.vendor.task_count == 1


@pytest.mark.parametrize(
    ("first", "stall", "rest"),
    [
        pytest.param(TEXT, 1.4, "吧", id="short, after a whole command"),
        pytest.param("打开", thresholds.STALL_SECONDS + 1, "客厅灯", id="long, after half of one"),
    ],
)
async def test_a_stall_cuts_nothing(tmp_path, first, stall, rest):
    async with ending_turns(tmp_path) as server, Client(server.uri) as client:
        await client.begin()
        await say(client, LEAD + speak(first))
        await asyncio.sleep(stall)
        await client.send_audio(speak(rest), chunk=PIPELINE_CHUNK)
        microphone = asyncio.create_task(say(client, silence(30)))
        try:
            assert (await client.answer()).text == first + rest
        finally:
            microphone.cancel()


@pytest.mark.parametrize(
    "pace", [{"speed": 1.2}, {"speed": 3}, {"burst": 2}, {"burst": 2, "speed": 1.2}], ids=str
)
async def test_a_pipeline_that_is_ahead_of_the_clock_is_ended(tmp_path, pace):
    async with ending_turns(tmp_path) as server:
        assert (await talk_to(server, COMMAND, **pace)).text == TEXT
        assert server.recognizer.last.audio_seconds < seconds(COMMAND) + 3


@pytest.mark.parametrize("pace", [{"speed": 4}, {"burst": 13}], ids=str)
async def test_endless_talk_from_such_a_pipeline_ends_at_the_cap(tmp_path, pace):
    async with ending_turns(tmp_path) as server:
        heard = await talk_to(server, LEAD + speak("山" * 200), **pace)
        outcome = server.recognizer.last
    assert outcome.ended_by == "cap"
    assert CAP_SECONDS <= outcome.audio_seconds < CAP_SECONDS + 2
    assert heard.text.startswith("山" * 59)


async def test_a_burst_that_is_longer_than_the_cap_is_ended(tmp_path):
    async with ending_turns(tmp_path) as server:
        heard = await talk_to(server, LEAD + speak("山" * 250), burst=50)
        outcome = server.recognizer.last
    assert outcome.ended_by == "cap"
    assert outcome.audio_seconds < 52
    assert heard.text.startswith("山" * 59)
