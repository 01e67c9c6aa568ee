"""Fetching and converting Whisper, with a tiny stand-in and a hub on this machine."""

import asyncio
import hashlib
import json
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from huggingface_hub import constants

from tests.fakes import silence
from tests.fakes.mirror import FakeMirror, stand_in_files, stand_ins  # noqa: F401
from tests.support import ask, embedded, until
from tests.support.ports import free_port
from wyoming_cloudasr.providers.offline import provider as offline_provider
from wyoming_cloudasr.providers.offline.catalog import MODELS, WHISPER_WEIGHTS, HubRepo
from wyoming_cloudasr.providers.offline.download import Downloader, store_for
from wyoming_cloudasr.providers.offline.whisper import converted

from .harness import PATIENT, failure_of
from .test_model_download import failure, fetch, put

MODEL = "whisper-base"
FILES = stand_in_files(MODEL)
REPO = HubRepo("openai/whisper-base", "0123abcd")
FINISHED = {*FILES, "int8"} - {WHISPER_WEIGHTS}


@pytest.fixture
def store(tmp_path, stand_ins):  # noqa: F811
    return store_for(MODELS[MODEL], tmp_path / "data")


@pytest.fixture
def downloaded(store):
    for name, data in FILES.items():
        put(store, name, data)
    return store


@pytest.fixture
async def hub(monkeypatch):
    async with FakeMirror(MODEL, path=f"/{REPO.name}/resolve/{REPO.revision}/") as hub:
        # What the client makes of HF_ENDPOINT when it is imported.
        template = f"http://127.0.0.1:{hub.port}/{{repo_id}}/resolve/{{revision}}/{{filename}}"
        monkeypatch.setattr(constants, "HUGGINGFACE_CO_URL_TEMPLATE", template)
        monkeypatch.setattr(constants, "HF_HUB_OFFLINE", False)
        yield hub


@pytest.fixture
def converter(tmp_path, monkeypatch):
    """Puts a script in the converter's place, which first writes half a model."""

    def replace(last_line):
        lines = "import os, sys, time", "open(sys.argv[2] + '/model.bin', 'w').close()", last_line
        (tmp_path / "converter.py").write_text("\n".join(lines))
        monkeypatch.setattr(converted, "_SCRIPT", tmp_path / "converter.py")

    real = converted._SCRIPT
    return SimpleNamespace(
        replace=replace, restore=lambda: monkeypatch.setattr(converted, "_SCRIPT", real)
    )


def fetch_from_hub(store, *mirrors):
    return Downloader(store, [REPO, *mirrors]).fetch(lambda received: None)


def held(store):
    return {path.name for path in store.folder.iterdir()}


def weight_requests(mirror):
    return [start for name, start in mirror.requests if name == WHISPER_WEIGHTS]


@pytest.mark.parametrize("model", ["whisper-base", "whisper-small"])
def test_whisper_comes_first_from_one_commit_of_its_publisher(model):
    repo = MODELS[model].mirrors[0]
    assert (repo.name, len(repo.revision)) == (f"openai/{model}", 40)


async def test_it_is_fetched_and_converted_once_with_no_token(store, hub, monkeypatch):
    monkeypatch.setenv("HF_TOKEN", "hf_secret")
    await fetch_from_hub(store)
    await fetch_from_hub(store)
    assert (held(store), store.is_ready(), len(hub.requests)) == (FINISHED, True, len(FILES))
    assert store.received_bytes == store.model.size
    assert "hf_secret" not in str(hub.headers)


async def test_an_interrupted_download_carries_on_where_it_was(store, hub):
    half = len(FILES[WHISPER_WEIGHTS]) // 2
    hub.gate.clear()
    first = asyncio.create_task(fetch_from_hub(store))
    await until(lambda: store.part_size(store.model.files[-1]) == half, 60)
    first.cancel()
    await asyncio.wait([first])
    assert not store.looks_whole
    hub.gate.set()
    hub.breaks = [100]
    await fetch_from_hub(store)
    assert weight_requests(hub) == [0, half, half + 100]
    assert store.is_ready()


@pytest.mark.parametrize(
    ("habits", "reason"),
    [
        ({"status": 429}, "it answered HTTP 429"),
        ({"breaks": [0]}, "the connection broke"),
        ({"files": FILES | {WHISPER_WEIGHTS: FILES[WHISPER_WEIGHTS][::-1]}}, "wrong SHA-256"),
    ],
)
async def test_a_failing_hub_is_named_and_a_mirror_takes_over(store, hub, habits, reason):
    vars(hub).update(habits)
    error = await failure(fetch_from_hub(store))
    assert "Hugging Face: " in str(error)
    assert reason in str(error)
    assert "int8" not in held(store)
    hub.status = 503
    async with FakeMirror(MODEL) as mirror:
        await fetch_from_hub(store, mirror.url)
    assert store.is_ready()


async def test_the_hubs_redirect_keeps_the_range(downloaded, hub):
    (downloaded.folder / WHISPER_WEIGHTS).unlink()
    put(downloaded, f"{WHISPER_WEIGHTS}.part", FILES[WHISPER_WEIGHTS][:500])
    async with FakeMirror(MODEL) as file_host:
        hub.redirect_to = file_host.url
        await fetch_from_hub(downloaded)
    assert file_host.requests == [(WHISPER_WEIGHTS, 500)]


@pytest.mark.parametrize(
    ("endpoint", "reason"),
    [("http://127.0.0.1:{port}", "Cannot reach 127.0.0.1"), ("http://[broken", "HF_ENDPOINT")],
)
async def test_a_hub_that_is_not_there_is_a_clear_error(store, hub, monkeypatch, endpoint, reason):
    template = endpoint.format(port=free_port()) + "/{filename}"
    monkeypatch.setattr(constants, "HUGGINGFACE_CO_URL_TEMPLATE", template)
    assert reason in str(await failure(fetch_from_hub(store)))


async def test_the_hubs_offline_switch_is_obeyed(store, hub, monkeypatch):
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", True)
    assert "HF_HUB_OFFLINE is set" in str(await failure(fetch_from_hub(store)))
    assert hub.requests == []


@pytest.mark.parametrize(
    ("last_line", "code", "reason"),
    [
        ("os.kill(os.getpid(), 9)", "conversion_failed", "lack of memory. The download is kept"),
        ("raise MemoryError", "conversion_failed", "MemoryError"),
        ("raise OSError(28, os.strerror(28))", "disk", "Free some space"),
    ],
)
async def test_a_failed_conversion_keeps_the_download(
    downloaded, converter, last_line, code, reason
):
    converter.replace(last_line)
    error = await failure(fetch(downloaded))
    assert (error.code, held(downloaded), downloaded.looks_whole) == (code, set(FILES), False)
    assert reason in str(error)
    converter.restore()
    await fetch(downloaded)
    assert held(downloaded) == FINISHED


async def test_a_model_is_not_used_while_it_is_converted(tmp_path, downloaded, converter):
    converter.replace("time.sleep(100)")
    async with embedded(tmp_path, {"type": "offline", "model": MODEL}, **PATIENT) as server:
        await until((downloaded.folder / "int8.part" / "model.bin").exists, 60)
        answer = await ask(server, silence(1), "fr")
    assert answer.code == "model_missing"
    assert "not converted yet" in answer.error
    assert held(downloaded) == set(FILES)


async def test_what_a_power_cut_leaves_is_cleared_up(downloaded):
    (downloaded.folder / "int8.part").mkdir()
    put(downloaded, "int8.part/model.bin", b"half")
    await fetch(downloaded)
    assert held(downloaded) == FINISHED
    put(downloaded, WHISPER_WEIGHTS, FILES[WHISPER_WEIGHTS])
    assert downloaded.is_ready()
    await fetch(downloaded)
    assert held(downloaded) == FINISHED


@pytest.mark.parametrize(
    ("damaged", "fetched"),
    [
        ("int8/model.bin", WHISPER_WEIGHTS),
        ("int8/files.json", WHISPER_WEIGHTS),
        ("tokenizer.json", "tokenizer.json"),
    ],
)
async def test_a_damaged_file_is_made_again(downloaded, damaged, fetched):
    await fetch(downloaded)
    put(downloaded, damaged, (downloaded.folder / damaged).read_bytes()[::-1])
    assert not downloaded.is_ready()
    async with FakeMirror(MODEL) as mirror:
        await fetch(downloaded, mirror)
    assert (mirror.requests, downloaded.is_ready()) == ([(fetched, 0)], True)


def test_version_1_of_the_record_is_read(downloaded):
    sample = (Path(__file__).parents[1] / "samples" / "whisper-files-1.json").read_bytes()
    (downloaded.folder / "int8").mkdir()
    put(downloaded, "int8/files.json", sample)
    for file in json.loads(sample)["files"]:
        assert not downloaded.is_ready()
        assert hashlib.sha256(file["name"].encode()).hexdigest() == file["sha256"]
        put(downloaded, f"int8/{file['name']}", file["name"].encode())
    assert downloaded.is_ready()


async def test_the_room_for_the_conversion_is_counted_before_the_download(store, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=100_000_000))
    assert "needs 131 MB" in str(await failure(fetch(store)))


async def test_an_install_from_before_whisper_is_told_what_to_do(monkeypatch):
    monkeypatch.setattr(offline_provider, "is_whisper_installed", lambda: False)
    error = await failure_of({"type": "offline", "model": MODEL})
    assert "Whisper's part" in error.message
    assert "[offline]" in error.advice
