"""A quick part of `python -m benchmarks.chaos`, which also judges the timing."""

import pytest

from tests.fakes import FAKES, FAULTS, STAGES

from .chaos import cases, run_cases


def sample(kind):
    """Every fault with a backup and with none, at a stage that shifts from type to type."""
    shift = list(FAKES).index(kind)
    wanted = {
        (fault, STAGES[(number + shift + has_backup) % len(STAGES)], has_backup)
        for number, fault in enumerate(FAULTS)
        for has_backup in (True, False)
    }
    for case in cases(shift, [kind]):
        if (key := (case.fault, case.stage, bool(case.backup))) in wanted:
            wanted.remove(key)
            yield case
        if not wanted:
            return


@pytest.mark.parametrize("kind", FAKES)
async def test_no_command_is_wrong_and_none_with_a_backup_is_lost(tmp_path, kind):
    results = await run_cases(sample(kind), tmp_path, at_once=2 * len(FAULTS))
    assert [(result.problem, result.case) for result in results if result.problem] == []
