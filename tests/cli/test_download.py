"""Getting a model in each way that a user can, from a local mirror of stand-ins."""

import asyncio
import sys
from pathlib import Path

import pytest
import soundfile

from tests.fakes import FakeDashScope
from tests.fakes.mirror import WEIGHTS, FakeMirror, stand_in_files, stand_ins  # noqa: F401
from tests.providers.harness import COMMAND, PATIENT, TEXT, english
from tests.support import Client, ask, embedded, run_cli, serving, until, write_config
from tests.support import server as support_server
from tests.support.control import paired
from wyoming_cloudasr.providers.offline import provider as offline_provider
from wyoming_cloudasr.providers.offline.catalog import MODELS
from wyoming_cloudasr.providers.offline.download import Downloader
from wyoming_cloudasr.providers.offline.store import ModelStore


@pytest.fixture
def speech():
    return english("beckett")[: 3 * 32000]


@pytest.fixture
def stand_in_cli(monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2])
    monkeypatch.setattr(support_server, "COMMAND", (sys.executable, "-m", "tests.fakes.mirror"))


def download_of(status):
    return status["providers"][0]["download"]


async def test_the_real_command_refuses_the_stand_ins(tmp_path):
    async with FakeMirror() as mirror:
        result = await run_cli("download", "sensevoice", "--mirror", mirror.url)
    assert result.status == 1
    assert "not 315894" in result.err
    assert not list(tmp_path.rglob("tokens.txt"))


async def test_with_no_model_named_it_lists_them_and_fetches_nothing(tmp_path):
    result = await run_cli("download")
    assert result.status == 1
    for fact in ("sensevoice", "240 MB", "paraformer", "82 MB", "memory", "License"):
        assert fact in result.err
    for fact in ("whisper-base ", "293 MB", "whisper-small ", "970 MB"):
        assert fact in result.err
    assert not list(tmp_path.rglob("models"))


async def test_two_commands_at_once_download_one_copy(stand_in_cli):
    async with FakeMirror("paraformer") as mirror:
        command = "download", "paraformer", "--mirror", mirror.url
        mirror.gate.clear()
        first = asyncio.create_task(run_cli(*command))
        await until(lambda: len(mirror.requests) == 2, 60)
        second = await support_server.spawn(*command)
        await second.stderr.readuntil(b"Downloading Paraformer")
        mirror.gate.set()
        await second.communicate()
        result = await first
    assert (result.status, second.returncode, len(mirror.requests)) == (0, 0, 2)
    assert "100%" in result.err
    assert 'model = "paraformer"' in result.out


async def test_check_downloads_nothing_and_names_the_command(tmp_path, stand_in_cli, speech):
    async with FakeMirror() as mirror:
        config = "--config", write_config(tmp_path, mirror.config())
        result = await run_cli("check", *config)
        assert (result.status, mirror.requests) == (1, [])
        assert "Run `wyoming-cloudasr download`" in result.out
        assert (await run_cli("download", *config)).status == 0
    result = await run_cli("check", *config)
    assert result.status == 0
    assert "zh-CN" in result.out


async def test_transcribe_downloads_the_configured_model(tmp_path, stand_in_cli, speech):
    soundfile.write(tmp_path / "a.wav", memoryview(speech).cast("h"), 16000)
    async with FakeMirror("paraformer") as mirror:
        config = write_config(tmp_path, mirror.config())
        result = await run_cli("transcribe", tmp_path / "a.wav", "--config", config)
    assert result.out == "开灯\n"
    assert "100%" in result.err


async def test_whisper_is_downloaded_converted_and_checked(tmp_path, stand_in_cli):
    async with FakeMirror("whisper-base") as mirror:
        config = "--config", write_config(tmp_path, mirror.config())
        result = await run_cli("download", *config)
    assert result.status == 0
    assert "Converting Whisper Base" in result.err
    assert "100%" in result.err
    result = await run_cli("check", *config)
    assert result.status == 0


async def test_home_assistant_tests_applies_and_watches(tmp_path, stand_in_cli, speech):
    async with (
        FakeMirror() as mirror,
        serving(tmp_path, **PATIENT) as server,
        paired(server) as control,
    ):
        table = mirror.config(name="mandarin")
        assert await control.test(table) is None
        assert mirror.requests == []
        mirror.gate.clear()
        assert await control.apply(providers=[table]) is None
        status = await control.status_with(lambda s: (download_of(s) or {}).get("received_bytes"))
        assert download_of(status)["received_bytes"] < download_of(status)["total_bytes"]
        async with Client(server.uri) as client:
            assert "zh-CN" in (await client.describe()).asr[0].models[0].languages
        answer = await ask(server, speech)
        assert answer.code == "model_missing"
        assert "Wait until the download ends" in answer.error
        mirror.gate.set()
        status = await control.status_with(lambda status: download_of(status) is None)
        assert status["providers"][0]["state"] == "ok"
        assert (await ask(server, speech)).text == "开灯"
    assert "FunASR Model License" in server.log


@pytest.mark.usefixtures("stand_ins", "speech")
async def test_a_bad_hash_leaves_the_other_provider_working(tmp_path):
    files = stand_in_files("sensevoice")
    async with (
        FakeMirror(files=files | {WEIGHTS: files[WEIGHTS][::-1]}) as mirror,
        FakeDashScope() as vendor,
        embedded(tmp_path, mirror.config(), vendor.config(), **PATIENT) as server,
    ):
        provider = server.recognizer.providers[0].provider
        error = await until(lambda: provider.download and provider.download.error)
        assert error.code == "bad_download"
        assert (await ask(server, COMMAND)).text == TEXT
        assert "wrong SHA-256" in (await ask(server, COMMAND, name="offline")).error


@pytest.mark.usefixtures("stand_ins")
@pytest.mark.parametrize("cure", ["the mirror recovers", "the command is run"])
async def test_a_failed_download_clears_itself(tmp_path, monkeypatch, speech, cure):
    is_retried = cure == "the mirror recovers"
    monkeypatch.setattr(offline_provider, "_FIRST_RETRY_SECONDS", 0.01 if is_retried else 600)
    monkeypatch.setattr(offline_provider, "_ARRIVAL_POLL_SECONDS", 0.01)
    async with (
        FakeMirror(status=503) as mirror,
        FakeMirror() as other,
        embedded(tmp_path, mirror.config(), **PATIENT) as server,
    ):
        provider = server.recognizer.providers[0].provider
        await until(lambda: provider.download and provider.download.error)
        if is_retried:
            mirror.status = None
        else:
            store = ModelStore(MODELS["sensevoice"], tmp_path / "data")
            await Downloader(store, [other.url]).fetch(lambda received: None)
        await until(lambda: provider.download is None)
        assert (await ask(server, speech)).text == "开灯"


@pytest.mark.usefixtures("stand_ins")
async def test_nothing_is_downloaded_without_the_engine(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(offline_provider, "is_installed", lambda: False)
    async with FakeMirror() as mirror, embedded(tmp_path, mirror.config(), **PATIENT):
        await until(lambda: "not installed" in caplog.text)
    assert mirror.requests == []
