"""Which words are dropped as someone else's, with Home Assistant's real sentences."""

import math
from functools import cache

import pytest

from tests.commands.judge import Home
from wyoming_cloudasr.audio.voice import Hearing
from wyoming_cloudasr.commands.ending import judge_wholeness, stands_alone
from wyoming_cloudasr.providers.assembler import Assembler
from wyoming_cloudasr.providers.events import Final, Partial, Sentence, Word
from wyoming_cloudasr.recognition.turn.decision import EndedBy, Looks, Step, Turn
from wyoming_cloudasr.recognition.turn.judge import Reader, TurnJudge
from wyoming_cloudasr.recognition.turn.thresholds import PATIENCE

WORD_MS = 400


@cache
def reader(is_english):
    if is_english:
        home = Home("en", {"Desk Lamp": "light", "Front Door": "lock"}, ["Office"])
    else:
        home = Home("zh-CN", {"台灯": "light", "空调": "climate", "大门": "lock"}, ["客厅"])

    async def wholeness(text):
        return judge_wholeness(home.repairer, text)

    async def is_alone(*texts):
        return stands_alone(home.repairer, texts, None, math.inf)

    return Reader(wholeness, is_alone)


async def sent(said, has_times=True, is_faint=True, labels=""):
    """The text that is sent. The words between the bars of `said` are the loud ones."""
    before, loud, after = (part.split() for part in said.split("|"))
    spellings = before + loud + after
    text, end_ms = (" " if said.isascii() else "").join(spellings), len(spellings) * WORD_MS
    words = tuple(
        Word(it, at * WORD_MS, (at + 1) * WORD_MS, labels[at : at + 1] or None)
        for at, it in enumerate(spellings)
    )
    heard = Assembler()
    heard.add(Final(Sentence(text, 0, end_ms, words if has_times else ())))
    loud_end_ms = len(before + loud) * WORD_MS
    hearing = Hearing(
        now_ms=end_ms,
        has_speech=True,
        voice_end_ms=end_ms,
        speaker_end_ms=loud_end_ms,
        loud_start_ms=len(before) * WORD_MS,
        loud_end_ms=loud_end_ms,
        faint_power=2 if is_faint else 0.5,
        power_sums=range(1000),
    )
    split = await TurnJudge(PATIENCE["normal"], reader(said.isascii())).split(heard, hearing)
    return split.speech if split else None


@pytest.mark.parametrize(
    ("said", "command"),
    [
        ("markets fell | turn on the desk lamp | sharply last week", "turn on the desk lamp"),
        (
            "markets fell | turn off the lights | in the office said he",
            "turn off the lights in the office",
        ),
        ("股市 下跌 | 打开 台灯 | 专家 表示 市场", "打开台灯"),
    ],
)
async def test_talk_that_was_there_before_the_speaker_is_dropped(said, command):
    assert await sent(said) == command
    assert await sent(said, has_times=False) is None
    assert await sent(said, is_faint=False) is None


@pytest.mark.parametrize(
    "said",
    [
        "| turn off the lights | when I leave the house",
        "| unlock the front door | no please keep it locked",
        "please could | you turn on the desk lamp | sharply last week",
        "set a | timer for 30 seconds | sharply last week",
        "| 关闭 空调 | 半小时 以后",
        "markets fell | turn off the lights | when I leave the house",
        "markets fell | turn off the lights | in the morning",
        "markets fell | turn off the lights | no wait",
        "markets fell | turn on the desk lamp | and the fan",
        "markets fell | unlock the front door | sharply last week",
        "markets fell don't | turn on the desk lamp | sharply last week",
        "markets fell | tell me a joke | sharply last week",
        "股市 下跌 | 关闭 空调 | 半小时 以后",
        "股市 下跌 不要 | 打开 台灯 | 专家 表示",
        "股市 下跌 | 打开 大门 | 专家 表示",
    ],
)
async def test_words_stay_that_may_be_the_speakers_or_would_leave_a_costly_action(said):
    assert await sent(said) is None


@pytest.mark.parametrize(
    ("said", "labels", "command"),
    [
        ("| turn on the desk lamp | markets fell", "1111122", "turn on the desk lamp"),
        ("markets fell | turn on the desk lamp |", "1122222", "turn on the desk lamp"),
        ("| turn on the desk lamp | markets fell", "1111111", None),
        ("| turn on the desk lamp | markets fell sharply", "11111212", None),
        ("| turn on the desk lamp markets | fell", "1111122", None),
        ("| turn off the lights | when I leave", "1111222", None),
        ("| unlock the front door | markets fell", "111122", None),
    ],
)
async def test_a_vendors_label_for_another_speaker_is_evidence(said, labels, command):
    assert await sent(said, is_faint=False, labels=labels) == command


@pytest.mark.parametrize(
    ("first", "later", "step"),
    [
        pytest.param(Partial("打开台灯"), Partial("打开台灯"), EndedBy.BACKGROUND, id="a song"),
        pytest.param(Partial("打开台灯"), Partial("打开台灯半小时"), Step.LISTEN, id="soft words"),
        pytest.param(Final(Sentence("打开台灯", 0, 1000)), None, Step.LISTEN, id="no partials"),
    ],
)
async def test_a_faint_voice_holds_a_command_unless_the_vendor_hears_no_word(first, later, step):
    judge, heard = TurnJudge(PATIENCE["normal"], reader(False)), Assembler()

    async def step_at(now_ms, event):
        if event:
            heard.add(event)
        hearing = Hearing(now_ms, True, now_ms, now_ms, speaker_end_ms=1000, talk_frames=range(99))
        return await judge.step(Turn(hearing, looks=Looks.NONE), heard, False)

    assert await step_at(1500, first) is Step.LISTEN
    assert await step_at(3000, later) is step


@pytest.mark.parametrize(
    ("soft_from_ms", "step"),
    [
        pytest.param(1000, EndedBy.BACKGROUND, id="a song"),
        pytest.param(1700, Step.RESUME, id="a soft word had only begun"),
    ],
)
async def test_a_pause_is_no_part_of_a_wordless_voice(soft_from_ms, step):
    judge, heard = TurnJudge(PATIENCE["normal"], reader(False)), Assembler()
    heard.add(Final(Sentence("打开台灯", 0, 1000)))
    talk = [*range(1000 // 32), *range(soft_from_ms // 32, 99)]
    hearing = Hearing(2300, True, 2300, 2300, speaker_end_ms=1000, talk_frames=talk)
    assert await judge.step(Turn(hearing, looked_at_ms=1900), heard, True) is step


@pytest.mark.parametrize(("end_ms", "step"), [(1100, EndedBy.PAUSE), (1500, Step.RESUME)])
async def test_a_look_is_resumed_if_the_vendor_heard_words_that_the_detector_missed(end_ms, step):
    judge, heard = TurnJudge(PATIENCE["normal"], reader(False)), Assembler()
    heard.add(Final(Sentence("今天的股市", 0, end_ms)))
    hearing = Hearing(2200, True, 1000, 1000, speaker_end_ms=1000)
    assert await judge.step(Turn(hearing, looked_at_ms=1500), heard, True) is step


async def test_a_look_that_was_not_taken_is_asked_for_again():
    judge = TurnJudge(PATIENCE["normal"], reader(False))
    for now_ms in (2000, 2100):
        hearing = Hearing(now_ms, True, now_ms, now_ms, speaker_end_ms=1000, talk_frames=range(99))
        assert await judge.step(Turn(hearing), Assembler(), False) is Step.LOOK


async def test_a_text_stays_unfinished_while_its_replay_has_no_words():
    judge, heard = TurnJudge(PATIENCE["normal"], reader(False)), Assembler()
    heard.add(Final(Sentence("打开", 0, 1000)))
    looked = Turn(Hearing(1600, True, 1000, 1000, speaker_end_ms=1000), looked_at_ms=1300)
    assert await judge.step(looked, heard, True) is Step.LISTEN
    later = Turn(Hearing(2500, True, 1100, 1100, speaker_end_ms=1000), looks=Looks.NONE)
    assert await judge.step(later, Assembler(), False) is Step.LISTEN
