"""The home's names reach the server, and stay current."""

import asyncio
import signal

import pytest
from homeassistant.components.homeassistant.exposed_entities import async_expose_entity
from homeassistant.const import EVENT_HOMEASSISTANT_STARTED
from homeassistant.core import CoreState
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import floor_registry as fr
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.cloudasr.client import Client

from .server import eventually
from .steps import add_provider, pair, repairs


@pytest.fixture
def sent(monkeypatch):
    """The names in each state that the server took."""
    lists, request = [], Client.request

    async def spy(self, kind, **content):
        answer = await request(self, kind, **content)
        if kind == "apply":
            lists.append(set(content["state"]["names"]))
        return answer

    monkeypatch.setattr(Client, "request", spy)
    return lists


def add_light(hass, name, *aliases):
    registry = er.async_get(hass)
    entity_id = registry.async_get_or_create("light", "test", name, original_name=name).entity_id
    registry.async_update_entity(entity_id, aliases=[er.COMPUTED_NAME, *aliases])
    hass.states.async_set(entity_id, "off", {"friendly_name": name})
    return entity_id


async def test_only_what_assist_knows_is_sent(hass, server, sent):
    add_light(hass, "筒灯", "射灯")
    async_expose_entity(hass, "conversation", add_light(hass, "保险箱灯"), False)
    hass.states.async_set("light.yaml", "off", {"friendly_name": "Desk\tlamp\x00"})
    ar.async_get(hass).async_create("客厅", aliases={"大厅", " "})
    fr.async_get(hass).async_create("二楼", aliases={"楼上"})

    await pair(hass, server)

    assert sent[-1] == {"筒灯", "射灯", "Desk lamp", "客厅", "大厅", "二楼", "楼上"}
    assert repairs(hass) == {}


async def test_each_name_comes_with_what_it_names(hass, server, entry):
    def home():
        return {tuple(name.values())[:4] for name in server.state()["home"]["names"]}

    hass.states.async_set("cover.a", "open", {"friendly_name": "窗帘", "device_class": "curtain"})
    ar.async_get(hass).async_create("客厅", aliases={"大厅"})
    fr.async_get(hass).async_create("二楼")
    expected = {
        ("窗帘", "entity", "cover", "curtain"),
        ("客厅", "area", None, None),
        ("大厅", "area", None, None),
        ("二楼", "floor", None, None),
    }
    await eventually(lambda: home() == expected)
    await eventually(lambda: entry.runtime_data.data["home"]["names"] == 4)

    hass.states.async_set("cover.a", "open", {"friendly_name": "窗帘", "device_class": "blind"})
    await eventually(lambda: ("窗帘", "entity", "cover", "blind") in home())


async def test_each_name_says_whose_it_is_and_where(hass, server, entry):
    def sent():
        return [(it["text"], it["id"], it["within"]) for it in server.state()["home"]["names"]]

    areas, devices, entities = ar.async_get(hass), dr.async_get(hass), er.async_get(hass)
    fr.async_get(hass).async_create("Up")
    areas.async_create("Study", aliases={"Den", "Study"}, floor_id="up")
    areas.async_create("Hall")
    maker = MockConfigEntry(domain="test")
    maker.add_to_hass(hass)
    device = devices.async_get_or_create(config_entry_id=maker.entry_id, identifiers={("a", "b")})
    devices.async_update_device(device.id, area_id="hall")
    lamp = add_light(hass, "Lamp")
    entities.async_update_entity(lamp, aliases=["Glow", er.COMPUTED_NAME], area_id="study")
    fan = entities.async_get_or_create("fan", "test", "1", suggested_object_id="a").entity_id
    entities.async_update_entity(fan, name="Fan", aliases=["Fan"], device_id=device.id)
    hass.states.async_set(fan, "off")
    hass.states.async_set("light.a", "off", {"friendly_name": "Lamp"})
    expected = [
        ("Hall", "hall", None),
        ("Study", "study", "up"),
        ("Up", "up", None),
        ("Den", "study", "up"),
        ("Fan", fan, "hall"),
        ("Lamp", "light.a", None),
        ("Lamp", lamp, "study"),
        ("Glow", lamp, "study"),
    ]
    await eventually(lambda: sent() == expected)
    assert server.state()["names"] == ["Den", "Fan", "Glow", "Hall", "Lamp", "Study", "Up"]

    devices.async_update_device(device.id, area_id="study")
    await eventually(lambda: ("Fan", fan, "study") in sent())
    entities.async_update_entity(fan, area_id="hall")
    await eventually(lambda: ("Fan", fan, "hall") in sent())
    areas.async_update("hall", floor_id="up")
    await eventually(lambda: ("Hall", "hall", "up") in sent())


async def test_each_kind_of_change_is_followed(hass, sent, entry):
    light = add_light(hass, "筒灯")
    await eventually(lambda: sent[-1] == {"筒灯"})
    er.async_get(hass).async_update_entity(light, name="吊灯")
    await eventually(lambda: sent[-1] == {"吊灯"})
    async_expose_entity(hass, "conversation", light, False)
    await eventually(lambda: sent[-1] == set())
    ar.async_get(hass).async_create("客厅")
    await eventually(lambda: sent[-1] == {"客厅"})
    fr.async_get(hass).async_create("二楼")
    await eventually(lambda: sent[-1] == {"客厅", "二楼"})


async def test_a_burst_of_changes_is_sent_once(hass, server, sent, entry):
    sent.clear()
    for number in range(2000):
        hass.states.async_set(f"light.l{number}", "off", {"friendly_name": f"{number}号灯"})
    await eventually(lambda: sent)
    await hass.async_block_till_done()
    assert [len(names) for names in sent] == [2000]
    assert "1999号灯" in server.stored()


async def test_a_change_during_a_slow_apply_is_not_lost(hass, server, sent, entry):
    await asyncio.sleep(0.5)
    server.process.send_signal(signal.SIGSTOP)
    try:
        for name in ("筒灯", "吊灯"):
            add_light(hass, name)
            await asyncio.sleep(0.6)
    finally:
        server.process.send_signal(signal.SIGCONT)
    await eventually(lambda: sent[-1] == {"筒灯", "吊灯"})


async def test_a_starting_home_does_not_send_half_its_names(hass, sent, entry):
    sent.clear()
    hass.set_state(CoreState.starting)
    await hass.config_entries.async_reload(entry.entry_id)
    add_light(hass, "筒灯")
    await hass.async_block_till_done()
    assert sent == []

    hass.set_state(CoreState.running)
    hass.bus.async_fire(EVENT_HOMEASSISTANT_STARTED)
    await hass.async_block_till_done()
    assert sent == [{"筒灯"}]


@pytest.mark.parametrize("send_names", [True, False])
async def test_names_reach_the_vendor_only_by_choice(hass, server, vendor, send_names):
    add_light(hass, "筒灯")
    table = vendor.config(model="qwen-audio-3.1-asr-flash-streaming", send_names=send_names)
    await add_provider(hass, await pair(hass, server), table)

    assert await server.hear("打开桶灯") == "打开筒灯"
    assert ("筒灯" in repr(vendor.tasks[-1])) == send_names
