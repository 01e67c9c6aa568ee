"""What becomes of the text that Whisper writes."""

import pytest

from wyoming_cloudasr.providers.offline.whisper.reading import Reading
from wyoming_cloudasr.providers.offline.whisper.script import in_script


def reading(text, is_cut_off=False):
    return Reading(text, 0.05, is_cut_off)


@pytest.mark.parametrize(
    ("written", "spoken"),
    [
        (" Turn on the lamp.", "Turn on the lamp."),
        (" [Music]", ""),
        (" [BLANK_AUDIO", ""),
        (" *rires*", ""),
        ("(音樂)（笑）", ""),
        (" ♪ open the door ♪", ""),
        (" . .", ""),
        (" (beep) Close the blinds. [door shuts]", "Close the blinds."),
        (" - Oui.", "Oui."),
        (" >> Pause.", "Pause."),
        (" -5 degrees", "-5 degrees"),
        (" What is 2 * 3 * 4?", "What is 2 * 3 * 4?"),
        ("开灯\ufffd", "开灯"),
        (" No, no, no, no, no, no.", "No, no, no, no, no, no."),
    ],
)
def test_only_spoken_words_are_kept(written, spoken):
    assert reading(written).spoken == spoken


@pytest.mark.parametrize(
    ("written", "is_only_sounds"),
    [(" (dog barks)", True), (" Thank you.", True), (" Six.", False), (" [beep] Stop.", False)],
)
def test_a_noise_is_told_from_a_short_answer(written, is_only_sounds):
    assert reading(written).is_only_sounds == is_only_sounds


@pytest.mark.parametrize(
    ("written", "spoken"),
    [("Open it" + ", and then" * 9, "Open it, and then"), ("开灯" * 9, "开灯")],
)
def test_a_loop_that_was_cut_off_is_kept_once(written, spoken):
    assert reading(written, is_cut_off=True).spoken == spoken


@pytest.mark.parametrize(
    ("written", "may_be_stuck"),
    [
        ("Dim the lamp. Dim the lamp.", True),
        ("Stop stop", True),
        ("打开台灯打开台灯", True),
        ("Create a timer for the theatre.", False),
        ("Set it to 1000.", False),
        ("谢谢", False),
    ],
)
def test_a_phrase_said_twice_is_doubted(written, may_be_stuck):
    assert reading(written).may_be_stuck == may_be_stuck


@pytest.mark.parametrize(
    ("simplified", "traditional"),
    [
        ("打开阳台的灯", "打開陽台的燈"),
        ("厨房里的灯开着吗？", "廚房裡的燈開著嗎？"),
        ("十分钟后关掉干衣机，谢谢", "十分鐘後關掉乾衣機，謝謝"),
        ("有什么著名的面包店", "有什麼著名的麵包店"),
        ("把 TV 调到 30%", "把 TV 調到 30%"),
    ],
)
def test_chinese_comes_in_the_script_that_was_asked_for(simplified, traditional):
    mixed = traditional[:4] + simplified[4:]
    for written in (simplified, traditional, mixed, traditional.replace("，", ",")):
        assert in_script(written, is_traditional=False) == simplified
        assert in_script(written, is_traditional=True) == traditional
