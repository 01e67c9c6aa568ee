"""One try with one provider, with its usage counted however it ends."""

import asyncio
import logging
import math
import time
from collections.abc import Callable

from ..audio import BYTES_PER_MS
from ..audio.buffer import AudioBuffer
from ..errors import fault_report
from ..providers.errors import NetworkError, ProtocolError, ProviderError
from ..providers.events import Ending
from ..providers.job import Job, Request
from .decisions import deadlines
from .decisions.completeness import Evidence, Verdict, judge
from .decisions.snapshot import State
from .errors import CappedError, OverCapError, UntranslatedError
from .managed import ManagedProvider

_LOGGER = logging.getLogger(__name__)
_MOST_UNCOUNTED_SECONDS = 5
_MOST_ROUNDING_SECONDS = 15
_MOST_SECONDS_PAST_CAP = 60
_AUDIO_STEP_BYTES = 100 * BYTES_PER_MS


def evidence_of(job: Job, closes_sentences: bool, voice_end_ms: int | None = None) -> Evidence:
    """During a look on the open stream, the audio counts only as far as the look."""
    look = job.look
    return Evidence(
        heard=job.heard,
        ending=job.ending,
        meter=job.audio.meter,
        audio_ms=look.end_ms if look else len(job.audio) // BYTES_PER_MS,
        is_audio_closed=look is not None or job.audio.is_closed,
        sent_when_heard_ms=job.sent_when_heard_ms,
        is_command=job.request.is_command,
        closes_sentences=closes_sentences,
        voice_end_ms=voice_end_ms,
        is_settled_on_request=look is not None and look.is_answered,
    )


class Attempt:
    """A running job: it puts what the provider reports to the judge, and so gets its state."""

    def __init__(
        self,
        managed: ManagedProvider,
        request: Request,
        audio: AudioBuffer,
        on_change: Callable[[], None],
        reservation: object = None,
    ) -> None:
        """Reserves the call, unless given a `reservation`. Raises CappedError if it has no room."""
        self._holder = reservation or self
        if not (reservation or managed.caps.reserve_call(self)):
            raise CappedError([managed.name])
        self.managed = managed
        self.job = Job(
            request,
            audio,
            managed.provider.translate_to,
            on_change,
            self._on_sent,
            lambda: deadlines.usual_allowance(self.backlog_seconds),
        )
        self.state = State.STARTING
        self.started_at = time.monotonic()
        self.ended_at = math.inf
        self.error: ProviderError | None = None
        self._on_change = on_change
        self.billed_seconds = 0.0
        self.voice_end_ms: int | None = None
        self._counted_calls = 0
        self._closed_at = math.inf
        self._error_after_verdict: ProviderError | None = None

    def start(
        self, tasks: asyncio.TaskGroup, delay: float = 0, after: "Attempt | None" = None
    ) -> None:
        """Start after `delay`, or as soon as the attempt that it comes `after` has ended."""
        self.started_at += delay
        self.task = tasks.create_task(self._run(delay, after))
        # A callback, since a task that is cancelled before it starts runs no `finally`.
        self.task.add_done_callback(self._on_end)

    @property
    def is_running(self) -> bool:
        return self.state in (State.STARTING, State.WORKING)

    @property
    def has_whole_text(self) -> bool:
        return self.state in (State.COMPLETE, State.EMPTY)

    @property
    def is_billed(self) -> bool:
        return bool(self.job.sent_bytes) and not self.managed.provider.is_local

    @property
    def evidence(self) -> Evidence:
        return evidence_of(self.job, self.managed.provider.closes_sentences, self.voice_end_ms)

    @property
    def backlog_seconds(self) -> float:
        job = self.job
        if job.ready_at is None:
            return 0
        answered = (job.heard.end_ms or 0) / 1000
        return deadlines.backlog_seconds(
            job.audio.seconds, time.monotonic() - job.ready_at, answered
        )

    def update(self) -> None:
        """Bring the state up to date with what the provider has reported and the audio holds."""
        if not self.is_running:
            return
        match judge(self.evidence):
            case Verdict.PENDING:
                self.state = State.STARTING if self.job.ready_at is None else State.WORKING
            case Verdict.COMPLETE:
                self._conclude(State.EMPTY if self._should_pass_on() else State.COMPLETE)
            case Verdict.DOUBTFUL:
                self._conclude(State.DOUBTFUL)
            case Verdict.LOST_SPEECH:
                self._conclude(State.BROKEN, self.job.cut_short)
            case Verdict.UNTRANSLATED:
                self._conclude(State.BROKEN, UntranslatedError())

    def hear_on(self) -> None:
        """Take back the verdict on a look, since the same stream has more to hear."""
        if self.has_whole_text:
            self.state, self.ended_at = State.WORKING, math.inf
            self.job.is_judged.clear()
        self.job.end_look()
        if self.job.is_done:
            self.update()
        if self._error_after_verdict:
            self._conclude(State.BROKEN, self._error_after_verdict)

    def stop(self, state: State) -> None:
        self.state = state
        self.task.cancel()

    def count_usage(self) -> None:
        """By the most of what was sent, the vendor's own figure, and any open time it bills."""
        job = self.job
        if not job.sent_bytes:
            return
        # Vendors round up; a figure far above what was sent is not this task's.
        told = min(job.usage.get("duration", 0), job.sent_seconds + _MOST_ROUNDING_SECONDS)
        seconds = max(job.sent_seconds, told, self._billed_open_seconds)
        if seconds > self.billed_seconds:
            calls = job.calls - self._counted_calls
            self.managed.caps.count(self._holder, seconds - self.billed_seconds, calls)
            self.billed_seconds, self._counted_calls = seconds, job.calls

    @property
    def _billed_open_seconds(self) -> float:
        if not self.managed.provider.bills_open_time or self.job.opened_at is None:
            return 0
        return min(time.monotonic(), self._closed_at) - self.job.opened_at

    def _should_pass_on(self) -> bool:
        if not self.managed.provider.options["pass_on_empty"]:
            return False
        has_words = any(map(str.isalnum, self.job.heard.text))
        return not has_words and self.job.audio.meter.has_clear_speech()

    def _conclude(self, state: State, error: ProviderError | None = None) -> None:
        if self.is_running:
            self.state, self.error, self.ended_at = state, error, time.monotonic()
            self.job.is_judged.set()
            if self.job.look and self.has_whole_text:
                self.job.look.is_answered = True  # Also if the vendor closed the words unasked.
            self._on_change()
        elif self.job.look:
            self._error_after_verdict = self._error_after_verdict or error

    async def _run(self, delay: float, after: "Attempt | None") -> None:
        provider, job = self.managed.provider, self.job
        try:
            if after:
                # A vendor may allow only a few streams at once.
                await asyncio.wait([after.task], timeout=delay)
                after.task.cancel()
                self.started_at = time.monotonic()
            elif delay:
                await asyncio.sleep(delay)
            await provider.transcribe(job)
            self.update()
            # A vendor that stopped listening early is judged by the audio that still comes.
            while self.is_running and job.ending is Ending.CUT_SHORT:
                await job.audio.wait_for(len(job.audio) + _AUDIO_STEP_BYTES)
                self.update()
            if self.is_running:
                raise NetworkError("The connection was closed before the answer")
        except ProviderError as error:
            error.hide(provider.secrets)
            # Without its frames, which hold the audio for as long as the error is kept.
            error.__context__ = None
            if job.is_done or job.look:
                self.update()
            self._conclude(State.BROKEN, error.with_traceback(None))
        except Exception as error:
            # A fault of ours in one provider must leave the others their turn.
            _LOGGER.error("%s", fault_report(error))
            fault = ProtocolError("An unexpected error occurred", "Please report the log.")
            self._conclude(State.BROKEN, fault)

    def _on_sent(self) -> None:
        uncounted = self.job.sent_seconds - self.billed_seconds
        if self._counted_calls < self.job.calls or uncounted >= _MOST_UNCOUNTED_SECONDS:
            self.count_usage()
            if self._is_running_past_cap():
                self._conclude(State.BROKEN, OverCapError())

    def _is_running_past_cap(self) -> bool:
        """A command under way may finish past the cap, but a long dictation may not."""
        job = self.job
        is_all_sent = job.audio.is_closed and job.sent_bytes >= len(job.audio)
        is_dictation = job.request.is_command and job.sent_seconds > _MOST_SECONDS_PAST_CAP
        return is_dictation and not is_all_sent and self.managed.caps.is_out_of_minutes

    def _on_end(self, _: asyncio.Task[None]) -> None:
        self._closed_at = time.monotonic()
        self.count_usage()
        self.managed.caps.release(self._holder)
        self._on_change()
