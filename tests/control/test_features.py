"""What `hello` lists under `features`."""

import asyncio
import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from tests.fakes import FakeDashScope, speak
from tests.support import Client, ask, serving
from tests.support.control import paired
from wyoming_cloudasr.cli.arguments import parse_arguments
from wyoming_cloudasr.cli.loading import load_state
from wyoming_cloudasr.config.home import Agent, Name
from wyoming_cloudasr.config.options import Option
from wyoming_cloudasr.config.providers import Declaration, Price
from wyoming_cloudasr.control import messages

SAMPLES = Path(__file__).parents[1] / "samples"
CARD = messages.ServerCard("id", "name", "program")


def test_the_released_component_is_offered_no_new_setting():
    hello = messages.hello(CARD)
    released = ["language", "text", "early_answer", "early_answer_wait"]
    assert [option["key"] for option in hello["settings"]] == released
    assert "end_of_turn" in [option["key"] for option in hello["more_settings"]]


def test_types_that_cannot_be_offered_come_last_and_options_say_when_they_apply(monkeypatch):
    option = Option("x", "text", "", only_when=("model", ("a",)), affects_connection=False)
    good = Declaration("good", "Good", (option,), languages=("zh",))
    kinds = [
        replace(good, type="old", is_retired=True),
        replace(good, type="absent", is_installed=lambda: False),
        replace(good, price=lambda _: Price(1, "CNY", "call")),
    ]
    monkeypatch.setattr(messages, "DECLARATIONS", {kind.type: kind for kind in kinds})
    first, *rest = json.loads(json.dumps(messages.hello(CARD)))["provider_types"]
    assert [(kind["retired"], kind["installed"]) for kind in rest] == [(True, True), (False, False)]
    assert (first["languages"], first["billed_unit"]) == (["zh-CN", "zh-TW"], "call")
    assert first["price"] == {"amount": 1, "currency": "CNY", "unit": "call"}
    assert first["options"][0]["only_when"] == {"key": "model", "values": ["a"]}
    assert first["options"][0]["affects_connection"] is False


async def test_a_provider_that_is_off_gets_no_audio_and_keeps_its_place_and_cost(tmp_path):
    async with (
        FakeDashScope() as own,
        FakeDashScope() as backup,
        serving(tmp_path, own.config(price=60, currency="USD")) as server,
        paired(server) as control,
    ):
        state = {"providers": [backup.config(name="b")], "backups": ["b"]}
        await control.apply(**state)
        await ask(server, speak("开灯"))
        await control.status_with(lambda status: status["providers"][0]["audio_seconds"])
        await control.apply(**state, switched_off=["dashscope"])
        off, on = control.status["providers"]
        assert (off["name"], off["state"], off["enabled"]) == ("dashscope", "off", False)
        assert (on["enabled"], off["languages"]) == (True, on["languages"])
        assert off["cost"] == pytest.approx(off["audio_seconds"], abs=0.06)
        assert (await ask(server, speak("开灯"))).text == "开灯"
        assert (len(own.tasks), len(backup.tasks)) == (1, 1)

        await control.apply(**state, switched_off=["dashscope", "b"])
        for _ in range(3):
            await ask(server, speak("开灯"))
        status = await control.status_with(lambda status: status["failures_in_a_row"] == 3)
        assert (status["last_error"]["code"], status["languages"]) == ("no_provider", [])
        await control.apply(**state)
        await ask(server, speak("开灯"))
        await control.status_with(lambda status: status["failures_in_a_row"] == 0)
        assert (len(own.tasks), len(backup.tasks)) == (2, 1)


async def test_info_follows_end_of_turn_at_once_and_after_a_restart(tmp_path, provider):
    async def needs_vad(server):
        async with Client(server.uri) as client:
            return (await client.describe()).asr[0].requires_external_vad

    home = {"names": [{"text": "筒灯", "kind": "entity", "domain": "light"}, None]}
    async with serving(tmp_path, provider) as server, paired(server) as control:
        assert await control.apply(settings={"end_of_turn": "server"}, home=home) is None
        assert not await needs_vad(server)
    async with serving(tmp_path, provider) as server, paired(server) as control:
        assert not await needs_vad(server)
        assert (control.status["home"]["names"], control.status["home"]["skipped"]) == (1, 1)
        await control.apply(names=[])
        assert await needs_vad(server)


async def prefers_processing(server):
    async with Client(server.uri) as client:
        program = (await client.describe()).asr[0]
    return program.prefers_auto_gain_enabled, program.prefers_noise_reduction_enabled


async def test_info_follows_unprocessed_audio_at_once_and_after_a_restart(tmp_path, provider):
    async with serving(tmp_path, provider) as server, paired(server) as control:
        assert await prefers_processing(server) == (True, True)
        assert await control.apply(settings={"unprocessed_audio": True}) is None
        assert await prefers_processing(server) == (False, False)
    async with serving(tmp_path, provider) as server, paired(server) as control:
        assert control.status["settings"]["unprocessed_audio"] is True
        assert await prefers_processing(server) == (False, False)


async def test_unprocessed_audio_in_the_config_file_can_be_overridden(tmp_path, provider):
    async with (
        serving(tmp_path, provider, unprocessed_audio=True) as server,
        paired(server) as control,
    ):
        assert await prefers_processing(server) == (False, False)
        assert await control.apply(settings={"unprocessed_audio": False}) is None
        assert await prefers_processing(server) == (True, True)


async def test_validate_checks_a_table_and_calls_no_vendor(tmp_path, provider):
    async with (
        FakeDashScope() as vendor,
        serving(tmp_path, provider) as server,
        paired(server) as control,
    ):

        async def validate(table):
            await control.socket.send(json.dumps({"type": "validate", "id": 3, "provider": table}))
            while (message := await control.read())["type"] != "result":
                pass
            return message

        facts = (await validate(vendor.config(price=3, currency="EUR")))["provider"]
        assert "en-US" in facts["languages"]
        assert facts["price"] == {"amount": 3, "currency": "EUR", "unit": "minute"}
        assert (await validate(vendor.config(monthly_calls=-1)))["error"]["cause"] == "range"
    assert vendor.connections == 0


async def test_nothing_is_reworded_while_any_client_has_a_question_open(tmp_path):
    async def is_reworded():
        return (await ask(server, speak("请关灯"))).text == "关灯"

    async with (
        FakeDashScope() as vendor,
        serving(tmp_path, vendor.config()) as server,
        paired(server) as first,
    ):
        for malformed in ("yes", 1, None):
            assert (await first.question(malformed))["code"] == "invalid_message"
        assert await is_reworded()
        assert await first.question(True) is None
        assert not await is_reworded()
        async with paired(server) as second:
            await second.question(True)
            await first.question(False)
            await first.apply(names=["筒灯"])
            assert not await is_reworded()
        async with asyncio.timeout(10):
            while not await is_reworded():
                await asyncio.sleep(0.05)
    stored = json.loads((server.data_dir / "home-assistant.json").read_text())
    assert stored == {"version": 3, "state": {"names": ["筒灯"]}}


def stored_config(folder, version):
    shutil.copy(SAMPLES / f"home-assistant-{version}.json", folder / "home-assistant.json")
    words = ["check", "--config", str(SAMPLES / "config-1.toml"), "--data-dir", str(folder)]
    return load_state(parse_arguments(words)).config


def test_format_3_of_the_stored_state_opens(tmp_path):
    home = stored_config(tmp_path, 3).home
    assert home.names == (
        Name("客厅", "area", id="ke_ting", within="er_lou"),
        Name("二楼", "floor", id="er_lou"),
        Name("吊扇", "entity", "fan", id="fan.ceiling", within="ke_ting"),
    )
    assert (home.answers, home.skipped) == (("yes [please]", "关灯吧"), 0)
    assert home.agents == {
        "en-US": (Agent.LLM,),
        "zh-CN": (Agent.BUILT_IN, Agent.LLM_PREFERS_LOCAL),
    }


def test_format_2_of_the_stored_state_opens(tmp_path):
    config = stored_config(tmp_path, 2)
    assert (config.providers[0].name, config.providers[-1].name) == ("huawei", "客厅")
    assert config.providers[-1].price == Price(0.5, "USD", "minute")
    assert [provider.name for provider in config.switched_off] == ["gummy"]
    assert (config.settings.end_of_turn, config.settings.patience) == ("server", "relaxed")
    assert config.settings.replacements == ["fire light = Foyer Light"]
    assert config.home.names == (Name("吊扇", "entity", "fan"), Name("客厅", "area"))
    assert (len(config.home.triggers), list(config.home.custom_sentences)) == (1, ["en"])
