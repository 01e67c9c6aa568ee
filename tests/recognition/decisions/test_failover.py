"""The table of docs/failover.md, at the default settings, for commands of two seconds."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wyoming_cloudasr.providers.errors import (
    BillingError,
    CredentialsError,
    NetworkError,
    ThrottledError,
)
from wyoming_cloudasr.recognition.decisions.snapshot import Role, State

from .simulation import NEVER, Home, Script, Vendor

HOUR = 3600
SOUND = Script()
REFUSED = Script(error=NetworkError("down"))
RESET_AT_END = Script(error=NetworkError("reset"), error_after=2.1)
UNPAID = Script(error=BillingError("arrears"))
BAD_KEY = Script(error=CredentialsError("key"))
THROTTLED = Script(error=ThrottledError("busy"), error_after=2)
CROWDED = Script(error=ThrottledError("quota exceeded for types: concurrency"))
DARK = Script(start=NEVER)
STALLED = Script(finish=NEVER)
SLOW = Script(finish=3)
DOUBTFUL = Script(ends=State.DOUBTFUL, text_length=2)
EMPTY = Script(ends=State.EMPTY)


def local(*scripts):
    return Vendor(list(scripts), {"is_local": True})


def uploading(*scripts):
    return Vendor(list(scripts), {"work_seconds": 4})


# Each row: the providers a, b and c; who is tried, in order; who answers; the wait.
TABLE = {
    "a sound provider is the only one called": ([[SOUND], [SOUND]], "a", "a", 0.3),
    "an error starts the next at once": ([[REFUSED], [SOUND]], "ab", "b", 0.3),
    "an error at the very end": ([[RESET_AT_END], [SOUND]], "ab", "b", 0.6),
    "it goes down the whole list": ([[UNPAID], [STALLED], [SOUND]], "abc", "c", 2.05),
    "no go-ahead within start_stall": ([[DARK], [SOUND]], "ab", "b", 0.3),
    "no answer within finish_stall": ([[STALLED], [SOUND]], "ab", "b", 2.05),
    "a late provider wins if it is first": ([[Script(finish=1.7)], [SOUND]], "ab", "a", 1.7),
    "the only provider is retried": ([[REFUSED, SOUND]], "aa", "a", 0.3),
    "a rate limit is retried after a pause": ([[THROTTLED, SOUND]], "aa", "a", 0.75),
    "a rate limit is retried once": ([[Script(error=THROTTLED.error)]], "aa", None, -1.55),
    "a free stream is waited for": ([[*[CROWDED] * 4, SOUND]], "aaaaa", "a", 0.4),
    "for a second and a half": ([[CROWDED]], "aaaaa", None, 0),
    "but not with a backup": ([[CROWDED], [SOUND]], "ab", "b", 0.3),
    "unless that fails": ([[CROWDED, CROWDED, SOUND], [BAD_KEY]], "abaa", "a", 0.3),
    "it is retried beside its own stall": ([[STALLED, SOUND]], "aa", "a", 2.05),
    "only once": ([[REFUSED]], "aa", None, -1.8),
    "never for the account": ([[BAD_KEY], [UNPAID]], "ab", None, -1.8),
    "never beside a busy local provider": ([local(SLOW)], "a", "a", 3),
    "a dead backup does not take the retry": ([[RESET_AT_END, SOUND], [DARK]], "aba", "a", 1.6),
    "no answer within answer_timeout": ([[STALLED], [STALLED]], "ab", None, 4.8),
    "a complete text beats a doubtful one": ([[DOUBTFUL], [SOUND]], "ab", "b", 0.8),
    "a doubtful text beats an error": ([[DOUBTFUL], [BAD_KEY]], "aba", "a", 0.9),
    "a doubtful text gets the retry, to its end": ([[DOUBTFUL, SLOW]], "aa", "a", 3.5),
    "a provider at its cap is skipped": (
        [Vendor([SOUND], {"has_room": False}), [SOUND]],
        "b",
        "b",
        0.3,
    ),
    "an empty text is passed on": ([local(EMPTY), [SOUND]], "ab", "b", 0.8),
    "an empty text stands with nobody to ask": ([local(EMPTY)], "a", "a", 0.3),
    "a failure after an empty text is an error": ([local(EMPTY), [BAD_KEY]], "ab", None, 0.4),
    "a service that takes its declared time": ([uploading(Script(finish=5)), [SOUND]], "a", "a", 5),
    "such a service as the backup": ([[STALLED], uploading(Script(finish=4))], "ab", "b", 5.75),
}


@pytest.mark.parametrize(("vendors", "tried", "winner", "wait"), TABLE.values(), ids=TABLE)
def test_one_command(vendors, tried, winner, wait):
    result = Home(**dict(zip("abc", vendors, strict=False))).command()
    assert (result.tried, result.winner) == (tried, winner)
    assert result.wait == pytest.approx(wait, abs=0.03)


def test_a_late_go_ahead_cancels_a_backup_that_has_none_yet():
    result = Home(a=[Script(start=1.1)], b=[SOUND]).command()
    assert (result.tried, result.billed) == ("ab", {"a": 1})


def test_of_two_go_aheads_from_one_provider_at_once_only_one_is_kept():
    result = Home(a=[Script(start=1.5), Script(start=0.5, finish=0.1)]).command()
    assert [attempt.state for attempt in result.attempts] == [State.SUCCEEDED, State.CANCELLED]
    assert result.attempts[1].ended_at == NEVER


def test_a_cancelled_backup_gets_its_turn_again():
    late_then_reset = Script(start=1.1, error=NetworkError("reset"), error_after=2.1)
    assert Home(a=[late_then_reset], b=[SOUND]).command().tried == "abb"


def test_passing_speech_on_is_no_failure():
    home = Home(a=local(EMPTY), b=[SOUND])
    assert [home.command(after=1).tried for _ in range(3)] == ["ab"] * 3
    assert home.vendors["a"].health.state == "ok"


@pytest.mark.parametrize("gap", [1, 180, HOUR])
@pytest.mark.parametrize(
    "vendors",
    [
        pytest.param([SLOW, SOUND], id="slow to answer"),
        pytest.param([Script(start=3), SOUND], id="slow to start"),
        pytest.param([Script(start=1.5, finish=0.5), SOUND], id="a little slow to start"),
        pytest.param([Script(finish=1.8), SOUND], id="late but first"),
        pytest.param([SLOW, SLOW], id="both slow"),
        pytest.param([Script(start=1.3), Script(start=1.3)], id="a slow link"),
        pytest.param([SLOW], id="slow and alone"),
        pytest.param([STALLED, SOUND], id="always stalls"),
        pytest.param([RESET_AT_END, SOUND], id="always breaks off"),
        pytest.param([DOUBTFUL, SOUND], id="always doubtful"),
        pytest.param([DOUBTFUL], id="doubtful and alone"),
    ],
)
def test_a_lasting_fault_does_not_double_the_bill(vendors, gap):
    home = Home(**{name: [script] for name, script in zip("ab", vendors, strict=False)})
    results = [home.command(after=gap) for _ in range(50)]
    assert all(result.winner for result in results)
    assert sum(result.billed.total() for result in results) <= 60


@pytest.mark.parametrize("gap", [60, HOUR])
def test_a_slow_provider_that_recovers_is_first_again(gap):
    home = Home(a=[SLOW], b=[SOUND])
    for _ in range(50):
        home.command(after=gap)
    home.vendors["a"].scripts = [SOUND]
    assert [home.command(after=gap).tried for _ in range(12)][-1] == "a"


def test_a_probe_that_costs_nothing_is_not_rationed():
    home = Home(a=[REFUSED], b=[SOUND])
    assert {home.command(after=HOUR).tried for _ in range(20)} == {"ab"}


def test_a_probe_holds_up_no_command():
    home = Home(a=[REFUSED, STALLED], b=[SOUND])
    home.command()
    result = home.command(after=HOUR)
    assert (result.attempts[0].role, result.wait) == (Role.PROBE, pytest.approx(0.3))


seconds = st.sampled_from([0.1, 0.3, 0.9, 1.2, 1.6, 3, 6, NEVER])
scripts = st.builds(
    Script,
    start=seconds,
    finish=seconds,
    ends=st.sampled_from([State.COMPLETE, State.COMPLETE, State.DOUBTFUL, State.EMPTY]),
    error=st.sampled_from([None, None, REFUSED.error, THROTTLED.error, BAD_KEY.error]),
    error_after=st.sampled_from([0, 0.5, 2.1, 3]),
)
vendors = st.builds(
    Vendor,
    st.lists(scripts, min_size=1, max_size=4),
    st.fixed_dictionaries(
        {"is_local": st.booleans(), "has_room": st.sampled_from([True] * 4 + [False])}
    ),
)
gaps = st.lists(st.sampled_from([0, 6, HOUR]), min_size=1, max_size=5)


@settings(max_examples=300)
@given(st.lists(vendors, min_size=1, max_size=3), gaps)
def test_whatever_the_vendors_do(vendors, gaps):
    home = Home(**dict(zip("abc", vendors, strict=False)))
    for gap in gaps:
        result = home.command(after=gap)
        assert result.wait <= 4.8 + 1e-6
        assert not any(attempt.is_running for attempt in result.attempts)
        assert all(attempt.provider.has_room for attempt in result.attempts)
        assert sum(attempt.role is Role.RETRY for attempt in result.attempts) <= 1
        assert result.billed.total() <= len(vendors) + 1
        assert result.state_won in (None, State.COMPLETE, State.DOUBTFUL, State.EMPTY)
        if result.state_won is not State.COMPLETE and result.wait < 4.7:
            assert set(result.tried) == {n for n, v in home.vendors.items() if v.facts["has_room"]}


@given(st.lists(scripts, min_size=1, max_size=4), gaps)
def test_no_command_is_lost_with_a_sound_backup(scripts, gaps):
    home = Home(a=scripts, b=[SOUND])
    for gap in gaps:
        assert home.command(after=gap).state_won is State.COMPLETE
