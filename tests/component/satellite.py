"""A voice satellite on Home Assistant's own entity, whose microphone the test speaks into."""

import asyncio

from homeassistant.components.assist_pipeline import PipelineStage
from homeassistant.components.assist_satellite import (
    AssistSatelliteEntity,
    AssistSatelliteEntityFeature,
)
from homeassistant.config_entries import ConfigFlow
from pytest_homeassistant_custom_component.common import (
    MockConfigEntry,
    MockModule,
    mock_config_flow,
    mock_integration,
    mock_platform,
    setup_test_component_platform,
)

from tests.fakes import silence, speak

from .steps import becomes


class Satellite(AssistSatelliteEntity):
    _attr_supported_features = AssistSatelliteEntityFeature.START_CONVERSATION

    def __init__(self, name):
        self._attr_name = name
        self._microphone = asyncio.Queue()

    def async_get_configuration(self):
        raise NotImplementedError

    async def async_set_configuration(self, config):
        raise NotImplementedError

    def on_pipeline_event(self, event):
        """A real device would light its ring here."""

    async def async_start_conversation(self, start_announcement):
        """The question has been played when this returns. The test then calls `listen`."""

    async def ask(self, **changes):
        """Start the action as an automation would. Return its task, once the question is spoken."""
        data = {
            "entity_id": [self.entity_id],
            "question_media_id": "http://127.0.0.1/question.mp3",
            "preannounce": False,
        }
        asking = asyncio.create_task(
            self.hass.services.async_call(
                "assist_satellite", "ask_question", data | changes, True, return_response=True
            )
        )
        await becomes(self.hass, self.entity_id, "responding")
        return asking

    async def listen(self):
        async def audio():
            pcm = await self._microphone.get()
            for start in range(0, len(pcm), 640):
                yield pcm[start : start + 640]

        run = self.async_accept_pipeline_from_satellite(audio(), end_stage=PipelineStage.INTENT)
        self._run = asyncio.create_task(run)
        await becomes(self.hass, self.entity_id, "listening")

    async def hear(self, text):
        self._microphone.put_nowait(speak(text) + silence(1))
        await self._run

    def go_offline(self):
        self._attr_available = False
        self.async_write_ha_state()


async def add_satellites(hass, *names):
    async def set_up(hass, entry):
        await hass.config_entries.async_forward_entry_setups(entry, ["assist_satellite"])
        return True

    satellites = [Satellite(name) for name in names]
    mock_integration(hass, MockModule("test", async_setup_entry=set_up))
    mock_platform(hass, "test.config_flow")
    setup_test_component_platform(hass, "assist_satellite", satellites, from_config_entry=True)
    entry = MockConfigEntry(domain="test")
    entry.add_to_hass(hass)
    with mock_config_flow("test", ConfigFlow):
        assert await hass.config_entries.async_setup(entry.entry_id)
    return satellites
