"""`vad_sensitivity` in `transcribe` sets the patience of that one turn."""

import asyncio

import pytest

from tests.fakes import silence, speak

from .microphone import talk_to
from .turns import COMMAND, LEAD, TEXT, ending_turns

FIRST, REST = "今天天气真好", "出去走走"
LATE_LOOKS = {"monthly_calls": 100}
"""So that a turn's end does not hang on how soon the vendor answers."""


@pytest.mark.parametrize(
    ("patience", "pause", "texts"),
    [
        ("normal", 1, {"aggressive": FIRST, "default": FIRST + REST, "unheard of": FIRST + REST}),
        ("normal", 1.6, {"relaxed": FIRST + REST, "default": FIRST, None: FIRST}),
        ("relaxed", 1.6, {"aggressive": FIRST, "default": FIRST + REST, None: FIRST + REST}),
    ],
)
async def test_it_says_which_pause_ends_free_text(tmp_path, patience, pause, texts):
    pcm = LEAD + speak(FIRST) + silence(pause) + speak(REST)
    async with ending_turns(tmp_path, options=LATE_LOOKS, patience=patience) as server:
        answers = await asyncio.gather(
            *(talk_to(server, pcm, vad_sensitivity=sensitivity) for sensitivity in texts)
        )
    assert [answer.text for answer in answers] == list(texts.values())


async def test_relaxed_lets_a_person_think_before_speaking(tmp_path):
    pcm = silence(7) + COMMAND
    async with ending_turns(tmp_path) as server:
        assert (await talk_to(server, pcm, speed=2, vad_sensitivity="relaxed")).text == TEXT
        assert (await talk_to(server, pcm, speed=2)).text == ""
