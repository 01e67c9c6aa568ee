"""The downloader against mirrors on this machine. The real hosts are never dialled."""

import asyncio
import re
import shutil
import socket
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.fakes.mirror import WEIGHTS, FakeMirror, stand_in_files, stand_ins  # noqa: F401
from tests.fakes.tls import make_tls
from tests.support import SPEECH, until
from wyoming_cloudasr.providers.errors import ProviderError
from wyoming_cloudasr.providers.offline import mirror as mirror_module
from wyoming_cloudasr.providers.offline.catalog import MODELS
from wyoming_cloudasr.providers.offline.download import Downloader
from wyoming_cloudasr.providers.offline.mirror import redirect_target
from wyoming_cloudasr.providers.offline.store import ModelStore

from .proxies import FAR_HOST, Proxy, listening

FILES = stand_in_files("sensevoice")
GOOD = FILES[WEIGHTS]
ALTERED = FILES | {WEIGHTS: GOOD[:-1] + b"?"}


@pytest.fixture
def store(tmp_path, stand_ins):  # noqa: F811
    return ModelStore(MODELS["sensevoice"], tmp_path / "data")


def fetch(store, *mirrors):
    return Downloader(store, [mirror.url for mirror in mirrors]).fetch(lambda received: None)


async def failure(fetching):
    with pytest.raises(ProviderError) as raised:
        await fetching
    return raised.value


def held(store):
    return {path.name: path.read_bytes() for path in store.folder.iterdir()}


def put(store, name, data):
    store.folder.mkdir(parents=True, exist_ok=True)
    (store.folder / name).write_bytes(data)


def starts(mirror):
    return [start for name, start in mirror.requests if name == WEIGHTS]


def test_the_real_pins_are_those_that_other_projects_have():
    facts = SPEECH.parent / "vendors" / "more-vendors.md"
    if not facts.exists():
        pytest.skip("the shared reference is not here")
    text = facts.read_text(encoding="utf-8")
    for model in (MODELS["sensevoice"], MODELS["paraformer"]):
        for file in model.files:
            assert f"`{file.name}` | {file.size:,} | `{file.sha256}`" in text
        for url in model.mirrors:
            repository, revision = re.search(r"([^/]+/[^/]+)/resolve/(\w+)/$", url).groups()
            assert re.search(rf"{repository}(/resolve/|`, revision\s+`){revision}", text)


@pytest.mark.parametrize("model", ["sensevoice", "paraformer"])
def test_a_mandarin_model_has_a_mirror_in_mainland_china(model):
    assert MODELS[model].mirrors[1].startswith("https://modelscope.cn/models/")


async def test_a_model_is_fetched_once(store):
    async with FakeMirror() as mirror:
        await fetch(store, mirror)
        await fetch(store, mirror)
    assert held(store) == FILES
    assert len(mirror.requests) == 2


@pytest.mark.parametrize(
    ("habits", "reason"),
    [
        ({"status": 404}, "HTTP 404"),
        ({"status": 503}, "HTTP 503"),
        ({"status": 302}, "HTTP 302"),
        ({"redirect_to": "/files/"}, "too many times"),
        ({"breaks": [0] * 9}, "connection broke"),
        ({"files": ALTERED}, "wrong SHA-256"),
        ({"files": FILES | {WEIGHTS: b"<html>Log in"}}, "offers 12 bytes"),
        ({"files": FILES | {WEIGHTS: b"<html>Log in"}, "tells_length": False}, "sent less"),
        ({"files": FILES | {WEIGHTS: GOOD * 3}, "tells_length": False}, "sent more"),
    ],
)
async def test_a_bad_mirror_is_named_and_the_next_takes_over(store, habits, reason):
    async with FakeMirror(**habits) as bad, FakeMirror() as good:
        assert re.search(f"127.0.0.1:{bad.port}: .*{reason}", str(await failure(fetch(store, bad))))
        assert WEIGHTS not in held(store)
        await fetch(store, bad, good)
    assert held(store) == FILES
    assert starts(good) == [0]


async def test_a_mirror_that_failed_is_not_asked_for_the_next_file(store):
    async with FakeMirror(status=403) as bad, FakeMirror() as good:
        await fetch(store, bad, good)
    assert len(bad.requests) == 1


async def test_a_mirror_that_falls_silent_is_left_and_its_bytes_are_kept(store, monkeypatch):
    async with FakeMirror() as silent, FakeMirror() as good:
        silent.gate.clear()
        silent.takes_ranges = False
        monkeypatch.setattr(mirror_module, "_SILENT_SECONDS", 1.5)
        await fetch(store, silent, good)
    assert starts(good) == [len(GOOD) // 2]


@pytest.mark.parametrize(
    ("takes_ranges", "expected"), [(True, [0, 100, 400]), (False, [0, 100, 300])]
)
async def test_a_broken_connection_is_resumed(store, takes_ranges, expected):
    async with FakeMirror(breaks=[100, 300], takes_ranges=takes_ranges) as mirror:
        await fetch(store, mirror)
    assert held(store) == FILES
    assert starts(mirror) == expected


@pytest.mark.parametrize(
    ("name", "data", "expected"),
    [
        (f"{WEIGHTS}.part", GOOD[:500], [500]),
        (f"{WEIGHTS}.part", GOOD, []),
        (f"{WEIGHTS}.part", b"?" * 500, [500, 0]),
        (f"{WEIGHTS}.part", GOOD * 2, [0]),
        (WEIGHTS, GOOD, []),
        (WEIGHTS, GOOD[:500], [0]),
        (WEIGHTS, ALTERED[WEIGHTS], [0]),
    ],
    ids=["begun", "whole part", "bad part", "long part", "copied in", "cut short", "damaged"],
)
async def test_what_is_on_the_disk_is_used_if_it_is_right(store, name, data, expected):
    put(store, name, data)
    async with FakeMirror() as mirror:
        await fetch(store, mirror)
    assert held(store) == FILES
    assert starts(mirror) == expected


async def test_a_copy_with_the_wrong_hash_is_downloaded_only_once(store):
    async with FakeMirror(files=ALTERED) as mirror:
        downloader = Downloader(store, [mirror.url])
        for _ in range(2):
            assert (await failure(downloader.fetch(lambda received: None))).code == "bad_download"
    assert starts(mirror) == [0]
    assert list(held(store)) == ["tokens.txt"]


async def test_a_second_download_waits_for_the_first_and_carries_on_if_that_ends(store):
    async with FakeMirror() as mirror:
        mirror.gate.clear()
        first = asyncio.create_task(fetch(store, mirror))
        half = len(FILES["tokens.txt"]) + len(GOOD) // 2
        await until(lambda: store.received_bytes == half)
        seen = []
        second = asyncio.create_task(Downloader(store, [mirror.url]).fetch(seen.append))
        await until(lambda: seen)
        assert (seen[0], starts(mirror)) == (half, [0])
        assert WEIGHTS not in held(store)
        first.cancel()
        await until(lambda: len(starts(mirror)) == 2)
        mirror.gate.set()
        await second
    assert starts(mirror) == [0, len(GOOD) // 2]
    assert held(store) == FILES


async def test_a_disk_without_room_is_refused_before_any_request(store, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=3_000_000))
    async with FakeMirror() as mirror:
        error = await failure(fetch(store, mirror))
    assert (error.code, mirror.requests) == ("disk", [])
    assert re.search("needs 50 MB free in .* has 3 MB. Free some space", str(error))


async def test_a_disk_that_fills_up_gets_its_space_back(store, monkeypatch):
    put(store, "tokens.txt", FILES["tokens.txt"])
    put(store, f"{WEIGHTS}.part", GOOD[:500])
    real_open = Path.open

    def full_open(path, mode="r", *rest, **more):
        return real_open(Path("/dev/full") if mode == "ab" else path, mode, *rest, **more)

    monkeypatch.setattr(Path, "open", full_open)
    async with FakeMirror() as mirror, FakeMirror() as other:
        error = await failure(fetch(store, mirror, other))
    assert (error.code, other.requests) == ("disk", [])
    assert "No space left on device. Free some space" in str(error)
    assert list(held(store)) == ["tokens.txt"]


async def test_a_file_in_place_of_the_folder_is_a_clear_error(store):
    store.folder.parent.parent.mkdir()
    store.folder.parent.touch()
    async with FakeMirror() as mirror:
        assert "Check the data folder" in str(await failure(fetch(store, mirror)))


async def test_a_redirect_keeps_the_range_and_chooses_the_proxy_anew(store, monkeypatch):
    put(store, f"{WEIGHTS}.part", GOOD[:500])
    async with (
        FakeMirror() as cdn,
        FakeMirror(redirect_to=cdn.url.replace("127.0.0.1", FAR_HOST)) as front,
        listening(proxy := Proxy(cdn.port)) as port,
    ):
        monkeypatch.setenv("all_proxy", f"socks5://127.0.0.1:{port}")
        await fetch(store, front)
    assert (starts(cdn), len(proxy.requests)) == ([500], 2)
    assert held(store) == FILES


async def test_https_is_verified_and_goes_through_the_proxy(store, tmp_path, monkeypatch):
    tls = make_tls(tmp_path)
    async with FakeMirror(ssl=tls.server) as mirror, listening(proxy := Proxy(mirror.port)) as port:
        assert "certificate" in str(await failure(fetch(store, mirror)))
        monkeypatch.setattr(mirror_module, "tls_context", lambda: tls.client)
        monkeypatch.setenv("https_proxy", f"http://127.0.0.1:{port}")
        mirror.url = mirror.url.replace("127.0.0.1", FAR_HOST)
        await fetch(store, mirror)
    assert [request.split()[0] for request in proxy.requests] == ["CONNECT"] * 2


@pytest.mark.parametrize(
    ("location", "target"),
    [
        ("https://cdn.example/x?sig=1", "https://cdn.example/x?sig=1"),
        ("/cache/x", "https://a.example/cache/x"),
        ("//cdn.example/x", "https://cdn.example/x"),
        ("http://cdn.example/x", None),
        ("file:///x", None),
        ("wss://cdn.example/x", None),
        ("https://me:secret@cdn.example/x", None),
        ("https://[broken/x", None),
        ("https://localhost/x", None),
        ("https://127.0.0.1/x", None),
        ("https://[::ffff:127.0.0.1]/x", None),
        ("https://[fe80::1]/x", None),
    ],
)
def test_where_a_redirect_may_lead(location, target):
    if target:
        assert redirect_target("https://a.example/files/x", location) == target
    else:
        with pytest.raises(ProviderError, match="it redirects"):
            redirect_target("https://a.example/files/x", location)


async def test_a_hosts_next_address_is_tried_while_the_first_hangs(store, monkeypatch):
    async with FakeMirror() as mirror:
        addresses = [("127.0.0.2", mirror.port), ("127.0.0.1", mirror.port)]
        # A listener whose queue is full leaves new connections unanswered.
        with (
            socket.create_server(addresses[0], backlog=0),
            socket.create_connection(addresses[0]),
        ):
            found = [(socket.AF_INET, socket.SOCK_STREAM, 6, "", each) for each in addresses]
            monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: found)
            await fetch(store, SimpleNamespace(url=f"http://localhost:{mirror.port}/files/"))
    assert held(store) == FILES
