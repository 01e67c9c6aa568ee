"""A look at the words in a pause is no utterance: it passes nothing on and spends no last call."""

import asyncio
import math
import time

import pytest

from tests.fakes import FakeDashScope, FakeWyoming, ScriptedEar, silence, speak
from tests.fakes.vendor import Fault, Timing
from tests.fakes.volcengine import FakeVolcengine
from tests.support import until

from .microphone import talk_to
from .turns import COMMAND, HESITANT, LEAD, TEXT, ending_turns, in_front_of

SHORT_PAUSE = LEAD + speak("打开") + silence(0.7) + speak("客厅灯")


class ThreeStreams(FakeVolcengine):
    """A stream keeps its place until the work on it is done, even if its client has hung up."""

    def __init__(self):
        super().__init__(Timing(finalise=1))
        self._done_at = {}

    def take_fault(self, stage, *args, **kwargs):
        now, live = time.monotonic(), [task for task in self.tasks if not task.error]
        for task in live:
            if task.finished:
                self._done_at.setdefault(id(task), now + self.timing.finalise)
        streams = sum(now < self._done_at.get(id(task), math.inf) for task in live)
        if stage == "start" and streams > 3:
            return Fault("throttled", stage, 1, 0, *self.ERRORS["throttled"])
        return super().take_fault(stage, *args, **kwargs)


async def test_a_pause_is_not_passed_on_as_empty(tmp_path):
    async with FakeWyoming() as local, FakeDashScope() as cloud:
        local.ear = lambda: ScriptedEar([])
        tables = local.config(pass_on_empty=True), cloud.config()
        async with in_front_of(tmp_path, *tables) as server:
            assert (await talk_to(server, SHORT_PAUSE)).text == TEXT
            assert server.recognizer.last.ended_by == "pause"
    assert local.tasks[0].finished and len(local.tasks[0].audio) < len(SHORT_PAUSE)
    (task,) = cloud.tasks
    assert task.audio.startswith(SHORT_PAUSE)


@pytest.mark.parametrize("cap", [{"monthly_calls": 1}, {"monthly_minutes": 0.02}])
async def test_the_last_that_a_backup_is_allowed_goes_to_the_whole_command(tmp_path, cap):
    async with FakeDashScope() as main, FakeDashScope() as backup:
        main.inject("billing", "start", times=None)
        tables = main.config(name="main"), backup.config(name="backup", **cap)
        async with in_front_of(tmp_path, *tables) as server:
            assert (await talk_to(server, HESITANT)).text == TEXT
    (task,) = backup.tasks
    assert task.audio.startswith(HESITANT)


@pytest.mark.parametrize(
    ("is_after_look", "calls"),
    [pytest.param(False, 1, id="before the look"), pytest.param(True, 2, id="after it")],
)
async def test_a_cap_that_is_reached_in_mid_turn_keeps_the_command(tmp_path, is_after_look, calls):
    async with ending_turns(tmp_path, options={"monthly_minutes": 1}) as server:
        tasks = server.vendor.tasks
        talking = asyncio.create_task(talk_to(server, HESITANT))
        await until(lambda: tasks and (tasks[0].finished or not is_after_look))
        server.recognizer.ledger.add("dashscope", 60, 1)
        assert ((await talking).text, len(tasks)) == (TEXT, calls)
        assert (await talk_to(server, COMMAND)).code == "capped"


async def test_a_replay_that_was_not_needed_holds_none_of_the_cap(tmp_path):
    async with ending_turns(tmp_path, options={"monthly_minutes": 1}) as server:
        assert (await talk_to(server, COMMAND)).text == TEXT
        assert server.vendor.tasks[0].seconds < server.recognizer.last.audio_seconds
        await until(lambda: not server.recognizer.held_audio_bytes)
        server.recognizer.ledger.add("dashscope", 50, 1)
        assert (await talk_to(server, COMMAND)).text == TEXT


async def test_two_rooms_that_each_pause_stay_within_three_streams(tmp_path):
    # The vendor is still at work on each look when its speaker goes on.
    async with ThreeStreams() as vendor, in_front_of(tmp_path, vendor.config()) as server:
        outcomes = []
        server.recognizer.on_outcome.append(outcomes.append)
        await asyncio.gather(talk_to(server, SHORT_PAUSE), talk_to(server, SHORT_PAUSE))
    assert [(outcome.text, outcome.failures) for outcome in outcomes] == [(TEXT, [])] * 2
    assert [task.error for task in vendor.tasks] == [None] * 4


@pytest.mark.parametrize(("kind", "cap"), [("huawei", {}), ("dashscope", {"monthly_calls": 100})])
async def test_where_calls_count_a_pause_that_home_assistant_allows_costs_none(tmp_path, kind, cap):
    async with ending_turns(tmp_path, kind, cap) as server:
        assert (await talk_to(server, SHORT_PAUSE)).text.rstrip("。") == TEXT
        assert server.vendor.task_count == 1
