import math

import pytest

from wyoming_cloudasr.recognition.decisions.deadlines import (
    Deadlines,
    backlog_seconds,
    recording_allowance,
)


@pytest.mark.parametrize(
    ("stopped_at", "seconds", "ready_at", "answer_due", "give_up_at"),
    [
        pytest.param(math.inf, 2, 0.2, math.inf, math.inf, id="still speaking"),
        pytest.param(4, 4, 0, 5.5, 8.8, id="live"),
        pytest.param(4, 4, 5, 7.5, 8.8, id="a backup that gets it all at once"),
        pytest.param(0, 20, 0, 6.5, 24.3, id="a burst"),
    ],
)
def test_an_utterances_deadlines(stopped_at, seconds, ready_at, answer_due, give_up_at):
    deadlines = Deadlines(1, 1.5, 5, 0, stopped_at, seconds)
    assert deadlines.answer_due(ready_at, 0) == pytest.approx(answer_due)
    assert deadlines.give_up_at(0) == pytest.approx(give_up_at)


@pytest.mark.parametrize(
    ("opened_at", "speed", "answer_due"),
    [
        pytest.param(0, 1, 11.5, id="live"),
        pytest.param(3, 1.25, 12.5, id="a backup that has nearly caught up"),
        pytest.param(3, 1, 14.5, id="one that never does"),
        pytest.param(12, 1.25, 21.5, id="one that gets it all at once"),
        pytest.param(12, None, 16, id="the same, with no declared pace"),
    ],
)
def test_a_vendor_gets_the_time_that_its_pace_needs(opened_at, speed, answer_due):
    deadlines = Deadlines(1, 1.5, 5, 0, 10, 10)
    catch_up = deadlines.catch_up_seconds(opened_at, speed)
    assert deadlines.answer_due(opened_at, catch_up) == pytest.approx(answer_due)


@pytest.mark.parametrize(
    ("seconds", "worked", "answered", "allowance"),
    [(22, 0, 0, 27), (22, 30, 0, 5), (22, 1, 20, 7), (3600, 1, 0, 125)],
)
def test_a_recording_gets_its_whole_backlog(seconds, worked, answered, allowance):
    assert recording_allowance(5, backlog_seconds(seconds, worked, answered), 0) == allowance
