"""The form that adds or changes a provider."""

import logging

import pytest
from homeassistant.data_entry_flow import InvalidData

from tests.fakes import FAKES, FakeDashScope, FakeHuawei

from .server import free_port
from .steps import (
    add_provider,
    fields,
    labels,
    picker,
    provider_form,
    reconfigure_form,
    shown_values,
    speak_chinese,
    state_of,
    submit_provider,
    use_in_assistant,
)


async def test_every_form_follows_its_declaration(hass, entry):
    types = entry.runtime_data.provider_types
    for kind in labels(await picker(hass, entry), "type"):
        form = await provider_form(hass, entry, kind)
        shown = fields(form)
        assert shown.pop("advanced")[1].options["collapsed"]
        options = {each["key"]: each for each in types.get(kind, types["openai"])["options"]}
        assert all(options[key]["only_when"] for key in options.keys() - shown - {"service"})
        for key, (_, field) in shown.items():
            assert (field.config.get("type") == "password") == (options[key]["kind"] == "secret")
            assert not options[key]["choices"] or field.config["options"] == options[key]["choices"]


@pytest.mark.parametrize("kind", sorted(FAKES.keys() - {"gummy"}))
async def test_each_type_of_provider_can_be_added(hass, server, entry, caplog, kind):
    caplog.set_level(logging.DEBUG)
    async with FAKES[kind]() as vendor:
        provider = await add_provider(hass, entry, vendor.config())
        assert await server.hear("开灯") == "开灯"
        assert vendor.tasks[-1].audio
    for option in entry.runtime_data.provider_types[kind]["options"]:
        if option["kind"] == "secret" and option["key"] in provider.data:
            assert provider.data[option["key"]] not in caplog.text + server.log.read_text()


@pytest.mark.parametrize("error", ["key", "region", "balance", "network", "throttled", "range"])
async def test_the_form_says_what_is_wrong_and_saves_nothing(hass, server, entry, vendor, error):
    table = {
        "key": vendor.bad_config(),
        "region": vendor.config(model="not-offered-here"),
        "network": vendor.config(endpoint=f"ws://127.0.0.1:{free_port()}"),
        "range": vendor.config(monthly_calls=1.5),
    }.get(error, vendor.config())
    if fault := {"balance": "billing", "throttled": "throttled"}.get(error):
        vendor.inject(fault, "start", times=None)

    form = await submit_provider(hass, await provider_form(hass, entry, "dashscope"), **table)

    assert form["errors"] == {"base": error}
    assert form["description_placeholders"]["detail"]
    assert "`" not in form["description_placeholders"]["detail"]
    assert fields(form)["advanced"][1].options["collapsed"] == (error != "range")
    assert table["api_key"] not in repr(form) + repr(shown_values(form)) + server.stored()
    assert not entry.subentries


async def test_a_key_is_typed_only_once(hass, entry, vendor):
    form = await provider_form(hass, entry, "dashscope")
    form = await submit_provider(hass, form, **vendor.config(monthly_calls=1.5))
    assert "save_anyway" not in fields(form)
    await submit_provider(hass, form, monthly_calls=None)
    assert [each.data for each in entry.subentries.values()] == [vendor.config(name="dashscope")]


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


async def test_a_chinese_form_has_no_english_in_a_known_error(hass, entry, vendor, caplog):
    await speak_chinese(hass)
    form = await provider_form(hass, entry, "dashscope")

    form = await submit_provider(hass, form, **vendor.bad_config())
    assert (form["errors"], form["description_placeholders"]["detail"]) == ({"base": "key"}, "")
    assert "did not pass its check" in caplog.text

    form = await submit_provider(hass, form, max_sentence_silence=200.5)
    said = form["description_placeholders"]
    assert (said["field"], said["range"], said["detail"]) == (
        "断句静音时长（毫秒）",
        "200 – 6000",
        "",
    )


async def test_a_cap_is_saved_without_asking_the_vendor(hass, entry, provider, vendor):
    vendor.inject("reset", "start", times=None)
    tasks = vendor.task_count

    form = await reconfigure_form(hass, entry, provider)
    form = await submit_provider(hass, form, monthly_calls=1.5)
    assert form["errors"] == {"base": "range"}
    await submit_provider(hass, form, monthly_calls=None, monthly_minutes=5, pass_on_empty=True)

    assert (provider.data["monthly_minutes"], provider.data["pass_on_empty"]) == (5, True)
    assert vendor.task_count == tasks


async def test_a_provider_that_is_down_can_be_saved_anyway(hass, server, entry, vendor):
    vendor.inject("reset", "start", times=None)
    form = await provider_form(hass, entry, "dashscope")
    assert "save_anyway" not in fields(form)
    form = await submit_provider(hass, form, **vendor.config())
    form = await submit_provider(hass, form)
    assert (form["errors"], entry.subentries) == ({"base": "network"}, {})

    await submit_provider(hass, form, save_anyway=True)

    vendor.heal()
    assert await server.hear("开灯") == "开灯"


async def test_a_saved_key_never_goes_to_a_new_host(hass, entry, provider, vendor):
    async with FakeDashScope() as other:
        form = await reconfigure_form(hass, entry, provider)

        form = await submit_provider(hass, form, endpoint=other.endpoint)

        assert form["errors"] == {"base": "key_again"}
        assert "save_anyway" not in fields(form)
        with pytest.raises(InvalidData):
            await submit_provider(hass, form)
        assert other.task_count == 0
        assert provider.data == vendor.config(name="dashscope")

        await submit_provider(hass, form, api_key=other.api_key)
        assert provider.data == other.config(name="dashscope")


async def test_a_missing_language_is_shown_and_warned_of(hass, entry, provider):
    await use_in_assistant(hass, "en-US")
    assert labels(await picker(hass, entry), "type")["huawei"].endswith("no English")
    async with FakeHuawei() as vendor:
        form = await provider_form(hass, entry, "huawei")
        assert form["description_placeholders"]["summary"].startswith("Chinese")

        form = await submit_provider(hass, form, **vendor.config())
        assert form["errors"] == {"base": "lacks_language"}
        assert form["description_placeholders"]["lacking"] == "English"

        assert (await submit_provider(hass, form, save_anyway=True))["reason"] == "added"
        form = await reconfigure_form(hass, entry, list(entry.subentries.values())[-1])
        result = await submit_provider(hass, form, monthly_calls=10)
        assert result["reason"] == "reconfigure_successful"


async def test_the_picker_has_what_fits_best_first_with_prices(hass, entry):
    offered = labels(await picker(hass, entry), "type")

    assert list(offered)[:2] == ["dashscope", "volcengine"]
    assert list(offered)[-1] == "huawei"
    assert not offered.keys() & {"gummy", "offline"}
    assert offered["volcengine"] == "Volcengine Doubao · Chinese, English, Cantonese · CN¥1.00/hour"
    assert offered["siliconflow"].startswith("SiliconFlow · can be very slow")
    assert offered["siliconflow"].endswith("free")
    assert "US$" in offered["groq"]
    assert "billed by the call" in offered["huawei"]


@pytest.mark.parametrize(
    ("kind", "first_fields", "key_host"),
    [
        ("siliconflow", {"api_key"}, "siliconflow.cn"),
        ("groq", {"api_key", "send_names", "monthly_minutes"}, "groq.com"),
        ("compatible", {"api_key", "endpoint", "model", "send_names", "monthly_minutes"}, ""),
        (
            "huawei",
            {"project_id", "region", "access_key", "secret_key", "send_names", "monthly_calls"},
            "huaweicloud.com",
        ),
    ],
)
async def test_a_form_leads_with_what_it_needs(hass, entry, kind, first_fields, key_host):
    form = await provider_form(hass, entry, kind)
    assert {str(marker) for marker in form["data_schema"].schema} == {*first_fields, "advanced"}
    assert key_host in form["description_placeholders"]["key_url"]


async def test_only_the_models_own_options_are_shown_and_saved(hass, entry, vendor):
    option = "punctuation_prediction_enabled"
    assert option not in fields(await provider_form(hass, entry, "dashscope"))
    provider = await add_provider(hass, entry, vendor.config(model="paraformer-realtime-v2"))
    form = await reconfigure_form(hass, entry, provider)
    await submit_provider(hass, form, **{option: "disabled"})
    assert provider.data[option] is False

    form = await reconfigure_form(hass, entry, provider)
    await submit_provider(hass, form, model="fun-asr-realtime")

    assert provider.data == vendor.config(name="dashscope")
    assert state_of(hass, "sensor.dashscope_status") == "ok"


async def test_a_type_that_the_server_dropped_cannot_be_edited(hass, entry, provider):
    hass.config_entries.async_update_subentry(entry, provider, data={"type": "x", "name": "x"})
    assert (await reconfigure_form(hass, entry, provider))["reason"] == "unknown_type"
