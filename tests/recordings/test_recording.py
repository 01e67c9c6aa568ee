import asyncio
import contextlib
import threading
import time

import pytest

from tests.fakes import (
    FAKES,
    PROFILES,
    FakeDashScope,
    FakeHuawei,
    FakeILiveData,
    FakeWyoming,
    ScriptedEar,
    Timing,
    silence,
    speak,
)
from tests.support import until
from wyoming_cloudasr.config.providers import parse_provider
from wyoming_cloudasr.providers.ilivedata import ILiveData
from wyoming_cloudasr.providers.job import Request
from wyoming_cloudasr.providers.registry import DECLARATIONS
from wyoming_cloudasr.recognition.decisions import deadlines
from wyoming_cloudasr.recognition.errors import RecognitionError
from wyoming_cloudasr.recognition.managed import ManagedProvider
from wyoming_cloudasr.recognition.usage import Ledger
from wyoming_cloudasr.recordings import recording
from wyoming_cloudasr.recordings.reading import ThreadReader
from wyoming_cloudasr.recordings.recording import Recording

TEXT = "今天的会议讨论了明年的预算和计划"
ROUND = (speak(TEXT) + silence(3))[: 7 * 32000].ljust(7 * 32000, b"\0")


class Run:
    def __init__(self, folder):
        self.sentences = []
        self._folder = folder

    async def __call__(self, rounds, *tables, patience=20):
        await self.on([ROUND] * rounds, *tables, patience=patience)

    async def on(self, audio, *tables, patience=20):
        ledger = Ledger(self._folder)
        providers = [
            ManagedProvider(parse_provider(t, DECLARATIONS, "config_file"), ledger) for t in tables
        ]
        request = Request("zh-CN", is_command=False)
        self.recording = Recording(request, patience, self.sentences.append, lambda _: None)
        try:
            with contextlib.closing(ThreadReader(audio)) as chunks:
                await self.recording.transcribe(providers, chunks)
        finally:
            for managed in providers:
                managed.provider.close()

    @property
    def text(self):
        return "".join(sentence.text for sentence in self.sentences)


@pytest.fixture
def run(tmp_path):
    return Run(tmp_path)


@pytest.mark.parametrize(
    ("kind", "tasks"), [("dashscope", 1), ("tingwu", 1), ("ilivedata", 1), ("huawei", 3)]
)
async def test_times_run_on_across_the_cuts_and_no_audio_is_lost(run, monkeypatch, kind, tasks):
    monkeypatch.setattr(ILiveData, "max_speed", None)
    async with FAKES[kind]() as vendor:
        await run(18, vendor.config())
    assert run.text == TEXT * 18
    assert [s.start_ms for s in run.sentences] == pytest.approx(range(0, 126_000, 7000), abs=60)
    assert len(vendor.tasks) == tasks
    assert b"".join(task.audio for task in vendor.tasks) == ROUND * 18
    assert not vendor.violations


@pytest.mark.parametrize("kind", ["soniox", "deepgram"])
async def test_a_vendor_that_works_at_real_time_is_waited_for_and_not_flooded(run, kind):
    async with FAKES[kind](PROFILES[kind]) as vendor:
        await run(2, vendor.config(), patience=3)
    assert [sentence.text for sentence in run.sentences] == [TEXT] * 2
    times = [ms for it in run.sentences for ms in (it.start_ms, it.end_ms)]
    assert times == pytest.approx([0, 3820, 7000, 10_820], abs=60)
    assert ([task.audio for task in vendor.tasks], vendor.violations) == ([ROUND * 2], [])


async def test_a_failure_midway_keeps_the_text_and_mixes_in_no_other_provider(run):
    async with FakeDashScope() as vendor, FakeHuawei() as backup:
        vendor.inject("refused", "audio", after=2)
        with pytest.raises(RecognitionError):
            await run(5, vendor.config(), backup.config())
    assert run.text == TEXT * 2
    assert not backup.connections


@pytest.mark.parametrize(
    ("fault", "stage"), [("refused", "connect"), ("stalled", "start"), ("reset", "audio")]
)
async def test_before_any_text_the_next_provider_gets_it_all(run, fault, stage):
    async with FakeDashScope() as vendor, FakeHuawei() as backup:
        vendor.inject(fault, stage, times=None)
        await run(3, vendor.config(), backup.config(), patience=2)
    assert run.text == TEXT * 3
    assert run.recording.result.managed.name == "huawei"


async def test_a_failure_during_a_read_does_not_cut_the_recording_short(run):
    resumed = threading.Event()

    def slow_disk():
        yield ROUND
        resumed.wait(30)
        yield ROUND

    async with FakeDashScope() as vendor, FakeHuawei() as backup, asyncio.TaskGroup() as tasks:
        vendor.inject("refused", "connect", times=None)
        tasks.create_task(run.on(slow_disk(), vendor.config(), backup.config()))
        await until(lambda: backup.connections)
        resumed.set()
    assert run.text == TEXT * 2


async def test_a_cap_reached_before_any_text_hands_over_to_the_next_provider(run):
    async with FakeDashScope() as vendor, FakeHuawei() as backup:
        await run.on([silence(1), ROUND], vendor.config(monthly_minutes=0.01), backup.config())
    assert run.text == TEXT
    assert run.recording.result.managed.name == "huawei"


async def test_live_silence_that_is_held_back_from_a_vendor_is_no_stall(run, monkeypatch):
    monkeypatch.setattr(deadlines, "_MOST_RECORDING_BACKLOG_SECONDS", 0)

    def muted_at_first():
        yield silence(2)
        time.sleep(3)
        yield ROUND

    async with FakeHuawei() as vendor:
        await run.on(muted_at_first(), vendor.config(), patience=2)
    assert run.text == TEXT


async def test_a_recording_stops_at_the_monthly_cap(run):
    async with FakeDashScope() as vendor:
        with pytest.raises(RecognitionError, match="monthly cap"):
            await run(20, vendor.config(monthly_minutes=0.5))
    assert run.text.startswith(TEXT * 4)
    assert sum(len(task.audio) for task in vendor.tasks) <= 30.1 * 32000
    assert len(vendor.tasks) == 1


@pytest.mark.parametrize(
    "opening", [[ROUND] * 19, [silence(10)] * 13 + [ROUND]], ids=["speech", "silence"]
)
async def test_the_next_provider_takes_over_however_long_the_text_fails_to_come(run, opening):
    async with FakeDashScope() as vendor, FakeHuawei() as backup:
        vendor.inject("stalled", "audio", times=None)
        vendor.rewrite = lambda message: [] if "result-generated" in str(message) else [message]
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(run.on(opening, vendor.config(), backup.config(), patience=60))
            await until(lambda: vendor.fired, 100)
            await asyncio.sleep(4)
            for session in list(vendor.sessions):
                session.link.reset()
    rounds = opening.count(ROUND)
    assert run.text == TEXT * rounds
    last_start = sum(map(len, opening[:-1])) // 32
    assert run.sentences[-1].start_ms == pytest.approx(last_start, abs=60)


async def test_a_slow_provider_gets_the_whole_length_of_its_audio(run):
    async with FakeWyoming(Timing(finalise=5.5)) as whisper:
        await run(1, whisper.config(), patience=1)
    assert run.text == TEXT


async def test_finals_out_of_order_come_once_and_in_order(run):
    held = []

    def first_final_late(message):
        sentence = (message.get("payload", {}).get("output") or {}).get("sentence") or {}
        if not sentence.get("sentence_end"):
            return [message]
        held.append(message)
        return {1: [], 2: [message]}.get(len(held), [held[0], message])

    texts = ["打开灯", "关上门", "谢谢你"]

    def slowly():
        for text in texts:
            yield speak(text) + silence(2)
            time.sleep(0.5)

    async with FakeDashScope() as vendor:
        vendor.rewrite = first_final_late
        await run.on(slowly(), vendor.config())
    assert [sentence.text for sentence in run.sentences] == texts


async def test_ilivedata_gets_real_time_and_its_corrections_count(run):
    async with FakeILiveData() as vendor, asyncio.TaskGroup() as tasks:
        vendor.quirks.add("corrected_finals")
        began = time.monotonic()
        work = tasks.create_task(run.on([speak("打开灯") + silence(1.5)], vendor.config()))
        while not work.done():
            assert sum(task.seconds for task in vendor.tasks) <= time.monotonic() - began + 0.2
            await asyncio.sleep(0.05)
    assert run.text == "打开灯"


async def test_speech_with_no_words_is_passed_on(run):
    async with FakeWyoming() as local, FakeDashScope() as cloud:
        local.ear = lambda: ScriptedEar([])
        await run(1, local.config(pass_on_empty=True), cloud.config())
    assert run.text == TEXT


async def test_a_stream_that_is_freed_late_costs_no_file(run):
    async with FAKES["volcengine"]() as vendor:
        vendor.stream_quota = 1
        vendor.streams_free_at.append(time.monotonic() + 1.5)
        await run(1, vendor.config())
    assert run.text.rstrip("。") == TEXT


async def test_a_rate_limit_between_two_pieces_is_waited_out(run, monkeypatch):
    monkeypatch.setattr(recording, "_RETRY_PAUSES_SECONDS", (0, 0))
    async with FakeWyoming() as vendor:

        def throttled_after_the_first_piece():
            yield from [ROUND] * 4
            while not run.sentences:
                time.sleep(0.01)
            yield ROUND

        def throttle(message):
            if getattr(message, "type", None) == "transcript" and not vendor.fired:
                vendor.inject("throttled", "finish", times=2)
            return [message]

        vendor.rewrite = throttle
        await run.on(throttled_after_the_first_piece(), vendor.config())
    assert (run.text, len(vendor.fired)) == (TEXT * 5, 2)
    assert run.recording.result.sent_ms == 35_000
