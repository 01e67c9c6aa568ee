"""A Wyoming server that answers at a pause, without waiting for `audio-stop`."""

import asyncio
import contextlib

import pytest
from wyoming.event import Event

from tests.fakes import FakeDashScope, Timing, silence, speak
from tests.support import Client, ask, embedded, until
from wyoming_cloudasr.audio.buffer import AudioBuffer

from .harness import PATIENT, assert_whole, run_job, strict

FIRST, SECOND = "关闭空调", "半小时以后"
PAUSE = silence(1)
OPENING = silence(0.3) + speak(FIRST) + PAUSE
BOTH = OPENING + speak(SECOND) + silence(0.2)
either_side = pytest.mark.parametrize("end_of_turn", ["client", "server"])


@contextlib.asynccontextmanager
async def hasty_upstream(*, says_so=False, work_seconds=0):
    async with strict("wyoming", Timing(finalise=work_seconds)) as upstream:
        upstream.answers_at_pause = True
        upstream.requires_external_vad = not says_so
        yield upstream


def server_for(folder, end_of_turn, *vendors):
    """It is relaxed, so that the upstream is the first to take a pause for the end."""
    tables = [vendor.config() for vendor in vendors]
    return embedded(folder, *tables, end_of_turn=end_of_turn, patience="relaxed", **PATIENT)


@contextlib.asynccontextmanager
async def answered_at_the_pause(server, upstream):
    """Yields a client whose opening words the upstream has answered."""
    async with Client(server.uri) as client:
        await client.begin()
        await client.send_audio(OPENING, speed=1)
        await until(lambda: upstream.tasks and not upstream.sessions)
        yield client


@either_side
@pytest.mark.parametrize(
    "rest", [[SECOND], ["吧"], [SECOND, "再打开"]], ids=["words", "one", "twice"]
)
async def test_speech_after_the_answer_is_in_the_transcript(tmp_path, end_of_turn, rest):
    pcm = OPENING + PAUSE.join(map(speak, rest)) + silence(0.3)
    async with hasty_upstream() as upstream, server_for(tmp_path, end_of_turn, upstream) as server:
        assert (await ask(server, pcm, speed=1)).text == FIRST + "".join(rest)


@either_side
async def test_a_backup_gets_the_whole_command(tmp_path, end_of_turn):
    async with (
        hasty_upstream() as upstream,
        FakeDashScope() as backup,
        server_for(tmp_path, end_of_turn, upstream, backup) as server,
    ):
        assert (await ask(server, BOTH + silence(0.3), speed=1)).text == FIRST + SECOND
        assert server.recognizer.last.provider == "dashscope"


@either_side
async def test_with_no_way_to_the_rest_it_is_an_error(tmp_path, end_of_turn):
    async with (
        hasty_upstream() as upstream,
        server_for(tmp_path, end_of_turn, upstream) as server,
        answered_at_the_pause(server, upstream) as client,
    ):
        upstream.inject("refused", "start", times=None)
        answer = asyncio.create_task(client.answer())
        # The server hangs up as soon as it has sent its error.
        with contextlib.suppress(ConnectionError):
            await client.send_audio(speak(SECOND), speed=1)
            await client.stop()
        assert ((await answer).text, (await answer).code) == (None, "unavailable")


@either_side
@pytest.mark.parametrize("says_so", [False, True])
async def test_with_no_more_speech_the_answer_stands(tmp_path, end_of_turn, says_so):
    async with (
        hasty_upstream(says_so=says_so) as upstream,
        server_for(tmp_path, end_of_turn, upstream) as server,
        answered_at_the_pause(server, upstream) as client,
    ):
        # A second call would never be answered, so neither a call nor a wait can go unnoticed.
        upstream.inject("stalled", "start", times=None)
        await client.stop()
        answer = await client.answer()
    assert (answer.text, upstream.task_count) == (FIRST, 1)
    assert answer.latency < 0.5


async def test_the_server_ends_the_turn_on_an_early_answer(tmp_path):
    async with (
        hasty_upstream() as upstream,
        server_for(tmp_path, "server", upstream) as server,
        Client(server.uri) as client,
    ):
        await client.begin()
        # In a burst the pause reaches the upstream before this server can act on it.
        await client.send_audio(OPENING)
        microphone = asyncio.create_task(client.send_audio(silence(10), speed=1))
        answer = await client.answer()
        assert not microphone.done()
        microphone.cancel()
    assert (answer.text, upstream.task_count) == (FIRST, 1)


@either_side
async def test_a_slow_answer_that_comes_after_the_last_word(tmp_path, end_of_turn):
    pcm = OPENING + speak("吧") + silence(1.5)
    # When this server ends the turn, its `audio-stop` overtakes the answer. Only `info` can tell.
    async with (
        hasty_upstream(says_so=end_of_turn == "server", work_seconds=1.2) as upstream,
        server_for(tmp_path, end_of_turn, upstream) as server,
    ):
        assert (await ask(server, pcm, speed=1)).text == FIRST + "吧"


@either_side
@pytest.mark.parametrize("speed", [1, None], ids=["live", "burst"])
async def test_an_early_answer_that_crosses_audio_stop(tmp_path, end_of_turn, speed):
    async with (
        hasty_upstream(says_so=True, work_seconds=2) as upstream,
        server_for(tmp_path, end_of_turn, upstream) as server,
    ):
        assert (await ask(server, BOTH, speed=speed)).text == FIRST + SECOND


async def test_one_early_answer_is_remembered(tmp_path):
    async with hasty_upstream() as upstream, server_for(tmp_path, "client", upstream) as server:
        assert (await ask(server, OPENING + silence(0.5), speed=1)).text == FIRST
        assert (await ask(server, BOTH)).text == FIRST + SECOND


async def test_an_empty_answer_before_the_speech_is_not_the_transcript(tmp_path):
    async with (
        strict("wyoming") as upstream,
        server_for(tmp_path, "client", upstream) as server,
        Client(server.uri) as client,
    ):
        await client.begin()
        await client.send_audio(PAUSE)
        await until(lambda: upstream.tasks)
        (session,) = (each for each in upstream.sessions if each.task)
        session.send(Event("transcript", {"text": ""}))
        await session.ended.wait()
        await client.send_audio(speak(FIRST) + silence(0.3))
        await client.stop()
        assert (await client.answer()).text == FIRST


async def test_a_recording_loses_only_its_pauses():
    audio = AudioBuffer()
    async with hasty_upstream(says_so=True) as upstream:
        audio.append(silence(0.1))
        job = asyncio.create_task(run_job(upstream.config(), audio, is_command=False))
        await until(lambda: upstream.tasks)
        audio.append(BOTH)
        audio.close()
        assert (await job).heard.text == FIRST + SECOND
    (task,) = upstream.tasks
    assert speak(FIRST) in task.audio
    assert speak(SECOND) in task.audio


async def test_a_server_that_waits_for_audio_stop_gets_every_pause():
    async with strict("wyoming") as upstream:
        assert (await run_job(upstream.config(), BOTH)).heard.text == FIRST + SECOND
    assert_whole(upstream.tasks[0], BOTH)
