"""A provider that needs its owner raises a Repair, which leads to the fix."""

import pytest
from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.setup import async_setup_component

from .server import eventually
from .steps import add_provider, becomes, pair, repairs, state_of, submit_provider

STATUS = "sensor.dashscope_status"


@pytest.fixture
async def fixes(hass):
    assert await async_setup_component(hass, "repairs", {})
    return repairs_flow_manager(hass)


async def open_fix(fixes, issue):
    form = await fixes.async_init("cloudasr", context={"issue_id": issue.issue_id})
    assert form["step_id"] == "confirm"
    return form["flow_id"]


async def follow_to_provider_form(hass, fixes, issue):
    result = await fixes.async_configure(await open_fix(fixes, issue), {})
    return await hass.config_entries.subentries.async_configure(result["next_flow"][1])


async def test_a_revoked_key_leads_to_the_form(hass, server, provider, vendor, fixes):
    old_key, vendor.api_key = vendor.api_key, "sk-" + "5" * 32
    await vendor.drop_idle()
    assert await server.hear("开灯") is None
    await becomes(hass, STATUS, "credentials")
    issue = repairs(hass)["credentials"]
    assert old_key not in repr(issue)

    form = await follow_to_provider_form(hass, fixes, issue)
    assert list(repairs(hass)) == ["credentials"]
    await submit_provider(hass, form, api_key=vendor.api_key)

    assert repairs(hass) == {}
    assert await server.hear("开灯") == "开灯"


async def test_a_balance_is_checked_again(hass, server, provider, vendor, fixes):
    vendor.inject("billing", "start", times=None)
    await server.hear("开灯")
    await becomes(hass, STATUS, "billing")
    flow_id = await open_fix(fixes, repairs(hass)["billing"])
    assert (await fixes.async_configure(flow_id, {}))["errors"] == {"base": "still_unpaid"}

    vendor.heal()
    assert (await fixes.async_configure(flow_id, {}))["type"] == "create_entry"
    assert state_of(hass, STATUS) == "ok"
    assert repairs(hass) == {}


async def test_a_cap_is_shown_and_can_be_raised(hass, server, entry, vendor, fixes):
    await add_provider(hass, entry, vendor.config(monthly_calls=2))
    for _ in range(2):
        await server.hear("开灯")
    await becomes(hass, STATUS, "capped")

    form = await follow_to_provider_form(hass, fixes, repairs(hass)["capped"])
    await submit_provider(hass, form, monthly_calls=100)

    assert state_of(hass, STATUS) == "ok"
    assert repairs(hass) == {}


async def test_a_config_file_provider_points_to_the_file(hass, idle_server, vendor):
    idle_server.configure(vendor.bad_config())
    await idle_server.start()
    entry = await pair(hass, idle_server)
    await idle_server.hear("开灯")
    await becomes(hass, STATUS, "credentials")
    assert not repairs(hass)["credentials_on_server"].is_fixable

    await hass.config_entries.async_unload(entry.entry_id)
    assert repairs(hass) == {}


async def test_a_vendors_words_stay_text(hass, server, provider, vendor):
    code, _ = vendor.ERRORS["billing"]
    vendor.fail_with(code, "start", "pay` ![here](x)\n\n# now", times=None)
    await server.hear("开灯")
    await becomes(hass, STATUS, "billing")
    detail = repairs(hass)["billing"].translation_placeholders["detail"]
    assert "![here](x)" in detail
    assert detail[0] == detail[-1] == "`"
    assert not {"`", "\n"} & set(detail[1:-1])


async def test_a_state_that_cannot_be_stored_is_in_force(hass, server, entry, vendor):
    stored = server.data_dir / "home-assistant.json"
    stored.unlink()
    stored.mkdir()

    await add_provider(hass, entry, vendor.config())

    assert list(repairs(hass)) == ["not_stored"]
    assert await server.hear("开灯") == "开灯"
    stored.rmdir()


async def test_a_refused_state_is_reported_until_mended(hass, entry, provider):
    table = dict(provider.data)
    hass.config_entries.async_update_subentry(entry, provider, data=table | {"from_the_future": 1})
    await eventually(lambda: "state_refused" in repairs(hass))
    assert state_of(hass, STATUS) == "ok"

    hass.config_entries.async_update_subentry(entry, provider, data=table)
    await eventually(lambda: not repairs(hass))
