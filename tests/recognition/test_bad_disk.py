"""The real command on a data folder that is full, read-only or corrupt."""

import resource
import subprocess
from pathlib import Path

import pytest

from tests.fakes import FakeDashScope
from tests.support import ask, require, serving, until
from wyoming_cloudasr.recognition.usage import Ledger, current_month

from .lineup import COMMAND, PATIENT, TEXT

PRIVATE_MOUNTS = ("unshare", "--map-root-user", "--mount")
MOUNTS = {
    "full": 'cp -a "$0" "$0.old" && mount -t tmpfs -o size=64k none "$0" && cp -a "$0.old/." "$0"'
    ' && { cat /dev/zero > "$0/filler" 2> /dev/null; true; }',
    "read-only": 'mount --bind "$0" "$0" && mount -o remount,ro,bind "$0"',
}
USAGE = f"usage-{current_month()}.jsonl"
# Exactly one page, so that one more byte needs room that a full disk does not have.
ONE_CALL = b'{"version": 1, "provider": "dashscope", "calls": 1, "seconds": 2}'
ONE_CALL = ONE_CALL.ljust(resource.getpagesize() - 1) + b"\n"


async def three_outcomes(server):
    answers = [await ask(server, COMMAND) for _ in range(3)]
    return [answer.text or answer.code for answer in answers]


@pytest.mark.parametrize("trouble", MOUNTS)
async def test_it_transcribes_and_keeps_the_cap_in_memory(tmp_path, trouble):
    data = tmp_path / "data"
    data.mkdir()
    (data / USAGE).write_bytes(ONE_CALL)
    probe = subprocess.run([*PRIVATE_MOUNTS, "mount", "-t", "tmpfs", "none", data], check=False)
    require(probe.returncode == 0, "needs a mount namespace")
    prefix = (*PRIVATE_MOUNTS, "sh", "-c", MOUNTS[trouble] + ' && exec "$@"', data)
    async with (
        FakeDashScope() as vendor,
        serving(tmp_path, vendor.config(monthly_calls=3), prefix=prefix, **PATIENT) as server,
    ):
        assert await three_outcomes(server) == [TEXT, TEXT, "capped"]
        assert Path(f"/proc/{server.process.pid}/root{data}", USAGE).read_bytes() == ONE_CALL
    assert server.log.count("Usage is counted in memory only") == 1
    assert ("No space left" if trouble == "full" else "Read-only file system") in server.log


async def test_a_line_torn_by_a_full_disk_is_made_good_when_there_is_room(tmp_path):
    data = tmp_path / "data"
    async with FakeDashScope() as vendor, serving(tmp_path, vendor.config(), **PATIENT) as server:
        (data / USAGE).write_bytes(ONE_CALL)
        pid, limit = server.process.pid, resource.RLIMIT_FSIZE
        before = resource.prlimit(pid, limit)
        resource.prlimit(pid, limit, (len(ONE_CALL) + 20, before[1]))
        assert await three_outcomes(server) == [TEXT] * 3
        assert (data / USAGE).stat().st_size == len(ONE_CALL) + 20
        resource.prlimit(pid, limit, before)
        assert (await ask(server, COMMAND)).text == TEXT
        await until(lambda: Ledger(data).this_month("dashscope").calls == 5)
    assert (data / USAGE).read_bytes().startswith(ONE_CALL)


@pytest.mark.parametrize("damage", [b'\xff\x00{"version": 1, "id', b'{"version": 99}\n'])
async def test_corrupt_state_is_ignored_and_its_bytes_are_kept(tmp_path, damage):
    data = tmp_path / "data"
    data.mkdir()
    names = [USAGE, "identity.json", "home-assistant.json"]
    for name in names:
        (data / name).write_bytes(damage)
    async with (
        FakeDashScope() as vendor,
        serving(tmp_path, vendor.config(monthly_calls=2), **PATIENT) as server,
    ):
        assert await three_outcomes(server) == [TEXT, TEXT, "capped"]
    for name in names:
        assert any(path.read_bytes().startswith(damage) for path in data.glob(f"{name}*")), name
        assert name in server.log


async def test_a_data_folder_that_is_a_file_does_not_stop_it(tmp_path):
    (tmp_path / "data").write_text("mine")
    async with (
        FakeDashScope() as vendor,
        serving(tmp_path, vendor.config(monthly_calls=2), **PATIENT) as server,
    ):
        assert await three_outcomes(server) == [TEXT, TEXT, "capped"]
    assert (tmp_path / "data").read_text() == "mine"
