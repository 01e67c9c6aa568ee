"""The answers that automations and scripts expect reach the server, and stay current."""

import json

import pytest
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component

from custom_components.cloudasr.answers import sentences_in

from .server import eventually
from .steps import pair
from .test_sentences import reload, write

ASK = "assist_satellite.ask_question"
TRIGGER = {"trigger": "event", "event_type": "never"}
BLUEPRINT = """
blueprint: {name: Ask, domain: %s, input: {words: }}
%s:
  - action: assist_satellite.ask_question
    data: {answers: [{id: a, sentences: !input words}]}
"""


def ask(*sentences, key="action"):
    answers = [{"id": str(number), "sentences": each} for number, each in enumerate(sentences)]
    return {key: ASK, "data": {"question": "Tea?", "answers": answers}}


async def arrive(server, *answers):
    await eventually(lambda: server.state()["home"]["answers"] == sorted(answers))


async def test_answers_are_found_at_any_depth_and_in_blueprints(hass, server):
    write(hass, "blueprints/script/ask.yaml", BLUEPRINT % ("script", "sequence"))
    actions = f"triggers: {json.dumps(TRIGGER)}\nactions"
    write(hass, "blueprints/automation/ask.yaml", BLUEPRINT % ("automation", actions))
    nested = [
        {"choose": [{"conditions": [], "sequence": [ask("choose")]}], "default": ask("default")},
        {"if": [], "then": [ask(["then", "yes [please]"])], "else": [ask("else", key="service")]},
        {"repeat": {"count": 2, "sequence": [{"parallel": [{"sequence": [ask("deep", "then")]}]}]}},
    ]
    config = {
        "automation": [
            {"triggers": TRIGGER, "actions": nested},
            {"triggers": "broken", "actions": [ask("never asked")]},
            {"use_blueprint": {"path": "ask.yaml", "input": {"words": ["关灯吧"]}}},
        ],
        "script": {
            "tea": {"use_blueprint": {"path": "ask.yaml", "input": {"words": "{kind} tea"}}}
        },
    }
    for domain in config:
        assert await async_setup_component(hass, domain, config)

    entry = await pair(hass, server)

    nested_answers = "choose", "default", "then", "yes [please]", "else", "deep"
    await arrive(server, *nested_answers, "关灯吧", "{kind} tea")
    await eventually(lambda: entry.runtime_data.data["home"]["answers"] == 8)


@pytest.mark.parametrize("domain", ["automation", "script"])
async def test_answers_follow_a_late_start_an_edit_and_a_removal(hass, server, entry, domain):
    def config(sentence):
        if domain == "script":
            return {domain: {"tea": {"sequence": [ask(sentence)]}}}
        return {domain: {"id": "1", "alias": "tea", "triggers": TRIGGER, "actions": ask(sentence)}}

    async def save(content):
        write(hass, "configuration.yaml", json.dumps(content))
        await reload(hass, domain)

    assert server.state()["home"]["answers"] == []
    assert await async_setup_component(hass, domain, config("yes"))
    await arrive(server, "yes")
    await save(config("sure"))
    await arrive(server, "sure")
    await save({})
    await arrive(server)

    await save(config("yes"))
    await arrive(server, "yes")
    er.async_get(hass).async_remove(f"{domain}.tea")  # The editor deletes it this way.
    await arrive(server)


def test_templates_and_odd_config_cost_only_themselves():
    loop = [ask("in a loop")]
    loop.append(loop)
    config = [
        None,
        loop,
        ask(["{{ word }}", "{% if a %}b{% endif %}", "plain", 2, None, True, ["list"], {}], None),
        {"action": ASK},
        {"action": ASK, "data": "{{ data }}"},
        {"action": ASK, "data": {"answers": "{{ answers }}"}},
        {"action": ASK, "data": {"answers": [None, "text", {}]}},
        {"service": ASK, "data_template": ask("older")["data"]},
        {"action": [ask("under the older key for actions")]},
        ask("another action") | {"action": "notify.send_message"},
    ]
    expected = {"in a loop", "plain", "2", "older", "under the older key for actions"}
    assert sentences_in(config) == expected
