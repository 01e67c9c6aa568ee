"""When the next provider starts, and which attempt gives the answer.

The caller carries out the actions of one `step` in order, and then steps again with a new snapshot.
"""

import itertools
import math

from ...providers.errors import ThrottledError
from .snapshot import (
    Action,
    Answer,
    AttemptFacts,
    Cancel,
    End,
    Fail,
    GiveUp,
    ProviderFacts,
    Role,
    Snapshot,
    Start,
    State,
    Succeed,
    Wait,
)

_THROTTLE_PAUSES_SECONDS = (0.25, 0.25, 0.5, 0.5)
"""A vendor may count a stream for a second after it has closed."""


def step(snapshot: Snapshot, now: float) -> list[Action]:
    """What to do now. It is never empty."""
    if broken := _in_state(snapshot, State.BROKEN):
        return [Fail(attempt.number) for attempt in broken]
    if snapshot.is_answered:
        return _settle_probes(snapshot, now)
    if complete := _in_state(snapshot, State.COMPLETE):
        return _answer_with(snapshot, complete[0], now)
    give_up_at = _give_up_at(snapshot)
    if now < give_up_at:
        if action := _cancel_unneeded(snapshot) or _start_next(snapshot, now):
            return [action]
        if _running(snapshot):
            return [Wait(min(_next_due(snapshot, now), give_up_at))]
    return _last_resort(snapshot, now)


def _start_next(snapshot: Snapshot, now: float) -> Start | None:
    """The next provider starts when no attempt under way can be relied on."""
    running = _running(snapshot)
    if any(a.role is not Role.PROBE and now < _due(snapshot, a) for a in running):
        return None
    if waiting := _waiting(snapshot):
        is_probe = waiting[0].has_failed and any(not other.has_failed for other in waiting)
        return Start(waiting[0].name, Role.PROBE if is_probe else Role.IN_ORDER)
    if any(now < _due(snapshot, attempt) for attempt in running):
        return None
    return _retry(snapshot) or _wait_for_stream(snapshot)


def _retry(snapshot: Snapshot) -> Start | None:
    """A provider that was sound before this utterance gets the one retry first."""
    if any(attempt.role is Role.RETRY for attempt in snapshot.attempts):
        return None
    for attempt in sorted(snapshot.attempts, key=lambda attempt: attempt.provider.has_failed):
        if attempt.provider.has_room and _is_worth_retrying(snapshot, attempt):
            pause = _THROTTLE_PAUSES_SECONDS[0] if isinstance(attempt.error, ThrottledError) else 0
            return Start(attempt.provider.name, Role.RETRY, pause)
    return None


def _wait_for_stream(snapshot: Snapshot) -> Start | None:
    """A provider that only lacks a free stream is asked again and again."""
    for provider in snapshot.providers:
        tries = [a for a in snapshot.attempts if a.provider.name == provider.name]
        error = tries[-1].error if tries and provider.has_room else None
        if isinstance(error, ThrottledError) and error.is_about_streams:
            retries = sum(attempt.role is Role.RETRY for attempt in tries)
            if retries < len(_THROTTLE_PAUSES_SECONDS):
                return Start(provider.name, Role.RETRY, _THROTTLE_PAUSES_SECONDS[retries])
    return None


def _is_worth_retrying(snapshot: Snapshot, attempt: AttemptFacts) -> bool:
    if attempt.error:
        return attempt.error.is_retryable
    if attempt.state is State.DOUBTFUL:
        return not attempt.provider.was_doubtful
    # A local provider is slow when it is busy, and a second attempt would slow it more.
    return _running(snapshot) == [attempt] and not attempt.provider.is_local


def _cancel_unneeded(snapshot: Snapshot) -> Cancel | None:
    """On a slow link a late attempt and the one started for it would both be billed.

    So when the late one gets its go-ahead first, the other is cancelled. Of two attempts with the
    same provider, the first to get its go-ahead is kept.
    """
    for starting in _in_state(snapshot, State.STARTING):
        for working in _in_state(snapshot, State.WORKING):
            is_twin = working.provider.name == starting.provider.name
            was_replaced = working.number < starting.number and working.role is not Role.PROBE
            is_newly_ready = (working.ready_at or 0) > starting.started_at
            if starting.role is not Role.PROBE and is_newly_ready and (is_twin or was_replaced):
                return Cancel(starting.number)
    # When a link comes back, both go-aheads can arrive before the next step.
    for first, second in itertools.combinations(_in_state(snapshot, State.WORKING), 2):
        is_twin = first.provider.name == second.provider.name
        if is_twin and (first.ready_at or 0) > second.started_at:
            return Cancel(second.number)
    return None


def _last_resort(snapshot: Snapshot, now: float) -> list[Action]:
    """No text is complete, and none will be. The longest doubtful one is the answer."""
    if running := _running(snapshot):
        return [Fail(attempt.number) for attempt in running]
    if doubtful := _in_state(snapshot, State.DOUBTFUL):
        return _answer_with(snapshot, max(doubtful, key=lambda a: a.text_length), now)
    empty = _in_state(snapshot, State.EMPTY)
    # Speech that was passed on to a provider that failed is a failure, and not "no speech".
    failed = _in_state(snapshot, State.FAILED)
    tried = {attempt.provider.name for attempt in snapshot.attempts}
    is_capped = any(not p.has_room and p.name not in tried for p in snapshot.providers)
    if empty and not is_capped and not any(a.number > empty[0].number for a in failed):
        return _answer_with(snapshot, empty[0], now)
    return [*(Succeed(attempt.number) for attempt in empty), GiveUp()]


def _answer_with(snapshot: Snapshot, winner: AttemptFacts, now: float) -> list[Action]:
    """The others are settled first, so that a provider's own win outweighs its earlier failure."""
    actions: list[Action] = []
    is_other_billed = False
    for other in snapshot.attempts:
        if other is winner or other.state in (State.SUCCEEDED, State.FAILED, State.CANCELLED):
            continue
        is_same_provider = other.provider.name == winner.provider.name
        if other.state is State.EMPTY:
            actions.append(Succeed(other.number))
        elif other.state is State.DOUBTFUL or _has_been_late(snapshot, other, now):
            actions.append(Fail(other.number))
        elif other.role is not Role.PROBE or is_same_provider:
            actions.append(Cancel(other.number))
            is_other_billed |= other.is_billed and not is_same_provider
    must_rest = is_other_billed and _has_been_late(snapshot, winner, now)
    return [*actions, Answer(winner.number, _wait_for(snapshot, winner), must_rest)]


def _settle_probes(snapshot: Snapshot, now: float) -> list[Action]:
    """A probe passes only within the usual limits, or its provider would hold up every command."""
    actions: list[Action] = []
    for probe in _in_state(snapshot, State.COMPLETE, State.EMPTY, State.DOUBTFUL):
        has_passed = probe.state is not State.DOUBTFUL and not _has_been_late(snapshot, probe, now)
        actions.append(Succeed(probe.number) if has_passed else Fail(probe.number))
    running = _running(snapshot)
    actions += [Fail(probe.number) for probe in running if _has_been_late(snapshot, probe, now)]
    return actions or [Wait(_next_due(snapshot, now)) if running else End()]


def _due(snapshot: Snapshot, attempt: AttemptFacts) -> float:
    """When an attempt that is still running counts as stalled."""
    provider, deadlines = attempt.provider, snapshot.deadlines
    if attempt.ready_at is None:
        return deadlines.go_ahead_due(attempt.started_at)
    usual_wait = 0 if attempt.role is Role.PROBE else provider.usual_wait
    return deadlines.answer_due(attempt.ready_at, provider.work_seconds, usual_wait)


def _has_been_late(snapshot: Snapshot, attempt: AttemptFacts, now: float) -> bool:
    started_late = (attempt.ready_at or 0) >= snapshot.deadlines.go_ahead_due(attempt.started_at)
    return started_late or min(attempt.ended_at, now) >= _due(snapshot, attempt)


def _wait_for(snapshot: Snapshot, attempt: AttemptFacts) -> float:
    ready_at = attempt.ready_at or attempt.ended_at
    begins = snapshot.deadlines.wait_begins(ready_at, attempt.provider.work_seconds)
    return max(attempt.ended_at - begins, 0)


def _next_due(snapshot: Snapshot, now: float) -> float:
    moments = (_due(snapshot, attempt) for attempt in _running(snapshot))
    return min((moment for moment in moments if moment > now), default=math.inf)


def _give_up_at(snapshot: Snapshot) -> float:
    """Each slow provider that was needed brings its own working time."""
    needed = (attempt for attempt in snapshot.attempts if attempt.state is not State.CANCELLED)
    work = {attempt.provider.name: attempt.provider.work_seconds for attempt in needed}
    return snapshot.deadlines.give_up_at(sum(work.values()))


def _waiting(snapshot: Snapshot) -> list[ProviderFacts]:
    """The providers that have not been tried. One that was cancelled is tried again."""
    tried = {a.provider.name for a in snapshot.attempts if a.state is not State.CANCELLED}
    return [p for p in snapshot.providers if p.has_room and p.name not in tried]


def _running(snapshot: Snapshot) -> list[AttemptFacts]:
    return [attempt for attempt in snapshot.attempts if attempt.is_running]


def _in_state(snapshot: Snapshot, *states: State) -> list[AttemptFacts]:
    return [attempt for attempt in snapshot.attempts if attempt.state in states]
