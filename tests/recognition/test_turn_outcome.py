"""Each outcome says why its turn ended, and how long the person waited from their last word."""

import logging
import time

import pytest

from tests.fakes import silence, speak
from tests.support import ask
from wyoming_cloudasr.recognition.turn.thresholds import PATIENCE

from .microphone import talk_to
from .turns import COMMAND, LEAD, TEXT, ending_turns, seconds

NORMAL = PATIENCE["normal"]
SLACK = 0.1
"""How far the detector's end of a word may lie from the true one."""


@pytest.mark.parametrize(
    ("text", "ended_by", "wait_ms"),
    [
        (TEXT, "settled_command", NORMAL.settled_ms),
        ("把客厅灯亮度调到二十", "command", NORMAL.may_go_on_ms),
        ("今天天气真好", "pause", NORMAL.free_text_ms),
        ("打开", "long_pause", NORMAL.unfinished_ms),
    ],
)
async def test_the_words_set_the_reason_and_the_wait(tmp_path, caplog, text, ended_by, wait_ms):
    caplog.set_level(logging.INFO)
    pcm = LEAD + speak(text)
    async with ending_turns(tmp_path) as server:
        began = time.monotonic()
        await talk_to(server, pcm)
        since_last_word = time.monotonic() - began - seconds(pcm)
        outcome = server.recognizer.last
    assert (outcome.text, outcome.ended_by, outcome.dropped) == (text, ended_by, ("", ""))
    pause = outcome.audio_seconds - seconds(pcm)
    assert wait_ms / 1000 - SLACK < pause < outcome.wait + SLACK
    assert outcome.wait < since_last_word + SLACK
    assert f"ended by {ended_by}, {outcome.wait:.2f} s after the last word" in caplog.text


@pytest.mark.parametrize("side", ["client", "server"])
async def test_the_wait_of_a_turn_that_the_client_ends_includes_its_silence(tmp_path, side):
    async with ending_turns(tmp_path, end_of_turn=side) as server:
        began = time.monotonic()
        await ask(server, COMMAND + silence(3))
        taken, outcome = time.monotonic() - began, server.recognizer.last
    assert (outcome.text, outcome.ended_by) == (TEXT, "client")
    assert 3 <= outcome.wait < 3 + taken + SLACK


async def test_a_turn_with_no_words_has_no_wait(tmp_path):
    async with ending_turns(tmp_path) as server:
        outcomes = []
        server.recognizer.on_outcome.append(outcomes.append)
        await talk_to(server, b"", speed=2)
    assert [(each.text, each.ended_by, each.wait) for each in outcomes] == [("", "no_speech", None)]


async def test_max_utterance_counts_as_the_cap(tmp_path):
    async with ending_turns(tmp_path, max_utterance=5) as server:
        await talk_to(server, LEAD + speak("山" * 40), speed=2)
        outcome = server.recognizer.last
    assert (outcome.ended_by, outcome.audio_seconds) == ("cap", 5)
