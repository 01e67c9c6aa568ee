"""Adding, changing, ordering and removing providers, and the server's settings."""

import logging

import pytest

from tests.fakes import FAKES, FakeHuawei

from .server import free_port
from .steps import (
    PREFERRED,
    add_provider,
    becomes,
    call,
    fields,
    filled_in,
    pair,
    provider_form,
    reconfigure_form,
    shown_values,
    state_of,
    submit_provider,
)


async def change_settings(hass, entry, **changes):
    flows = hass.config_entries.options
    form = await flows.async_init(entry.entry_id)
    return await flows.async_configure(form["flow_id"], filled_in(form, **changes))


def order_on_server(entry):
    return [provider["name"] for provider in entry.runtime_data.data["providers"]]


async def test_every_form_follows_its_declaration(hass, entry):
    for kind, declared in entry.runtime_data.provider_types.items():
        form = await provider_form(hass, entry, kind)
        shown = fields(form)
        top = {str(marker) for marker in form["data_schema"].schema}
        assert shown.pop("advanced")[1].options["collapsed"]
        assert shown.keys() == {option["key"] for option in declared["options"]}
        assert form["description_placeholders"]["key_url"] == (declared["key_url"] or "")
        for option in declared["options"]:
            config = shown[option["key"]][1].config
            assert (option["key"] in top) != option["advanced"]
            assert (config.get("type") == "password") == (option["kind"] == "secret")
            assert not option["choices"] or config["options"] == option["choices"]


async def test_each_type_of_provider_can_be_added(hass, server, entry, caplog):
    caplog.set_level(logging.DEBUG)
    for kind, fake in FAKES.items():
        async with fake() as vendor:
            provider = await add_provider(hass, entry, vendor.config())
            assert await server.hear("开灯") == "开灯"
            assert vendor.tasks[-1].audio
            hass.config_entries.async_remove_subentry(entry, provider.subentry_id)
        for option in entry.runtime_data.provider_types[kind]["options"]:
            if option["kind"] == "secret" and option["key"] in provider.data:
                assert provider.data[option["key"]] not in caplog.text + server.log.read_text()


@pytest.mark.parametrize(
    "error", ["key", "region", "balance", "network", "throttled", "invalid_config"]
)
async def test_the_form_says_what_is_wrong_and_saves_nothing(hass, server, entry, vendor, error):
    table = {
        "key": vendor.bad_config(),
        "region": vendor.config(model="not-offered-here"),
        "network": vendor.config(endpoint=f"ws://127.0.0.1:{free_port()}"),
        "invalid_config": vendor.config(monthly_calls=1.5),
    }.get(error, vendor.config())
    if fault := {"balance": "billing", "throttled": "throttled"}.get(error):
        vendor.inject(fault, "start", times=None)

    form = await submit_provider(hass, await provider_form(hass, entry, "dashscope"), **table)

    assert form["errors"] == {"base": error}
    assert form["description_placeholders"]["detail"]
    assert fields(form)["advanced"][1].options["collapsed"] == (error != "invalid_config")
    assert table["api_key"] not in repr(form) + repr(shown_values(form)) + server.stored()
    assert not entry.subentries


async def test_a_key_is_typed_only_once(hass, entry, vendor):
    form = await provider_form(hass, entry, "dashscope")
    form = await submit_provider(hass, form, **vendor.config(monthly_calls=1.5))
    result = await submit_provider(hass, form, monthly_calls=None)
    assert result["data"] == vendor.config(name="dashscope")


async def test_reconfigure_hides_the_secret_and_keeps_it(hass, server, entry, provider, vendor):
    form = await reconfigure_form(hass, entry, provider)
    assert "api_key" not in shown_values(form)
    assert shown_values(form)["endpoint"] == vendor.endpoint

    form = await submit_provider(hass, form, **vendor.bad_config())
    assert form["errors"] == {"base": "key"}
    assert provider.data["api_key"] == vendor.api_key

    form = await reconfigure_form(hass, entry, provider)
    result = await submit_provider(hass, form, api_key=" ", model="paraformer-realtime-v2")
    assert result["reason"] == "reconfigure_successful"
    assert provider.data == vendor.config(name="dashscope", model="paraformer-realtime-v2")
    await server.hear("开灯")
    assert vendor.tasks[-1].model == "paraformer-realtime-v2"


async def test_the_way_of_signing_in_can_be_changed(hass, server, entry):
    async with FakeHuawei() as vendor:
        provider = await add_provider(hass, entry, vendor.config())
        form = await reconfigure_form(hass, entry, provider)

        await submit_provider(hass, form, forget_secrets=True, **vendor.password_config())

        assert provider.data == vendor.password_config(name="huawei")
        assert await server.hear("开灯") == "开灯"


async def test_an_unset_boolean_is_not_the_same_as_off(hass, entry, vendor):
    provider = await add_provider(hass, entry, vendor.config(heartbeat="disabled"))
    assert provider.data["heartbeat"] is False
    form = await reconfigure_form(hass, entry, provider)
    assert shown_values(form)["heartbeat"] == "disabled"
    await submit_provider(hass, form, heartbeat=None)
    assert "heartbeat" not in provider.data


async def test_names_do_not_clash(hass, idle_server, vendor):
    idle_server.configure(vendor.config())
    await idle_server.start()
    entry = await pair(hass, idle_server)

    await add_provider(hass, entry, vendor.config())
    assert order_on_server(entry) == ["dashscope-2", "dashscope"]

    form = await provider_form(hass, entry, "dashscope")
    form = await submit_provider(hass, form, **vendor.config(name="dashscope-2"))
    assert form["errors"] == {"base": "name_taken"}


async def test_the_order_can_be_set_and_lasts(hass, server, entry, vendor):
    for name in "abc":
        await add_provider(hass, entry, vendor.config(name=name))

    await change_settings(hass, entry, order=["c", "b", "a"])
    assert state_of(hass, PREFERRED) == "c"
    await call(hass, "select_option", PREFERRED, option="a")
    assert order_on_server(entry) == ["a", "c", "b"]

    await call(hass, "select_option", PREFERRED, option="b")
    await hass.config_entries.async_reload(entry.entry_id)
    await server.hear("开灯")
    await becomes(hass, "sensor.cloud_asr_last_provider", "b")


async def test_only_changed_settings_override_the_config_file(hass, idle_server):
    idle_server.configure(language="en-GB", early_answer_wait=2)
    await idle_server.start()
    entry = await pair(hass, idle_server)

    await change_settings(hass, entry, text="verbatim", language="zh-CN")
    assert entry.options["settings"] == {"text": "verbatim", "language": "zh-CN"}
    assert entry.runtime_data.data["settings"]["early_answer_wait"] == 2

    await change_settings(hass, entry, language=None)
    assert entry.options["settings"] == {"text": "verbatim"}
    assert entry.runtime_data.data["settings"]["language"] == "en-GB"


async def test_a_refused_setting_is_not_saved(hass, entry):
    form = await change_settings(hass, entry, language="not a language")
    await hass.async_block_till_done()
    assert form["errors"] == {"base": "not_applied"}
    assert "language" in form["description_placeholders"]["detail"]
    assert entry.options == {}
    assert entry.runtime_data.apply_error is None
