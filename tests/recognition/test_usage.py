from pathlib import Path

import pytest

from wyoming_cloudasr.recognition.usage import Ledger, Totals, current_month

from .lineup import alone, who_answers

SAMPLE = (Path(__file__).parents[1] / "samples" / "usage-v1.jsonl").read_bytes()


@pytest.fixture
def path(tmp_path):
    return tmp_path / f"usage-{current_month()}.jsonl"


def test_format_1_is_still_read(path):
    path.write_bytes(SAMPLE)
    ledger = Ledger(path.parent)
    assert ledger.this_month("dashscope") == Totals(pytest.approx(8.1), 2)
    assert ledger.this_month("华为") == Totals(pytest.approx(1.54), 1)
    assert ledger.this_month("other") == Totals(0, 0)


@pytest.mark.parametrize(
    "damage",
    [
        b'{"version": 1, "provider": "dashsc',
        bytes(4096),
        b"\xff\xfe\n\x80",
        b"[" * 100_000 + b"\n",
        b'{"version": 2, "provider": "dashscope", "calls": 1, "seconds": 1}\n',
        b'{"version": 1, "provider": "dashscope", "calls": -2, "seconds": 1}\n',
        b'{"version": 1, "provider": "dashscope", "calls": 1, "seconds": NaN}\n',
        b'{"version": 1, "provider": "dashscope", "calls": 1e999, "seconds": 1}\n',
        b'{"version": 1, "provider": [], "calls": 1, "seconds": 1}\n',
        b"null\n",
    ],
    ids=range(10),
)
def test_damage_costs_only_its_own_lines_and_is_kept(path, damage, caplog):
    path.write_bytes(SAMPLE + damage)
    Ledger(path.parent).add("dashscope", 1, 1)
    assert Ledger(path.parent).this_month("dashscope") == Totals(pytest.approx(9.1), 3)
    assert path.read_bytes().startswith(SAMPLE + damage)
    assert "damaged" in caplog.text


def test_two_processes_see_each_other(tmp_path):
    ledgers = Ledger(tmp_path), Ledger(tmp_path)
    for ledger in ledgers * 3:
        ledger.add("p", 2, 1)
    assert [ledger.this_month("p") for ledger in ledgers] == [Totals(12, 6)] * 2


def test_a_deleted_file_does_not_reset_a_running_count(path):
    ledger = Ledger(path.parent)
    ledger.add("p", 2, 1)
    assert ledger.this_month("p").calls == 1
    path.unlink()
    ledger.add("p", 2, 1)
    assert ledger.this_month("p") == Totals(4, 2)


def test_what_could_not_be_written_is_written_later(path, caplog):
    path.mkdir()
    ledger = Ledger(path.parent)
    for name in "pqp":
        ledger.add(name, 2, 1)
    assert ledger.this_month("p") == Totals(4, 2)
    assert caplog.text.count("in memory only") == 1
    path.rmdir()
    ledger.add("p", 2, 1)
    for reader in (ledger, Ledger(path.parent)):
        assert (reader.this_month("p"), reader.this_month("q")) == (Totals(6, 3), Totals(2, 1))


async def test_a_command_costs_the_disk_a_few_private_bytes(tmp_path):
    async with alone(tmp_path) as server:
        for _ in range(10):
            await who_answers(server)
    (path,) = (tmp_path / "data").iterdir()
    assert path.stat().st_size < 10 * 200
    assert path.stat().st_mode & 0o777 == 0o600
