"""The attempts on one stretch of live audio. It carries out what failover decides."""

import asyncio
import contextlib
import logging
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from ..audio.buffer import AudioBuffer
from ..config.settings import Settings
from ..providers.errors import ProviderError
from ..providers.job import Request
from .attempt import Attempt
from .decisions import failover
from .decisions.deadlines import Deadlines
from .decisions.snapshot import (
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
from .errors import CappedError, OverCapError, RecognitionError
from .managed import ManagedProvider

_LOGGER = logging.getLogger(__name__)


class Attempts:
    """The attempts that read one audio buffer, from the first dial to the last probe's result."""

    def __init__(
        self,
        providers: Sequence[ManagedProvider],
        request: Request,
        settings: Settings,
        on_change: Callable[[], None],
    ) -> None:
        self.audio = AudioBuffer()
        self.look: Attempt | None = None
        """The attempt that was asked for the words so far. To failover it is still at work."""
        self.first_audio_at = math.inf
        self.stopped_at = math.inf
        self.winner: Attempt | None = None
        self.error: RecognitionError | None = None
        self._providers = {managed.name: managed for managed in providers}
        self._failed_before = {managed.name for managed in providers if managed.health.error}
        self._request = request
        self._settings = settings
        self._on_change = on_change
        self._roles: dict[Attempt, Role] = {}
        self._resumed: list[Attempt] = []
        self._replay: object = None
        """Holds the reservation for the look's replay."""
        self._tasks: asyncio.TaskGroup

    @property
    def running(self) -> list[Attempt]:
        return [attempt for attempt in self._roles if attempt.is_running]

    @property
    def only_one_working(self) -> Attempt | None:
        running = self.running
        return running[0] if len(running) == 1 and running[0].state is State.WORKING else None

    @property
    def leader(self) -> Attempt | None:
        """The attempt whose text counts for now."""
        running = self.running
        with_text = (attempt for attempt in running if attempt.job.heard.text)
        return self.winner or self.look or next(with_text, running[0] if running else None)

    @property
    def replayed_seconds(self) -> float:
        """What the looks that were resumed were billed."""
        return sum(attempt.billed_seconds for attempt in self._resumed if attempt.is_billed)

    @property
    def failures(self) -> list[tuple[str, ProviderError]]:
        failed = (attempt for attempt in self._roles if attempt.state is State.FAILED)
        return [(attempt.managed.name, attempt.failure) for attempt in failed]

    @property
    def also_billed(self) -> list[str]:
        """The providers that got the audio for nothing, and did not fail."""
        others = (a for a in self._roles if a is not self.winner and a.state is not State.FAILED)
        return [
            attempt.managed.name
            for attempt in others
            if attempt.is_billed and attempt not in self._resumed
        ]

    def append(self, pcm: bytes) -> None:
        if not len(self.audio):
            self.first_audio_at = time.monotonic()
            self._on_change()
        self.audio.append(pcm)

    def finish(self) -> None:
        """End the audio, so that the vendors give their final texts."""
        self.stopped_at = time.monotonic()
        # The caller wakes first, so that an answer that is ready does not queue behind sending.
        self._on_change()
        self.audio.close()

    def begin_look(self, most_seconds: float) -> bool:
        """Ask the one provider at work for its words so far. Return False if it cannot be asked.

        Unless it settles them on its open stream, its audio ends here and all other attempts read
        a copy that stays open. A replay must then be sure of room for `most_seconds`.
        """
        if not (attempt := self.only_one_working):
            return False
        if attempt.managed.provider.settles_in_stream:
            self.look = attempt
            attempt.job.begin_look()
            return True
        caps, replay = attempt.managed.caps, object()
        attempt.count_usage()
        if (
            not caps.reserve_call(replay)
            or caps.reserve_seconds(replay, most_seconds) < most_seconds
        ):
            caps.release(replay)
            return False
        self.look, self._replay, self.audio = attempt, replay, AudioBuffer()
        self.audio.append(attempt.job.audio.since(0))
        attempt.job.audio.close()
        return True

    def resume(self) -> None:
        """Drop the look, which counts against no provider, and let its provider hear on."""
        look, self.look = self.look, None
        if look and look.managed.provider.settles_in_stream:
            look.hear_on()
        elif look:
            look.state = State.CANCELLED
            look.job.is_judged.set()
            look.count_usage()
            self._resumed.append(look)
            replay = Attempt(look.managed, self._request, self.audio, self._on_change, self._replay)
            replay.start(self._tasks, self._settings.finish_stall, after=look)
            self._roles[replay] = self._roles[look]

    def keep_look(self, voice_end_ms: int | None = None) -> None:
        """The turn is over, so the look is an attempt like any other."""
        if self.look:
            self.look.managed.caps.release(self._replay)
            self.look = None
        for attempt in self.running:
            attempt.voice_end_ms = voice_end_ms

    def advance(self, tasks: asyncio.TaskGroup, now: float) -> float | None:
        """Return when to advance again, or None on a winner, on an error and at the end."""
        self._tasks = tasks
        while True:
            for action in failover.step(self._snapshot(), now):
                if isinstance(action, Wait):
                    return action.until
                self._carry_out(action, tasks, now)
                if isinstance(action, Answer | GiveUp | End):
                    return None

    async def wind_down(self) -> None:
        """Let the tasks that were not stopped finish, for their usage and their sockets."""
        if unfinished := [attempt.task for attempt in self._roles if not attempt.task.done()]:
            await asyncio.wait(unfinished, timeout=self._settings.answer_timeout)

    def cancel(self) -> None:
        self.keep_look()
        for attempt in self._roles:
            attempt.stop(State.CANCELLED if attempt.is_running else attempt.state)

    def _carry_out(self, action: Action, tasks: asyncio.TaskGroup, now: float) -> None:
        attempts = list(self._roles)
        match action:
            case Start():
                self._start(action, tasks, now)
            case Cancel(number):
                attempts[number].stop(State.CANCELLED)
            case Fail(number):
                attempt = attempts[number]
                error = attempt.failure
                _LOGGER.debug("%s failed: %s", attempt.managed.name, error)
                # A rest would outlast a download or a cap that is the cause.
                if not (attempt.managed.provider.download or isinstance(error, OverCapError)):
                    attempt.managed.health.fail(error, now, attempt.is_billed)
                attempt.stop(State.FAILED)
            case Succeed(number):
                if attempts[number].job.sent_bytes:
                    attempts[number].managed.health.succeed()
                attempts[number].state = State.SUCCEEDED
            case Answer(number, wait, must_rest):
                self.winner = winner = attempts[number]
                health = winner.managed.health
                # Silence that was never sent proves nothing about the vendor or the key.
                if winner.job.sent_bytes:
                    health.note_answer(wait, is_doubtful=winner.state is State.DOUBTFUL)
                    if must_rest:
                        health.fail(winner.failure, now, was_billed=True)
                    else:
                        health.succeed()
                winner.state = State.SUCCEEDED
            case GiveUp():
                capped = [name for name, each in self._providers.items() if not each.caps.has_room]
                names, failures = capped or list(self._providers), self.failures
                self.error = RecognitionError.of(failures) if failures else CappedError(names)

    def _start(self, start: Start, tasks: asyncio.TaskGroup, now: float) -> None:
        managed = self._providers[start.provider]
        # Another process may just have taken the last call. The next snapshot then shows it.
        with contextlib.suppress(CappedError):
            attempt = Attempt(managed, self._request, self.audio, self._on_change)
            attempt.start(tasks, start.delay)
            self._roles[attempt] = start.role
            if start.role is Role.PROBE:
                managed.health.begin_probe(now)

    def _snapshot(self) -> Snapshot:
        providers = {name: self._provider_facts(each) for name, each in self._providers.items()}
        deadlines = Deadlines(
            self._settings.start_stall,
            self._settings.finish_stall,
            self._settings.answer_timeout,
            self.first_audio_at,
            self.stopped_at,
            self.audio.seconds,
        )
        attempts = []
        for number, (attempt, role) in enumerate(self._roles.items()):
            attempt.update()
            if attempt is self.look and attempt.state in (State.BROKEN, State.CANCELLED):
                self.keep_look()
            is_doubtful = attempt.state is State.DOUBTFUL
            provider, speed = providers[attempt.managed.name], attempt.managed.provider.work_speed
            if catch_up := deadlines.catch_up_seconds(attempt.job.opened_at, speed):
                provider = replace(provider, work_seconds=provider.work_seconds + catch_up)
            attempts.append(
                AttemptFacts(
                    number=number,
                    provider=provider,
                    role=role,
                    state=State.WORKING if attempt is self.look else attempt.state,
                    started_at=attempt.started_at,
                    ready_at=attempt.job.ready_at,
                    ended_at=attempt.ended_at,
                    is_billed=attempt.is_billed,
                    error=attempt.error,
                    text_length=len(attempt.job.heard.text) if is_doubtful else 0,
                )
            )
        return Snapshot(list(providers.values()), attempts, deadlines, self.winner is not None)

    def _provider_facts(self, managed: ManagedProvider) -> ProviderFacts:
        return ProviderFacts(
            name=managed.name,
            has_failed=managed.name in self._failed_before,
            has_room=managed.caps.has_room,
            is_local=managed.provider.is_local,
            was_doubtful=managed.health.was_doubtful,
            work_seconds=managed.provider.work_seconds,
            usual_wait=managed.health.usual_wait,
        )
