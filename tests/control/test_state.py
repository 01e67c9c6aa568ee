import json
import shutil
from pathlib import Path

from tests.fakes import FakeDashScope, speak
from tests.support import Client, ask, run_cli, serving, until
from tests.support.control import paired
from wyoming_cloudasr.cli.arguments import parse_arguments
from wyoming_cloudasr.cli.loading import load_state
from wyoming_cloudasr.control.identity import IdentityFile

SAMPLES = Path(__file__).parents[1] / "samples"


def providers(control):
    return [(entry["name"], entry["source"]) for entry in control.status["providers"]]


async def test_pushed_state_lies_over_the_file_and_outlasts_a_restart(tmp_path, provider):
    async with FakeDashScope() as vendor:
        async with serving(tmp_path, provider, names=["吊扇"]) as server, paired(server) as control:
            written = (tmp_path / "config.toml").read_bytes()
            assert "en-US" not in control.status["languages"]
            assert await control.apply(providers=[vendor.config()], names=["筒灯"]) is None
            assert providers(control) == [
                ("dashscope", "home_assistant"),
                ("huawei", "config_file"),
            ]
            assert "en-US" in control.status["languages"]
            assert (tmp_path / "config.toml").read_bytes() == written
        async with serving(tmp_path, provider, names=["吊扇"]) as server:
            assert (await ask(server, speak("打开桶灯"))).text == "打开筒灯"
            assert (await ask(server, speak("打开掉扇"))).text == "打开吊扇"
        assert len(vendor.tasks) == 2
        check = await run_cli(
            "check", "--config", tmp_path / "config.toml", "--data-dir", server.data_dir
        )
    assert "dashscope (from Home Assistant): ok" in check.out
    assert "huawei (from the config file): ok" in check.out
    assert (server.data_dir / "home-assistant.json").stat().st_mode & 0o777 == 0o600


async def test_order_same_names_and_an_empty_state(tmp_path, provider):
    async with (
        FakeDashScope() as vendor,
        serving(tmp_path, provider) as server,
        paired(server) as control,
    ):
        await control.apply(providers=[vendor.config()], order=["gone", "huawei"])
        assert [name for name, _ in providers(control)] == ["huawei", "dashscope"]
        await control.apply(providers=[vendor.config(name="huawei")])
        assert providers(control) == [("huawei", "home_assistant")]
        await control.apply()
        assert providers(control) == [("huawei", "config_file")]
    assert vendor.config()["api_key"] not in (server.data_dir / "home-assistant.json").read_text()


async def test_a_change_drops_no_utterance(tmp_path, provider):
    async with (
        FakeDashScope() as old,
        FakeDashScope() as new,
        serving(tmp_path, provider) as server,
        paired(server) as control,
        Client(server.uri) as client,
    ):
        await control.apply(providers=[old.config()])
        await client.begin()
        await client.send_audio(speak("打开"))
        await until(lambda: old.tasks)
        await control.apply(providers=[new.config()])
        await client.send_audio(speak("窗帘"))
        await client.stop()
        assert (await client.answer()).text == "打开窗帘"
        await client.say(speak("开灯"))
        await until(lambda: old.open_connections == 0)
    assert (len(old.tasks), len(new.tasks)) == (1, 1)


async def test_the_channel_reaches_no_file_and_inherits_no_secret(tmp_path):
    (key_file := tmp_path / "key").write_text("sk-from-file")
    async with (
        FakeDashScope() as vendor,
        serving(tmp_path, vendor.config(), env={"DASHSCOPE_API_KEY": "sk-from-env"}) as server,
        paired(server) as control,
    ):
        keyless = {"type": "dashscope", "endpoint": vendor.endpoint}
        for table, field in [
            (keyless, "api_key"),
            (keyless | {"api_key": ""}, "api_key"),
            (keyless | {"api_key_file": str(key_file)}, "api_key_file"),
            ({"type": "offline", "model_dir": str(tmp_path)}, "model_dir"),
            ({"type": "wyoming", "uri": f"unix://{tmp_path}/socket"}, "uri"),
        ]:
            for error in (await control.test(table), await control.apply(providers=[table])):
                assert (error["code"], error["field"]) == ("invalid_config", field)
        assert providers(control) == [("dashscope", "config_file")]
    assert vendor.connections == 0


async def test_a_test_says_what_is_wrong_and_returns_no_secret(tmp_path, provider):
    async with (
        FakeDashScope() as vendor,
        serving(tmp_path, provider) as server,
        paired(server) as control,
    ):
        key = vendor.config()["api_key"]
        assert await control.test(vendor.config()) is None
        assert (await control.test(vendor.bad_config()))["cause"] == "key"
        assert (await control.test(vendor.config(model="elsewhere")))["cause"] == "region"
        vendor.fail_with("Arrearage", "start", message=f"{key} is in arrears")
        assert (await control.test(vendor.config()))["cause"] == "balance"
        vendor.inject("refused", "connect", times=None)
        assert (await control.test(vendor.config()))["cause"] == "network"
        assert providers(control) == [("huawei", "config_file")]
    for secret in (key, vendor.bad_config()["api_key"], provider["secret_key"]):
        assert secret not in control.received + server.log


async def test_status_is_pushed_and_words_only_when_asked_for(tmp_path, provider):
    async with serving(tmp_path, provider, names=["筒灯"]) as server, paired(server) as control:
        await ask(server, speak("打开桶灯"))
        status = await control.status_with(lambda status: status["utterances"] == 1)
        assert (status["last"]["provider"], status["providers"][0]["calls"]) == ("huawei", 1)
        assert "灯" not in control.received
        await control.apply(share_transcripts=True)
        assert (control.status["last"]["heard"], control.status["last"]["text"]) == (
            "打开桶灯",
            "打开筒灯",
        )


async def test_a_bad_request_gets_an_error_and_changes_nothing(tmp_path, provider):
    async with serving(tmp_path, provider) as server, paired(server) as control:
        for raw in (
            "",
            "[]",
            b"\xff",
            "[" * 100_000,
            '{"type": "apply"}',
            '{"id": 1, "type": "x"}',
        ):
            assert (await control.send(raw))["code"] == "invalid_message"
        for state in (
            {"providers": {}},
            {"providers": [None]},
            {"names": [[]]},
            {"settings": []},
            {"settings": {"allow": []}},
            {"settings": {"early_answer": True, "text": "loud"}},
        ):
            assert (await control.apply(**state))["code"] == "invalid_config"
        assert control.status["settings"]["early_answer"] is False
    assert not (server.data_dir / "home-assistant.json").exists()


async def test_an_odd_name_does_not_cost_the_state(tmp_path, provider):
    async with serving(tmp_path, provider) as server, paired(server) as control:
        assert await control.apply(names=["筒灯", "two\tparts\n", "", "x" * 5000]) is None
        assert (await ask(server, speak("打开桶灯"))).text == "打开筒灯"


def test_format_1_of_the_data_folder_and_the_config_file_opens(tmp_path):
    (data := tmp_path / "data").mkdir()
    shutil.copy(SAMPLES / "home-assistant-1.json", data / "home-assistant.json")
    shutil.copy(SAMPLES / "identity-1.json", data / "identity.json")
    arguments = parse_arguments(
        ["check", "--config", str(SAMPLES / "config-1.toml"), "--data-dir", str(data)]
    )
    state = load_state(arguments)
    assert [provider.name for provider in state.config.providers] == [
        *("huawei", "客厅", "dashscope", "gummy", "tingwu", "ilivedata", "whisper", "offline")
    ]
    assert state.config.providers[1].secrets == ["sk-sample"]
    assert state.config.settings.names == ["筒灯", "客厅", "吊扇"]
    assert state.config.settings.early_answer and state.remote.share_transcripts
    identity = IdentityFile(data).current
    assert (
        identity.pairing_code
        == json.loads((SAMPLES / "identity-1.json").read_text())["note"].split()[-1]
    )
    assert identity.is_paired
