"""The entities, and the diagnostics that share the last transcript's privacy rule."""

import json
from datetime import UTC, datetime

import pytest
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.components.diagnostics import (
    get_diagnostics_for_config_entry,
)

from .server import eventually, free_port
from .steps import (
    CONNECTION,
    PREFERRED,
    add_provider,
    becomes,
    change_settings,
    fields,
    pair,
    reconfigure_form,
    speak_chinese,
    state_of,
    submit_provider,
)
from .test_answers import ask

TRANSCRIPT = "sensor.cloud_asr_last_transcript"


@pytest.fixture
async def diagnostics(hass, hass_client, entry):
    assert await async_setup_component(hass, "diagnostics", {})
    return lambda: get_diagnostics_for_config_entry(hass, hass_client, entry)


async def enable_transcript(hass, entry):
    er.async_get(hass).async_update_entity(TRANSCRIPT, disabled_by=None)
    await hass.config_entries.async_reload(entry.entry_id)


def device_names(hass, entry):
    devices = dr.async_entries_for_config_entry(dr.async_get(hass), entry.entry_id)
    return {device.name for device in devices}


async def test_sensors_follow_the_utterances(hass, server, provider, vendor):
    assert state_of(hass, "sensor.cloud_asr_last_latency") == "unknown"
    assert state_of(hass, "sensor.dashscope_status") == "ok"
    calls = int(state_of(hass, "sensor.dashscope_calls_this_month"))

    await server.hear("打开客厅的灯")

    await becomes(hass, "sensor.cloud_asr_utterances", "1")
    await becomes(hass, "sensor.dashscope_calls_this_month", str(calls + 1))
    await eventually(lambda: float(state_of(hass, "sensor.dashscope_audio_this_month")) > 2 / 60)
    assert state_of(hass, "sensor.cloud_asr_last_provider") == "dashscope"
    assert float(state_of(hass, "sensor.cloud_asr_last_latency")) >= 0
    audio = hass.states.get("sensor.dashscope_audio_this_month").attributes
    assert (audio["state_class"], audio["unit_of_measurement"]) == ("total", "min")
    assert 0 <= (datetime.now(UTC) - datetime.fromisoformat(audio["last_reset"])).days <= 31

    vendor.inject("reset", "start", times=None)
    assert await server.hear("开灯") is None
    await becomes(hass, "sensor.cloud_asr_failures", "1")
    await becomes(hass, "sensor.dashscope_status", "resting")


async def test_a_new_home_sees_no_early_answer(hass, entry):
    assert hass.states.get("switch.cloud_asr_early_answer") is None
    assert "early" not in repr(fields(await hass.config_entries.options.async_init(entry.entry_id)))


async def test_names_are_readable_and_entity_ids_are_as_released(hass, entry, vendor):
    await speak_chinese(hass)
    for table in (vendor.config(), vendor.config(), vendor.config(name="书房")):
        await add_provider(hass, entry, table)

    assert device_names(hass, entry) == {"Cloud ASR", "阿里云百炼", "阿里云百炼 2", "书房"}
    for stem in ("dashscope", "dashscope_2", "shu_fang"):
        assert state_of(hass, f"sensor.{stem}_status") == "ok"
    assert hass.states.get("sensor.dashscope_status").name.startswith("阿里云百炼")
    assert state_of(hass, PREFERRED) == "dashscope"


async def test_the_cost_follows_the_list_price_and_then_the_users(hass, server, entry, provider):
    cost = "sensor.dashscope_cost_this_month"
    await server.hear("打开客厅的灯")
    await eventually(lambda: float(state_of(hass, cost)) > 0)
    assert hass.states.get(cost).attributes["unit_of_measurement"] == "CNY"

    form = await reconfigure_form(hass, entry, provider)
    await submit_provider(hass, form, price=60, currency="USD")

    seconds = entry.runtime_data.data["providers"][0]["audio_seconds"]
    assert float(state_of(hass, cost)) == pytest.approx(seconds, abs=0.1)
    assert hass.states.get(cost).attributes["unit_of_measurement"] == "USD"


async def test_only_use_and_cost_are_shown_on_dashboards(hass, entry, provider):
    entities = er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)
    assert {each.translation_key for each in entities if each.entity_category is None} == {
        "audio_this_month",
        "calls_this_month",
        "cost_this_month",
    }


async def test_asking_for_an_update_does_no_harm(hass, entry):
    data = {"entity_id": CONNECTION}
    await hass.services.async_call("homeassistant", "update_entity", data, blocking=True)
    assert state_of(hass, CONNECTION) == "on"


async def test_config_file_providers_come_and_go(hass, idle_server, vendor):
    server = idle_server
    server.configure(vendor.config(name="from_file"))
    await server.start()
    entry = await pair(hass, server)
    await add_provider(hass, entry, vendor.config())
    assert hass.states.get(PREFERRED).attributes["options"] == ["dashscope", "from_file"]
    assert er.async_get(hass).async_get("sensor.from_file_status").config_subentry_id is None

    for tables, state in [([], None), ([vendor.config(name="from_file")], "ok")]:
        await server.stop()
        server.configure(*tables)
        await server.start()
        await becomes(hass, "sensor.from_file_status", state)
        assert ("from_file" in device_names(hass, entry)) == bool(tables)


async def test_a_removed_provider_leaves_nothing(hass, entry, provider, vendor):
    hass.config_entries.async_remove_subentry(entry, provider.subentry_id)
    await hass.async_block_till_done()
    assert device_names(hass, entry) == {"Cloud ASR"}
    assert hass.states.get("sensor.dashscope_status") is None

    await add_provider(hass, entry, vendor.config())
    assert state_of(hass, "sensor.dashscope_status") == "ok"


async def test_words_are_sent_only_while_enabled(hass, server, entry, provider, diagnostics):
    hass.states.async_set("light.down", "off", {"friendly_name": "筒灯"})
    await eventually(lambda: "筒灯" in server.stored())
    await server.hear("打开桶灯")
    await becomes(hass, "sensor.cloud_asr_utterances", "1")
    assert hass.states.get(TRANSCRIPT) is None
    assert entry.runtime_data.data["last"].keys() == {"provider", "latency_ms"}

    await enable_transcript(hass, entry)
    await server.hear("打开桶灯")
    await becomes(hass, TRANSCRIPT, "打开筒灯")
    last = (await diagnostics())["status"]["last"]
    assert (last["heard"].rstrip("。"), last["text"]) == ("打开桶灯", "打开筒灯")

    er.async_get(hass).async_update_entity(TRANSCRIPT, disabled_by=er.RegistryEntryDisabler.USER)
    assert "灯" not in json.dumps(await diagnostics(), ensure_ascii=False)
    await eventually(lambda: "text" not in entry.runtime_data.data["last"])


async def test_a_long_transcript_fits_a_state(hass, server, entry, provider):
    await enable_transcript(hass, entry)
    text = await server.hear(" ".join(["understanding"] * 20), "en-US")
    assert len(text) > 255
    await becomes(hass, TRANSCRIPT, text[:255])


async def test_diagnostics_hold_no_secret(hass, entry, provider, vendor, diagnostics):
    loaded = await diagnostics()
    assert loaded["status"]["providers"][0]["state"] == "ok"
    await hass.config_entries.async_unload(entry.entry_id)

    for report in (loaded, await diagnostics()):
        assert report["providers"][0]["type"] == "dashscope"
        for secret in (vendor.api_key, entry.data["pairing_code"], vendor.endpoint):
            assert secret not in json.dumps(report)


async def test_diagnostics_hold_no_address_or_words_from_elsewhere(
    hass, server, entry, provider, diagnostics
):
    port = free_port()
    data = {**provider.data, "endpoint": f"ws://127.0.0.1:{port}"}
    hass.config_entries.async_update_subentry(entry, provider, data=data)
    await change_settings(hass, entry, wake_words=["Jeeves"], replacements=["safe = Wall Safe"])
    hass.states.async_set("light.cellar", "off")
    script = {"script": {"a": {"sequence": ask("open sesame")}}}
    assert await async_setup_component(hass, "script", script)
    await eventually(lambda: entry.runtime_data.data["home"]["answers"] == 1)
    assert await server.hear("开灯") is None
    await becomes(hass, "sensor.cloud_asr_last_error", "network")
    assert "127.0.0.1" in json.dumps(entry.runtime_data.data)

    report = await diagnostics()

    assert report["status"]["last_error"]["code"] == "unavailable"
    for private in ("127.0.0.1", f":{port}", "Jeeves", "Wall Safe", "cellar", "sesame"):
        assert private not in json.dumps(report)
