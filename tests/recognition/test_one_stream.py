"""Vendors that settle their words on the open stream: one task a turn, however it is spoken."""

import asyncio
import contextlib
import time
from dataclasses import replace

import pytest

from tests.fakes import FAKES, PROFILES, FakeDashScope, Timing, silence, speak, translated
from tests.providers.harness import assert_whole, strict
from tests.support import Client, ask, embedded, until
from wyoming_cloudasr.config.layers import load_file
from wyoming_cloudasr.config.providers import parse_provider
from wyoming_cloudasr.providers.job import Request
from wyoming_cloudasr.providers.registry import DECLARATIONS
from wyoming_cloudasr.providers.sockets import settling_driver
from wyoming_cloudasr.recognition.attempts import Attempts
from wyoming_cloudasr.recognition.managed import ManagedProvider
from wyoming_cloudasr.recognition.usage import Ledger

from .lineup import PATIENT
from .microphone import talk_to
from .turns import COMMAND, HESITANT, LEAD, TEXT, ending_turns, in_front_of, seconds

both = pytest.mark.parametrize("kind", ["soniox", "deepgram"])
PAUSE = silence(0.3)


class Turn:
    """Takes looks when the test says so, with no detector and no grammar."""

    def __init__(self, folder, table, tasks):
        self.managed = ManagedProvider(
            parse_provider(table, DECLARATIONS, "default"), Ledger(folder)
        )
        settings = load_file(None, DECLARATIONS).settings
        settings = replace(settings, **PATIENT)
        self.attempts = Attempts([self.managed], Request("zh-CN"), settings, lambda: None)
        self._tasks = tasks

    async def until(self, condition):
        def step():
            if not self.attempts.winner:
                self.attempts.advance(self._tasks, time.monotonic())
            return condition()

        return await until(step)

    async def look_after(self, pcm):
        self.attempts.append(pcm)
        await self.until(lambda: self.attempts.only_one_working)
        assert self.attempts.begin_look(15)
        return self.attempts.look

    async def text_of(self, look):
        await self.until(lambda: look.has_whole_text)
        return look.job.heard.text

    async def end(self):
        self.attempts.keep_look()
        self.attempts.finish()
        return (await self.until(lambda: self.attempts.winner)).job.heard.text


@contextlib.asynccontextmanager
async def turn_with(folder, kind, timing=None, **options):
    async with strict(kind, timing) as vendor, asyncio.TaskGroup() as tasks:
        turn = Turn(folder, vendor.config(**options), tasks)
        try:
            yield vendor, turn
        finally:
            turn.attempts.cancel()


@both
@pytest.mark.parametrize("cap", [{}, {"monthly_calls": 1, "monthly_minutes": 0.01}])
async def test_a_look_keeps_the_stream_and_reserves_no_replay(tmp_path, kind, cap):
    first, second = speak("打开") + silence(0.33), silence(1.07) + speak("客厅灯") + PAUSE
    async with turn_with(tmp_path, kind, **cap) as (vendor, turn):
        look = await turn.look_after(first)
        assert await turn.text_of(look) == "打开。"
        turn.attempts.resume()
        assert not look.has_whole_text
        assert await turn.text_of(await turn.look_after(second)) == "打开客厅灯。"
        assert await turn.end() == "打开客厅灯。"
        await turn.attempts.wind_down()
    (task,) = vendor.tasks
    assert_whole(task, first + second)
    assert task.settled_at == [len(first) // 32, len(first + second) // 32]
    assert (turn.attempts.replayed_seconds, turn.attempts.also_billed) == (0, [])
    assert turn.managed.ledger.this_month(kind).calls == 1


@both
async def test_audio_flows_during_a_look_and_its_words_wait_for_the_resume(tmp_path, kind):
    first, later = speak("打开") + PAUSE, speak("客厅灯") + silence(1.5)
    async with turn_with(tmp_path, kind) as (vendor, turn):
        look = await turn.look_after(first)
        turn.attempts.append(later)
        await turn.until(lambda: look.job.look.held and len(vendor.tasks[0].sentences) == 2)
        assert (await turn.text_of(look), look.evidence.audio_ms) == ("打开。", len(first) // 32)
        turn.attempts.resume()
        assert await turn.end() == "打开客厅灯"


@both
async def test_a_turn_that_ends_on_a_whole_look_needs_nothing_more_of_the_vendor(tmp_path, kind):
    async with turn_with(tmp_path, kind) as (vendor, turn):
        await turn.text_of(await turn.look_after(speak(TEXT) + PAUSE))
        vendor.inject("half_open", "finish")
        turn.attempts.append(PAUSE)
        turn.attempts.keep_look()
        turn.attempts.finish()
        turn.attempts.advance(turn._tasks, time.monotonic())
        assert turn.attempts.winner.job.heard.text == f"{TEXT}。"


@both
async def test_a_late_reply_does_not_pass_for_the_next(tmp_path, kind):
    async with turn_with(tmp_path, kind, Timing(settle=0.3)) as (vendor, turn):
        await turn.look_after(speak("打开") + PAUSE)
        await turn.until(lambda: vendor.tasks and vendor.tasks[0].settled_at)
        turn.attempts.resume()
        # The second request is held up, so that only the first reply can come.
        vendor.inject("stalled", "audio")
        look = await turn.look_after(speak("客厅灯") + PAUSE)
        await turn.until(lambda: look.job.heard.forced_at_ms)
        await asyncio.sleep(0.1)
        await turn.until(lambda: True)
        assert not look.has_whole_text


@both
async def test_a_request_that_gets_no_reply_holds_up_no_later_one(tmp_path, kind):
    async with turn_with(tmp_path, kind) as (vendor, turn):
        vendor.quirks.add("no_reply_to_silence")
        await turn.look_after(silence(0.25))
        await turn.until(lambda: vendor.tasks and vendor.tasks[0].settled_at)
        turn.attempts.resume()
        assert await turn.text_of(await turn.look_after(speak(TEXT) + PAUSE)) == f"{TEXT}。"


@both
async def test_a_second_look_at_the_same_audio_is_whole_at_once(tmp_path, kind):
    async with turn_with(tmp_path, kind) as (vendor, turn):
        text = await turn.text_of(await turn.look_after(speak(TEXT)))
        turn.attempts.resume()
        assert await turn.text_of(await turn.look_after(b"")) == text
    assert len(vendor.tasks[0].settled_at) == 1


@both
async def test_a_look_in_mid_word_is_settled_at_the_next_pause(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(settling_driver, "_WORD_SECONDS", 60)  # So that the clock plays no part.
    first, rest = speak("打开") + silence(1), speak("客厅灯")
    async with turn_with(tmp_path, kind) as (vendor, turn):
        look = await turn.look_after(first + rest[:12_000])
        await turn.until(lambda: vendor.tasks and len(vendor.tasks[0].audio) > len(first))
        turn.attempts.append(rest[12_000:] + PAUSE)
        assert await turn.text_of(look) == f"{TEXT}。"
    assert vendor.tasks[0].settled_at == [2300]


async def test_deepgram_is_asked_again_if_little_audio_was_waiting(tmp_path):
    async with turn_with(tmp_path, "deepgram") as (vendor, turn):
        look = await turn.look_after(silence(0.2))
        turn.attempts.append(silence(0.4))
        assert await turn.text_of(look) == ""
    assert vendor.tasks[0].settled_at == [200, 600]


async def test_deepgrams_own_final_answers_a_request_that_it_ignores(tmp_path):
    async with turn_with(tmp_path, "deepgram") as (_, turn):
        assert await turn.text_of(await turn.look_after(COMMAND + silence(0.7))) == TEXT


async def test_soniox_is_not_asked_so_often_that_it_hangs_up(tmp_path):
    async with turn_with(tmp_path, "soniox") as (vendor, turn):
        for character in "打开客厅的灯":
            turn.attempts.resume()
            await turn.look_after(speak(character) + PAUSE)
            await asyncio.sleep(0.05)
        turn.attempts.resume()
        assert (await turn.end()).rstrip("。") == "打开客厅的灯"
    assert len(vendor.tasks) == 1


@both
async def test_a_stream_that_breaks_after_a_look_fails_only_if_the_person_goes_on(tmp_path, kind):
    async with turn_with(tmp_path, kind) as (vendor, turn):
        look = await turn.look_after(speak("打开") + PAUSE)
        await turn.text_of(look)
        next(iter(vendor.sessions)).link.reset()
        await turn.until(look.task.done)
        assert look.has_whole_text and not turn.attempts.failures
        turn.attempts.append(speak("客厅灯"))
        turn.attempts.resume()
        assert await turn.end() == TEXT
        assert [error.code for _, error in turn.attempts.failures] == ["unavailable"]


@both
async def test_words_that_come_with_the_clients_stop_are_not_lost_to_a_look(tmp_path, kind):
    async with turn_with(tmp_path, kind) as (_, turn):
        look = await turn.look_after(speak("打开") + PAUSE)
        await turn.text_of(look)
        turn.attempts.append(speak("客厅灯"))
        turn.attempts.finish()
        await until(look.task.done)
        turn.attempts.resume()
        assert await turn.end() == TEXT


@pytest.mark.parametrize("quirk", ["lone_markers", "lagging_translations"])
async def test_a_look_waits_for_its_translation(tmp_path, quirk):
    async with turn_with(tmp_path, "soniox", translate_to="en") as (vendor, turn):
        vendor.quirks.add(quirk)
        look = await turn.look_after(speak("打开") + PAUSE)
        assert await turn.text_of(look) == translated("打开", "en") + "."
        turn.attempts.resume()
        look = await turn.look_after(speak("客厅灯") + PAUSE)
        assert await turn.text_of(look) == translated(TEXT, "en") + "."


@both
@pytest.mark.parametrize(
    ("language", "first", "second", "text"),
    [
        ("zh-CN", "打开", "客厅灯", "打开客厅灯。"),
        ("en-US", "set a timer for", "five minutes", "set a timer for five minutes."),
    ],
)
async def test_a_hesitation_is_one_sentence_and_one_bill(
    tmp_path, kind, language, first, second, text
):
    pcm = LEAD + speak(first) + silence(1.4) + speak(second)
    async with ending_turns(tmp_path, kind, language=language) as server:
        await server.recognizer._repair.expect(language, ())
        assert (await talk_to(server, pcm, language)).text == text
        await until(lambda: not server.recognizer.held_audio_bytes)
        used = server.recognizer.ledger.this_month(kind)
    (task,) = server.vendor.tasks
    assert task.audio.startswith(pcm) and len(task.settled_at) >= 2
    assert used.calls == 1
    assert used.seconds == pytest.approx(task.billed_seconds, abs=0.5)


@both
@pytest.mark.parametrize(("fault", "after"), [("reset", 0), ("stalled", 0), ("billing", 1)])
async def test_a_vendor_that_fails_at_a_look_leaves_the_backup_the_whole_command(
    tmp_path, kind, fault, after
):
    async with FAKES[kind]() as main, FakeDashScope() as backup:
        main.inject(fault, "finish", times=None, after=after)
        async with in_front_of(tmp_path, main.config(), backup.config(), finish_stall=1) as server:
            assert (await talk_to(server, HESITANT)).text == TEXT
            assert server.recognizer.last.provider == "dashscope"


@both
async def test_a_backup_gets_the_time_that_catching_up_takes(tmp_path, kind):
    text = "打开客厅的灯再把卧室的空调和书房的风扇都关掉"
    pcm = speak(text) + silence(1)
    async with FakeDashScope() as main, strict(kind, PROFILES[kind]) as backup:
        main.inject("billing", "finish", times=None)
        settings = PATIENT | {"finish_stall": 2, "answer_timeout": 3}
        async with embedded(tmp_path, main.config(), backup.config(), **settings) as server:
            assert (await ask(server, pcm, speed=1)).text == text
            assert server.recognizer.providers[1].state == "ok"
    assert seconds(pcm) > 6
    assert len(backup.tasks) == 1


@both
async def test_a_gap_in_the_audio_is_bridged_with_no_silence(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(settling_driver, "_KEEPALIVE_SECONDS", 0.1)
    async with strict(kind) as vendor, embedded(tmp_path, vendor.config(), **PATIENT) as server:
        async with Client(server.uri) as client:
            await client.begin()
            await client.send_audio(speak("打开"))
            await until(lambda: vendor.tasks)
            vendor.idle_limit = vendor.audio_limit = 1.5
            await asyncio.sleep(3)
            await client.send_audio(speak("客厅灯"))
            await client.stop()
            assert (await client.answer()).text == TEXT
        used = server.recognizer.ledger.this_month(kind).seconds
    (task,) = vendor.tasks
    assert_whole(task, speak(TEXT))
    # Soniox bills the gap, and Deepgram only the audio.
    assert used > 3 if kind == "soniox" else used == pytest.approx(seconds(speak(TEXT)))
