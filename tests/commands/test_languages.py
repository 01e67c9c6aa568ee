"""The language folders hold all that is known of a language, and hold it soundly."""

import re
from pathlib import Path

import pytest

from tests.agent.homes import grammar
from wyoming_cloudasr import commands
from wyoming_cloudasr.commands.languages.language import load_language
from wyoming_cloudasr.commands.repair.phrasing import INTENTS
from wyoming_cloudasr.commands.repair.repairer import Repairer
from wyoming_cloudasr.config.home import Name

PACKAGE = Path(commands.__file__).parent
FOLDERS = {"zh": ["zh-CN", "zh-TW", "zh-HK"], "en": ["en"]}
STARTED = ["de", "fr"]
"""The folders that have no orders.toml yet."""
DOMAINS = "light fan cover lock vacuum climate media_player"
VALUES = {"color": "{red}", "temperature": "20", "timer": "{minutes}"}


def test_only_the_chinese_folder_has_chinese():
    others = (it for it in PACKAGE.rglob("*.py") if it.parent.name != "zh")
    assert [it.name for it in others if re.search("[\u4e00-\u9fff]", it.read_text("utf-8"))] == []


def test_every_folder_is_tested():
    assert {it.parent.name for it in PACKAGE.glob("languages/*/*.toml")} == {*FOLDERS, *STARTED}


@pytest.mark.parametrize("tag", STARTED)
def test_a_folder_with_few_lists_loads(tag):
    assert load_language(tag).nearest.order_endings


@pytest.mark.parametrize("tags", FOLDERS.values(), ids=FOLDERS)
def test_each_action_has_a_sentence(tags):
    language = load_language(tags[0])
    actions = {entry["does"][0] for entry in language.orders.actions} - {"set", "move"}
    assert actions <= language.sentences.keys() - {"hours", "minutes", "seconds"} <= INTENTS.keys()


def intents_of(tag, key, position):
    """What Home Assistant takes one listed sentence for, with each kind of device in it."""
    language = load_language(tag)
    script, kinds = language.writing.to_script, language.orders.kinds
    value = VALUES.get(key, "50").format(
        red=script(language.orders.colors["red"][0]),
        minutes=language.sentences["minutes"][-1].format(value=5),
    )
    places = [Name("Zarea", "area"), Name("Zfloor", "floor")]
    template = language.sentences[key][position]
    for domain in DOMAINS.split() if "{name}" in template else ["light"]:
        for kind in ("light", "cover.curtain") if "{kind}" in template else ["light"]:
            words = {"name": "Zname", "area": "Zarea", "floor": "Zfloor", "value": value}
            text = template.format(**words, kind=script(kinds[kind][0]))
            meaning = grammar(tag).understand(text, [Name("Zname", "entity", domain), *places])
            if meaning and not meaning.wildcards:
                yield meaning.intent


@pytest.mark.parametrize("tags", FOLDERS.values(), ids=FOLDERS)
def test_home_assistant_knows_each_listed_sentence(tags):
    sentences = load_language(tags[0]).sentences
    unknown = [
        template
        for key in sentences.keys() & INTENTS.keys()
        for position, template in enumerate(sentences[key])
        if not any(INTENTS[key].split()[0] in intents_of(tag, key, position) for tag in tags)
    ]
    assert unknown == []


def test_a_language_with_no_folder_gets_its_names_respelled():
    repairer = Repairer(grammar("sv"), [Name("Golvlampa 2", "entity", "light")])
    assert repairer.repair("Tänd golv lampa två.") == "Tänd Golvlampa 2."
    assert repairer.repair("Tänd inte golv lampa två") == "Tänd inte golv lampa två"
