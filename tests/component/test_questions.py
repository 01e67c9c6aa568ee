"""While a satellite waits for the answer to a question, the server rewords nothing."""

import asyncio

import pytest
from homeassistant.exceptions import HomeAssistantError

from custom_components.cloudasr import questions
from custom_components.cloudasr.client import Client

from .satellite import add_satellites
from .server import eventually
from .steps import CONNECTION, becomes, stt_languages, use_in_assistant

POLITE, REWORDED = "请关灯", "关灯"


@pytest.fixture
def told(monkeypatch):
    """Whether a question was open, in each request that the server answered."""
    values, request = [], Client.request

    async def spy(self, kind, **content):
        answer = await request(self, kind, **content)
        if kind == "question":
            values.append(content["open"])
        return answer

    monkeypatch.setattr(Client, "request", spy)
    return values


@pytest.fixture
async def satellites(hass, provider):
    await eventually(lambda: "zh-CN" in stt_languages(hass))
    await use_in_assistant(hass, "zh-CN", conversation_language="zh-CN")
    return await add_satellites(hass, "Kitchen", "Hall")


@pytest.fixture
def kitchen(satellites):
    return satellites[0]


async def test_an_answer_stays_as_heard_and_a_later_order_is_reworded(server, kitchen, told):
    assert await server.hear(POLITE) == REWORDED
    # The new assistant reaches the server after a delay, and must not pass for a stored question.
    await eventually(lambda: server.state()["home"]["agents"])
    stored = server.state()

    asking = await kitchen.ask()
    kitchen.tts_response_finished()  # Some devices are idle between speaking and listening.
    await kitchen.listen()
    await eventually(lambda: told == [True])
    assert server.state() == stored
    await kitchen.hear(POLITE)

    assert (await asking)["sentence"].rstrip("。") == POLITE
    await eventually(lambda: told == [True, False])
    assert await server.hear(POLITE) == REWORDED


async def test_the_pipeline_that_a_question_cancels_does_not_close_it(kitchen, told):
    await kitchen.listen()
    asking = await kitchen.ask()
    await kitchen.listen()
    await eventually(lambda: told == [True])
    await kitchen.hear(POLITE)
    assert POLITE in (await asking)["sentence"]


async def test_it_is_open_until_the_last_satellite_has_its_answer(satellites, told):
    askings = [await satellite.ask() for satellite in satellites]
    await eventually(lambda: told == [True])
    for satellite, asking in zip(satellites, askings, strict=True):
        await satellite.listen()
        await satellite.hear(POLITE)
        assert POLITE in (await asking)["sentence"]
    await eventually(lambda: told == [True, False])


async def test_a_second_question_to_a_busy_satellite_leaves_the_first_open(kitchen, told):
    asking = await kitchen.ask()
    with pytest.raises(HomeAssistantError):
        await (await kitchen.ask())
    await kitchen.listen()
    await eventually(lambda: told == [True])
    await kitchen.hear(POLITE)
    assert POLITE in (await asking)["sentence"]
    await eventually(lambda: told == [True, False])


async def test_it_closes_when_no_answer_can_come(hass, satellites, told, monkeypatch):
    async def ask_in_vain(entity_id):
        # The assistant has no voice to say this with.
        data = {"entity_id": entity_id, "question": "Tea?"}
        with pytest.raises(HomeAssistantError):
            await hass.services.async_call(
                "assist_satellite", "ask_question", data, True, return_response=True
            )

    kitchen, hall = satellites
    asking = await hall.ask()
    hall.go_offline()
    await eventually(lambda: told == [True, False], questions.LONGEST_IDLE_SECONDS / 2)
    asking.cancel()

    monkeypatch.setattr(questions, "LONGEST_IDLE_SECONDS", 0.2)
    await ask_in_vain("assist_satellite.unknown")
    await ask_in_vain(hall.entity_id)
    await ask_in_vain(kitchen.entity_id)
    await eventually(lambda: told == [True, False] * 2)

    monkeypatch.setattr(questions, "LONGEST_QUESTION_SECONDS", 0.5)
    asking = await kitchen.ask()
    await eventually(lambda: told == [True, False] * 3)
    assert not asking.done()
    asking.cancel()


async def test_only_idleness_counts_as_a_failed_call(kitchen, told, monkeypatch):
    monkeypatch.setattr(questions, "LONGEST_IDLE_SECONDS", 0.5)
    asking = await kitchen.ask()
    await asyncio.sleep(1)
    await kitchen.listen()
    await asyncio.sleep(1)
    assert told == [True]
    asking.cancel()


async def test_it_is_told_again_after_a_reconnect_and_ends_with_the_entry(
    hass, server, entry, kitchen, told
):
    asking = await kitchen.ask()
    await eventually(lambda: told == [True])
    await server.stop()
    await server.start()
    await eventually(lambda: told == [True, True])
    await becomes(hass, CONNECTION, "on")
    assert POLITE in await server.hear(POLITE)

    await hass.config_entries.async_unload(entry.entry_id)

    async def is_reworded():
        return await server.hear(POLITE) == REWORDED

    await eventually(is_reworded)
    asking.cancel()
