"""The vendor is held back at the stop, so whether the server waits does not depend on a clock."""

import asyncio
import contextlib
from types import SimpleNamespace

import pytest
from wyoming.ping import Ping

from tests.fakes import FAKES, ScriptedEar, Word, silence, speak, translated
from tests.fakes.recordings import in_a_room, samples, to_pcm
from tests.support import Client, ask, embedded, until

TEXT = "打开客厅的灯"
COMMAND = silence(0.3) + speak(TEXT)
END_MS = len(COMMAND) // len(silence(0.001))
PATIENT = {"start_stall": 60, "finish_stall": 60, "answer_timeout": 100, "text": "verbatim"}


@contextlib.asynccontextmanager
async def connected(folder, kind, **options):
    async with (
        FAKES[kind]() as vendor,
        embedded(folder, vendor.config(**options), **PATIENT) as server,
        Client(server.uri) as client,
    ):
        yield SimpleNamespace(vendor=vendor, server=server, client=client)
    assert not vendor.violations


async def say_and_hold(rig, pcm, rest=b""):
    """The vendor tells what it heard in `pcm`, and then nothing until the event is set."""
    await rig.client.begin()
    await rig.client.send_audio(pcm)
    whole_frames = len(pcm) - len(pcm) % len(silence(0.1))
    await until(lambda: rig.vendor.tasks and len(rig.vendor.tasks[-1].audio) >= whole_frames)
    release = asyncio.Event()
    for session in rig.vendor.sessions:
        session.send(release.wait)
    await rig.client.send_audio(rest)
    await rig.client.stop()
    return release


async def answer_after_waiting(rig, release):
    await until(lambda: rig.vendor.tasks[0].finished)
    await asyncio.sleep(0.1)
    await rig.client.send(Ping())
    while (event := await rig.client.read()).type != "pong":
        assert event.type != "transcript"
    release.set()
    return (await rig.client.answer()).text


@pytest.mark.parametrize("kind", ["dashscope", "gummy", "tingwu", "ilivedata"])
async def test_it_answers_before_the_vendor_finishes(tmp_path, kind):
    async with connected(tmp_path, kind) as rig:
        release = await say_and_hold(rig, in_a_room(COMMAND, gain=1, snr_db=35))
        assert (await rig.client.answer()).text == TEXT
        await until(lambda: rig.vendor.tasks[0].finished)
        release.set()


async def test_the_usage_and_the_socket_are_kept(tmp_path):
    async with connected(tmp_path, "dashscope") as rig:
        # The final comes in the third second; only `task-finished` bills the fifth.
        pcm = COMMAND + silence(2.5)
        release = await say_and_hold(rig, pcm)
        assert (await rig.client.answer()).text == TEXT
        usage = rig.server.recognizer.ledger.since_start["dashscope"]
        assert usage.seconds < 5
        release.set()
        await until(lambda: usage.seconds == 5)
        assert usage.calls == 1
        assert rig.vendor.tasks[0].audio == pcm

        assert (await ask(rig.server, speak("关灯") + silence(1))).text == "关灯"
        assert rig.vendor.connections == 1


@pytest.mark.parametrize(("gain", "after"), [(1, 0), (1, 0.3), (0.1, 0.3)])
async def test_a_word_that_the_vendor_has_not_told_of_waits(tmp_path, gain, after):
    word = to_pcm(samples(speak("吧")) * gain)
    async with connected(tmp_path, "dashscope") as rig:
        release = await say_and_hold(rig, COMMAND + silence(1), word + silence(after))
        assert rig.vendor.tasks[0].sentences[0] == TEXT
        assert await answer_after_waiting(rig, release) == TEXT + "吧"


async def test_an_open_sentence_waits_though_the_audio_is_quiet(tmp_path):
    words = [Word(TEXT, 300, END_MS), Word("吧", END_MS + 900, END_MS + 1100)]
    async with connected(tmp_path, "dashscope") as rig:
        rig.vendor.ear = lambda: ScriptedEar(words)
        release = await say_and_hold(rig, COMMAND + silence(1.3))
        assert await answer_after_waiting(rig, release) == TEXT + "吧"


@pytest.mark.parametrize("kind", ["gummy", "tingwu", "ilivedata"])
async def test_an_owed_translation_waits(tmp_path, kind):
    async with connected(tmp_path, kind, translate_to="en") as rig:
        rig.vendor.quirks.add("lagging_translations")
        answer = await rig.client.say(COMMAND + silence(0.8) + speak("关灯") + silence(1))
        assert answer.text == f"{translated(TEXT, 'en')} {translated('关灯', 'en')}"


async def test_a_noisy_room_waits(tmp_path):
    async with connected(tmp_path, "dashscope") as rig:
        rig.vendor.ear = lambda: ScriptedEar([Word(TEXT, 300, END_MS)])
        release = await say_and_hold(rig, in_a_room(COMMAND, gain=1, snr_db=10, lead=0))
        assert rig.vendor.tasks[0].sentences == [TEXT]
        assert await answer_after_waiting(rig, release) == TEXT


@pytest.mark.parametrize("kind", ["huawei", "wyoming"])
async def test_a_vendor_with_no_final_before_the_end_waits(tmp_path, kind):
    async with connected(tmp_path, kind) as rig:
        release = await say_and_hold(rig, COMMAND + silence(1))
        assert await answer_after_waiting(rig, release) == TEXT


@pytest.mark.parametrize("kind", ["dashscope", "gummy", "tingwu", "huawei"])
async def test_it_dials_at_transcribe_but_starts_no_task_before_audio(tmp_path, kind):
    async with connected(tmp_path, kind) as rig:
        await rig.client.begin()
        await until(lambda: rig.vendor.open_connections)
        await asyncio.sleep(0.1)
        assert rig.vendor.task_count == 0
