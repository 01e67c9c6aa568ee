"""Custom sentences and triggers, sound and faulty."""

import math

import pytest

from wyoming_cloudasr.commands.grammar.matcher import Grammar
from wyoming_cloudasr.commands.repair.repairer import Repairer
from wyoming_cloudasr.config.home import Name


def intent(name, *sentences, **group):
    return {"intents": {name: {"data": [{"sentences": list(sentences), **group}]}}}


DOCUMENTS = [
    {"intents": 5},
    {"intents": {"NoData": {}, **intent("Feed", "feed the cat")["intents"]}},
    {"skip_words": "x", "lists": {"color": {"values": 3}, "empty": {}}, **intent("Wave", "wave")},
    {"expansion_rules": {"loop": "a <loop>", "open": None}, **intent("Loop", "go <loop>")},
    intent("Context", "odd context", requires_context=[1]),
    intent("Tea", "(unclosed", "brew {missing}", "brew <missing>", 7, "make {tea} tea"),
    {"lists": {"tea": {"values": ["green"]}, "huge": {"range": {"from": 0, "to": 10**9}}}},
    intent("Count", "count to {huge}", "wait {1..5:steps} steps"),
    intent("Mine", "turn on [the] {name}", requires_context={"domain": "vacuum"}),
]


@pytest.fixture(scope="module")
def repairer():
    grammar = Grammar("en", ["(unclosed", "use <rule>", "", "party time", "say {it}"], DOCUMENTS)
    return Repairer(grammar, [Name("Roomba", "entity", "vacuum"), Name("Gate", "entity", "cover")])


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("party time", "party time"),
        ("say anything at all", "say {it}"),
        ("feed the cat", "Feed"),
        ("wave", "Wave"),
        ("make green tea", "Tea"),
        ("count to 12", "Count"),
        ("wait 3 steps", "Count"),
        ("open the gate", "HassTurnOn"),
        ("make the lights red", "HassLightSet"),
        *((text, None) for text in ("brew it", "go a a", "use it", "odd context", "count to x")),
    ],
)
def test_a_faulty_sentence_costs_no_other(repairer, text, wanted):
    meaning = repairer.search(text, None, math.inf).understand(text)
    assert (meaning and meaning.intent) == wanted


def test_a_custom_sentence_stays_as_heard_and_is_repaired_to(repairer):
    assert repairer.repair("Turn on the Roomba.") == "Turn on the Roomba."
    assert repairer.repair("Um, make green tea.") == "make green tea."


def test_a_fault_is_logged_with_its_sentence(caplog):
    Grammar("zh-HK", ["use <rule>"], [intent("Tea", "brew {missing}")])
    assert "use <rule>" in caplog.text
    assert "{missing} is not defined" in caplog.text
