"""What the vendors share that settle on request: whose reply it is, and how pieces are joined."""

import pytest

from wyoming_cloudasr.providers.assembler import Assembler
from wyoming_cloudasr.providers.deepgram.task import DeepgramTask
from wyoming_cloudasr.providers.events import Sentence, Settled, Word
from wyoming_cloudasr.providers.job import Request
from wyoming_cloudasr.providers.stitching import Stitcher
from wyoming_cloudasr.recognition.decisions.completeness import covers


@pytest.mark.parametrize(
    ("messages", "met"),
    [
        pytest.param([(1000, True), (1100, True)], [1000, 1100], id="in order"),
        pytest.param([(960, True), (1080, True)], [1000, 1100], id="times in whole frames"),
        pytest.param([(0, True), (0, True)], [1000, 1100], id="no times"),
        pytest.param([(1080, True)], [1100], id="the first reply never comes"),
        pytest.param([(999, False), (999, True)], [1000, None], id="a final, then the reply"),
        pytest.param([(1000, False), (0, True)], [1000, None], id="the same with no time"),
        pytest.param([(900, False)], [None], id="a final that falls short"),
    ],
)
def test_which_of_two_requests_is_met(messages, met):
    task = DeepgramTask(Request())
    for ms in (1000, 100):
        task.audio_frames(bytes(32 * ms), is_last=False)
        task.settle()
    assert [task.met_request(*message) for message in messages] == met


def sentence(text, start_ms, end_ms, speaker=None):
    step = (end_ms - start_ms) // len(text.split())
    words = (
        Word(word, start_ms + at * step, start_ms + (at + 1) * step, speaker)
        for at, word in enumerate(text.split())
    )
    return Sentence(text, start_ms, end_ms, tuple(words))


def heard_of(*finals, names=()):
    heard, stitcher = Assembler(), Stitcher(names)
    for final, cut_ms in finals:
        for event in [*stitcher.partial(final.text), *stitcher.final(final, cut_ms)]:
            if isinstance(event, Settled):
                heard.forced_at_ms = event.until_ms
            else:
                heard.add(event)
    return heard


@pytest.mark.parametrize(
    ("first", "second", "text"),
    [
        ("Turn off.", "The lights.", "Turn off the lights."),
        ("What's the temperature?", "Of the attic?", "What's the temperature of the attic?"),
        ("Switch on the...", "TV.", "Switch on the TV."),
        ("Tell me if—", "I'm late.", "Tell me if I'm late."),
        ("Play.", "YouTube.", "Play YouTube."),
        ("Включи.", "Свет.", "Включи свет."),
        ("把卧室的灯。", "关掉。", "把卧室的灯关掉。"),
    ],
)
def test_pieces_become_one_sentence(first, second, text):
    heard = heard_of((sentence(first, 0, 600), 900), (sentence(second, 2000, 2600), 2900))
    (whole,) = heard.answer_sentences
    assert (heard.text, heard.is_settled, whole.start_ms, whole.end_ms) == (text, True, 0, 2600)
    assert "".join(word.text for word in whole.words) == text.replace(" ", "")


@pytest.mark.parametrize(
    ("cut_ms", "speaker"), [pytest.param(None, "1", id="its own"), pytest.param(900, "2", id="TV")]
)
def test_a_true_break_stays(cut_ms, speaker):
    first, second = sentence("More soon.", 0, 600, "1"), sentence("Stop.", 2000, 2600, speaker)
    assert heard_of((first, cut_ms), (second, None)).text == "More soon. Stop."


@pytest.mark.parametrize(
    ("left", "right", "start_ms", "text"),
    [
        ("the kit.", "Chen light", 600, "the kitchen light"),
        ("the kit.", "Chen light", 1500, "the kit chen light"),
        ("turn on.", "The light", 600, "turn on the light"),
    ],
)
def test_a_name_that_was_cut_is_whole_again(left, right, start_ms, text):
    finals = (sentence(left, 0, 600), 600), (sentence(right, start_ms, 2000), None)
    assert heard_of(*finals, names=["Kitchen Light"]).text == text


def test_words_that_run_up_to_a_cut_do_not_cover_the_voice_after_it():
    assert covers(heard_of((sentence("Light.", 0, 600), 900)), 700)
    assert not covers(heard_of((sentence("Light.", 0, 600), 600)), 700)
