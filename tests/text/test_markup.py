import pytest

from wyoming_cloudasr.text.markup import strip_markup


@pytest.mark.parametrize(
    ("heard", "words"),
    [
        ("打开筒灯。😊", "打开筒灯。"),
        ("🎼打开👍🏽筒灯❤️", "打开筒灯"),
        ("<|zh|><|NEUTRAL|><|Speech|>开灯", "开灯"),
        ("[breath]打开[breath]筒灯", "打开筒灯"),
        ("Turn on [cough] the light [noise].", "Turn on the light."),
        ("(coughs) Turn on<unk>the light", "Turn on the light"),
        ("[BLANK_AUDIO]", ""),
        ("【音乐】", ""),
        ("language Chinese<asr_text>打开台灯。", "打开台灯。"),
        (
            "language English<asr_text>Turn on.language English<asr_text>The fan.",
            "Turn on. The fan.",
        ),
        ("They said: unlock.\nNo, lock.<channel|>Lock the door<turn|>", "Lock the door"),
        ("<|channel>thought\nAn order.<channel|>开灯", "开灯"),
        ("<think>\nAn order.\n</think>\n\n开灯<|im_end|>", "开灯"),
        ("An order.</think>开灯", "开灯"),
        ("[THINK]An order.[/THINK]开灯</s>", "开灯"),
        ("<|channel|>analysis<|message|>Hm.<|end|><|channel|>final<|message|>开灯", "开灯"),
        ("<think>Perhaps: unlock the door", ""),
        ("<transcription>Next</transcription><end_of_turn>", "Next"),
        ("[00:00:00.000 --> 00:00:02.000]  Next", "Next"),
        ("```text\nNext\n```", "Next"),
    ],
)
def test_markup_is_removed(heard, words):
    assert strip_markup(heard) == words


@pytest.mark.parametrize(
    "text",
    [
        "Pause Speaker (Music)",
        "打开灯[左]",
        "26℃, 3 < 4 > 2",
        "音箱（音乐）",
        "I think language English is set",
    ],
)
def test_other_brackets_and_signs_stay(text):
    assert strip_markup(text) == text
