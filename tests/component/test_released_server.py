"""This component with each released server, which refuses the requests that it does not know."""

import pytest
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component

from custom_components.cloudasr.client import Client
from custom_components.cloudasr.coordinator import connected_coordinator

from .satellite import add_satellites
from .server import RELEASES, eventually, released
from .steps import (
    add_provider,
    becomes,
    call,
    change_settings,
    labels,
    order_on_server,
    pair,
    picker,
    reconfigure_form,
    repairs,
    shown_values,
    state_of,
    submit_provider,
    use_in_assistant,
)
from .test_answers import ask
from .test_end_of_turn import settles_on
from .test_names import add_light

pytestmark = pytest.mark.usefixtures("home_assistant_2026_12")
# A new home lets the server end the turn, if that server can.
END_OF_TURN = {"0.1": "client", "0.2": "server"}
LAST_ERROR = "sensor.cloud_asr_last_error"


@pytest.fixture(params=RELEASES)
def release(request):
    return request.param


@pytest.fixture
def released_command(release):
    return [released(release, "venv/bin/wyoming-cloudasr")]


@pytest.fixture
async def server(released_command, idle_server, vendor):
    idle_server.configure(vendor.config(name="from_file"))
    await idle_server.start(command=released_command)
    return idle_server


async def test_it_is_set_up_and_used(hass, release, server, entry, provider):
    assert entry.runtime_data.hello["server"]["version"] == f"{release}.0"
    hass.states.async_set("light.down", "off", {"friendly_name": "筒灯"})
    await eventually(lambda: "筒灯" in server.stored())

    assert await server.hear("打开桶灯") == "打开筒灯"
    assert order_on_server(entry) == ["from_file", "dashscope"]
    assert "gummy" not in labels(await picker(hass, entry), "type")
    assert (await change_settings(hass, entry, text="verbatim"))["type"] == "create_entry"
    assert (hass.states.get("select.cloud_asr_end_of_turn") is None) == (release == "0.1")
    assert repairs(hass) == {}


@pytest.mark.parametrize("release", ["0.2"])
async def test_the_newer_keys_of_the_home_are_ignored(hass, server, entry, provider):
    area = ar.async_get(hass).async_create("客厅")
    er.async_get(hass).async_update_entity(add_light(hass, "筒灯"), area_id=area.id)
    hass.states.async_set("light.namesake", "off", {"friendly_name": "筒灯"})
    assert await async_setup_component(hass, "script", {"script": {"a": {"sequence": ask("yes")}}})
    await use_in_assistant(hass, "zh-CN")

    await eventually(lambda: server.state()["home"]["agents"] and server.state()["home"]["answers"])
    counts = entry.runtime_data.data["home"]
    assert (counts["names"], counts["skipped"]) == (3, 0)
    assert await server.hear("打开桶灯") == "打开筒灯"


async def test_unprocessed_audio_is_neither_shown_nor_sent(hass, server, entry):
    await entry.runtime_data.async_set_setting("unprocessed_audio", True)
    form = await hass.config_entries.options.async_init(entry.entry_id)
    assert "unprocessed_audio" not in shown_values(form)

    assert (await change_settings(hass, entry, text="verbatim"))["type"] == "create_entry"
    assert "unprocessed_audio" not in server.state()["settings"]
    assert entry.options["settings"]["unprocessed_audio"] is True
    assert repairs(hass) == {}


async def test_it_is_not_told_of_a_question(hass, entry, monkeypatch):
    kinds, request = [], Client.request

    async def spy(self, kind, **content):
        kinds.append(kind)
        return await request(self, kind, **content)

    monkeypatch.setattr(Client, "request", spy)
    (satellite,) = await add_satellites(hass, "Kitchen")
    asking = await satellite.ask()
    assert "question" not in kinds
    asking.cancel()


@pytest.mark.parametrize("release", ["0.1"])
async def test_a_provider_is_switched_off_by_not_being_sent(hass, server, entry, provider):
    await call(hass, "turn_off", "switch.dashscope_enabled")
    await hass.config_entries.async_reload(entry.entry_id)
    assert order_on_server(entry) == ["from_file"]
    assert hass.states.get("switch.from_file_enabled") is None

    await call(hass, "turn_on", "switch.dashscope_enabled")
    assert order_on_server(entry) == ["from_file", "dashscope"]


@pytest.mark.parametrize("release", ["0.1"])
async def test_a_cap_is_saved_while_the_vendor_is_down(hass, entry, provider, vendor):
    vendor.inject("reset", "start", times=None)
    form = await reconfigure_form(hass, entry, provider)
    form = await submit_provider(hass, form, monthly_calls=1.5)
    assert form["errors"] == {"base": "wrong_value"}
    await submit_provider(hass, form, monthly_calls=7)
    assert provider.data["monthly_calls"] == 7


def loaded_with(entry, feature):
    coordinator = connected_coordinator(entry)
    return coordinator and coordinator.offers(feature)


async def test_the_server_is_upgraded_later(hass, release, server, entry, provider):
    await server.stop()
    await server.start()

    await eventually(lambda: loaded_with(entry, "question"))
    await becomes(hass, LAST_ERROR, "none")
    assert state_of(hass, "select.cloud_asr_end_of_turn") == END_OF_TURN[release]
    assert order_on_server(entry) == ["from_file", "dashscope"]
    assert "home" in server.state()


async def test_the_server_is_downgraded(hass, release, idle_server, released_command, vendor):
    await idle_server.start()
    entry = await pair(hass, idle_server)
    await add_provider(hass, entry, vendor.config())
    await change_settings(hass, entry, wake_words=["Jeeves"])

    await idle_server.stop()
    await idle_server.start(command=released_command)

    # It cannot read the newer file, so it sets that aside when it is sent the state again.
    await eventually(lambda: list(idle_server.data_dir.glob("home-assistant.json.kept-*")))
    assert await idle_server.hear("开灯") == "开灯"
    await settles_on(hass, END_OF_TURN[release])
    assert repairs(hass) == {}
