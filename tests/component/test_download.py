"""Choosing a model for the embedded engine, and following its download."""

import pytest
from homeassistant.data_entry_flow import EVENT_DATA_ENTRY_FLOW_PROGRESS_UPDATE
from pytest_homeassistant_custom_component.common import async_capture_events

from .mirror import model_mirror
from .server import WITH_STAND_INS, eventually
from .steps import (
    becomes,
    follow_fix,
    labels,
    picker,
    proceed,
    provider_form,
    repairs,
    shown_values,
    speak_chinese,
    state_of,
    stt_languages,
    submit_provider,
)

STATUS = "sensor.offline_status"
DOWNLOAD = "sensor.offline_download"


@pytest.fixture
async def mirror(socket_enabled):
    async with model_mirror() as mirror:
        yield mirror


@pytest.fixture
async def server(hass, idle_server):
    await speak_chinese(hass)
    await idle_server.start(command=WITH_STAND_INS)
    return idle_server


async def choose_model(hass, entry, url):
    form = await provider_form(hass, entry, "offline")
    assert shown_values(form)["model"] == "sensevoice"
    offer = await submit_provider(hass, form, mirrors=[url])
    return await proceed(hass, offer, assistant="not_now")


async def ending(hass, form):
    flows = hass.config_entries.subentries
    if form["type"] != "progress":
        return form
    await eventually(lambda: flows.async_get(form["flow_id"])["step_id"] == "done")
    return await flows.async_configure(form["flow_id"])


async def test_a_chinese_home_is_offered_a_model_and_sees_it_arrive(hass, entry, mirror):
    assert labels(await picker(hass, entry), "type")["offline"].startswith("内置离线引擎 · 中文")
    updates = async_capture_events(hass, EVENT_DATA_ENTRY_FLOW_PROGRESS_UPDATE)

    form = await choose_model(hass, entry, mirror.url)

    assert form["type"] == "progress"
    assert state_of(hass, STATUS) == "downloading"
    await eventually(lambda: 0 < int(state_of(hass, DOWNLOAD)) < 100)
    await eventually(lambda: any(0 < each.data["progress"] < 1 for each in updates))

    mirror.gate.set()
    assert (await ending(hass, form))["reason"] == "no_assistant"
    assert (state_of(hass, STATUS), state_of(hass, DOWNLOAD)) == ("ok", "100")
    assert "zh-CN" in stt_languages(hass)


async def test_a_french_home_is_offered_whisper(hass, entry):
    await hass.config.async_update(language="fr", country="FR")
    form = await provider_form(hass, entry, "offline")
    assert shown_values(form)["model"] == "whisper-base"


async def test_a_failed_download_says_why_and_leads_to_the_form(hass, entry, mirror, fixes):
    result = await ending(hass, await choose_model(hass, entry, mirror.url + "missing/"))
    assert result["reason"] == "download_failed"
    assert result["description_placeholders"] == {"reason": "连不上下载站点", "detail": ""}

    mirror.gate.set()
    form = await follow_fix(hass, fixes, "download_failed")
    result = await ending(hass, await submit_provider(hass, form, mirrors=[mirror.url]))

    assert result["reason"] == "reconfigure_successful"
    await becomes(hass, STATUS, "ok")
    assert repairs(hass) == {}
