"""What a user stored with a released server is whole after an upgrade."""

import subprocess
import sys

import pytest

from tests.fakes import FakeDashScope, FakeHuawei, speak
from tests.support import Client, ask, serving
from tests.support.control import paired, pairing_code

from .repository import ROOT, installed_in, output, uv

RELEASES = {"0.1.0": "0937aa0", "0.2.0": "b9e15f7"}

pytestmark = pytest.mark.timeout(600)


@pytest.fixture(params=RELEASES)
def version(request):
    return request.param


@pytest.fixture
def released(tmp_path, version):
    """The released commit's command, installed with its own dependencies."""
    archive, source, venv = tmp_path / "source.tar", tmp_path / "source", tmp_path / "venv"
    try:
        command = "git", "archive", "--output", archive, RELEASES[version]
        subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("The git history, with the released commit, is absent")
    source.mkdir()
    output("tar", "-xf", archive, "-C", source)
    output(sys.executable, "-m", "venv", "--without-pip", venv)
    uv("pip", "install", "--python", venv, source)
    return installed_in(venv)


def holds(new, old):
    """Whether a message still has all that the released one had."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


async def test_pairing_providers_settings_and_usage_outlast_an_upgrade(
    tmp_path, monkeypatch, version, released
):
    monkeypatch.chdir(tmp_path)
    async with FakeDashScope() as first, FakeHuawei() as second:
        state = {
            "providers": [first.config(name="客厅", monthly_calls=2)],
            "order": [],
            "settings": {"early_answer_wait": 2},
            "names": ["筒灯"],
            "share_transcripts": True,
        }
        if version != "0.1.0":
            state["home"] = {"names": [{"text": "筒灯", "kind": "entity", "domain": "light"}]}
        file = {"names": ["吊扇"], "language": "zh-CN", "start_stall": 30, "finish_stall": 30}
        async with serving(tmp_path, second.config(), prefix=released, **file) as server:
            code = (await server.logged(r"Pairing code: (\w+)"))[1]
            async with paired(server, code) as old:
                assert old.hello["server"]["version"] == version
                assert await old.apply(**state) is None
                assert (await ask(server, speak("打开桶灯"))).text == "打开筒灯"
                await old.status_with(lambda status: status["utterances"] == 1)
                await old.apply(**state)

        async with (
            serving(tmp_path, second.config(), **file) as server,
            paired(server, code) as new,
        ):
            assert set(new.hello["features"]) > set(old.hello.get("features", []))
            assert holds(new.status["home"], old.status.get("home", {}))
            assert (await pairing_code(server), code in server.log) == (code, False)
            for key in ("id", "name", "program"):
                assert new.hello["server"][key] == old.hello["server"][key]
            for key in ("providers", "settings"):
                assert holds(new.status[key], old.status[key]), key
            assert set(new.status["languages"]) >= set(old.status["languages"])
            async with Client(server.uri) as client:
                assert (await client.describe()).asr[0].requires_external_vad

            # The key, the names and the cap are all in force before any client sends them again.
            assert (await ask(server, speak("打开桶灯"))).text == "打开筒灯"
            assert (await ask(server, speak("打开掉扇"))).text == "打开吊扇"
            assert (len(first.tasks), len(second.tasks)) == (2, 1)
            assert await new.apply(**state) is None
            assert [each["name"] for each in new.status["providers"]] == ["客厅", "huawei"]
    assert not list(server.data_dir.glob("*.kept-*"))
