"""The guard against a prompt's echo, given what a model writes with the names and without."""

import pytest

from wyoming_cloudasr.providers.events import Sentence
from wyoming_cloudasr.providers.name_prompt import hear_without_echo

NAMES = ["客厅", "厨房", "客厅筒灯", "卧室空调", "墙壁开关", "观影模式", "關燈"]
NAMES += ["Desk Lamp", "Porch Light", "Movie Night", "Soirée", "TV"]


async def heard(prompted, plain=None, names=NAMES):
    """With no `plain`, the audio must not be heard twice."""
    texts = [prompted, *([] if plain is None else [plain])]

    async def hear(given):
        assert given == (names if texts[0] is prompted else ())
        return [Sentence(text)] if (text := texts.pop(0)) else []

    sentences = await hear_without_echo(hear, names)
    assert not texts
    return "".join(sentence.text for sentence in sentences)


@pytest.mark.parametrize(
    "echo",
    [
        "Desk Lamp",
        "TV,",
        "movie night.",
        "Light,",
        "The Light",
        "Porch Lamp",
        "Desk Lamp, Video",
        "Soiree",
        "客厅筒灯。",
        "客廳筒燈",
        "客厅桶灯",
        "关灯",
        "厨房灯",
        "客厅筒灯卧室空调",
        "打开客厅筒灯客厅筒灯客厅筒灯客厅筒灯",
    ],
)
async def test_noise_that_comes_back_as_names_gives_what_it_would_without_them(echo):
    for invented in ("", "you", "谢谢观看"):
        assert await heard(echo, invented) == ""
    assert await heard(echo, "I am going home.") == "I am going home."


@pytest.mark.parametrize("recital", [", ".join(NAMES), "燈,臥室空調、觀影模式。", "TV, TV, TV"])
async def test_a_recital_is_not_worth_a_second_hearing(recital):
    assert await heard(recital) == ""


@pytest.mark.parametrize(
    ("prompted", "plain"),
    [
        ("Movie Night", "Movie night."),
        ("Movie Night", "Moving knight"),
        ("TV", "T.V."),
        ("Soirée", "soirer"),
        ("观影模式", "觀影模式"),
        ("观影模式", "关应魔是"),
        ("客厅关灯", "客厅观灯"),
    ],
)
async def test_a_name_that_was_really_said_keeps_its_spelling(prompted, plain):
    assert await heard(prompted, plain) == prompted


@pytest.mark.parametrize(
    ("prompted", "plain"), [("Desk Lamp,", "desk lamp off"), ("客厅筒灯", "关客厅筒灯")]
)
async def test_a_word_that_the_prompt_cost_is_given_back(prompted, plain):
    assert await heard(prompted, plain) == plain


@pytest.mark.parametrize(
    "text", ["打开客厅筒灯", "开灯", "客厅开灯", "TV off", "Turn on the Porch Light,", "几点了", ""]
)
async def test_a_command_is_heard_once(text):
    assert await heard(text) == text


async def test_nothing_is_doubted_without_a_prompt():
    assert await heard("no no no no", names=[]) == "no no no no"
