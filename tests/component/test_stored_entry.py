"""What a release stored must load in every later one. A new format adds a sample."""

import json
from pathlib import Path

from pytest_homeassistant_custom_component.common import MockConfigEntry

from .steps import PREFERRED, add_provider, call, connection_data, state_of

SAMPLE = Path(__file__).with_name("stored_entry_v1.json").read_text()


def sample_for(vendor):
    stored = json.loads(SAMPLE)
    for subentry in stored["subentries"]:
        subentry["data"] |= vendor.config()
    return stored


async def test_version_1_loads(hass, server, vendor):
    stored = sample_for(vendor)
    stored["data"] |= await connection_data(server)
    entry = MockConfigEntry(subentries_data=stored.pop("subentries"), **stored)
    entry.add_to_hass(hass)

    assert await hass.config_entries.async_setup(entry.entry_id)

    assert state_of(hass, PREFERRED) == "backup"
    assert state_of(hass, "switch.cloud_asr_early_answer") == "on"
    assert await server.hear("开灯") == "开灯"


async def test_the_sample_is_what_is_stored_today(hass, entry, provider, vendor):
    await add_provider(hass, entry, vendor.config(name="backup", monthly_minutes=30))
    await call(hass, "select_option", PREFERRED, option="backup")
    await call(hass, "turn_on", "switch.cloud_asr_early_answer")

    sample, stored = sample_for(vendor), entry.as_dict()
    for subentry in (*stored["subentries"], *sample["subentries"]):
        subentry.update(subentry_id=None, title=None)
    for key in ("version", "minor_version", "options", "subentries"):
        assert stored[key] == sample[key]
    assert {key: type(value) for key, value in stored["data"].items()} == {
        key: type(value) for key, value in sample["data"].items()
    }
