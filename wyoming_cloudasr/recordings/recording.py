"""A recording of any length, in constant memory, with sentences handed over as they close."""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from ..audio import BYTES_PER_MS
from ..audio.buffer import AudioBuffer
from ..providers.errors import ProviderError, ThrottledError
from ..providers.events import Sentence
from ..providers.job import Job, Request
from ..recognition.attempt import Attempt
from ..recognition.decisions import deadlines
from ..recognition.decisions.snapshot import State
from ..recognition.errors import CappedError, RecognitionError
from ..recognition.managed import ManagedProvider
from ..recognition.wakeup import Wakeup
from .feeding import Feeder, Source
from .ordering import SentenceOrder
from .reading import ThreadReader

_LOGGER = logging.getLogger(__name__)
_PROGRESS_SECONDS = 0.2
_RETRY_PAUSES_SECONDS = 1, 10, 50
_STREAM_PAUSES_SECONDS = 1, 1
"""For a first piece with no backup, since a vendor may still count a stream that has closed."""
"""Together they outlast a limit on requests a minute."""


@dataclass
class Result:
    """What one provider made of a recording. Times count from the start of the recording."""

    managed: ManagedProvider | None = None
    sentences: list[Sentence] = field(default_factory=list)
    translations: list[Sentence] = field(default_factory=list)
    usage: Counter[str] = field(default_factory=Counter)
    session_id: str | None = None
    sent_ms: int = 0


class Recording:
    """One recording on its way through a provider, as pieces that each take one task."""

    def __init__(
        self,
        request: Request,
        answer_timeout: float,
        on_sentence: Callable[[Sentence], None],
        on_progress: Callable[[float], None],
    ) -> None:
        self.result = Result()
        self._request = request
        self._answer_timeout = answer_timeout
        self._on_sentence = on_sentence
        self._on_progress = on_progress
        self._has_text = False
        self._answered_ms = 0
        """Where the last piece that ended well ends."""

    async def transcribe(self, providers: Sequence[ManagedProvider], chunks: ThreadReader) -> None:
        """The next provider takes over only until there is text: two are never mixed."""
        source = Source(chunks)
        failures: list[tuple[str, ProviderError]] = []
        for managed in providers:
            is_last = managed is providers[-1]
            self.result = Result(
                managed, session_id=self._request.session_id, sent_ms=self._answered_ms
            )
            try:
                if await self._transcribe_with(managed, source, may_pass_on=not is_last):
                    break
            except ProviderError as error:
                failures.append((managed.name, error))
                if is_last or self._has_text:
                    raise RecognitionError.of(failures) from None
                _LOGGER.warning(
                    "%s failed, so the next provider takes over: %s", managed.name, error
                )
            except CappedError:
                if is_last or self._has_text:
                    raise
            source.rewind()
        if source.error:
            raise source.error

    async def _transcribe_with(
        self, managed: ManagedProvider, source: Source, may_pass_on: bool
    ) -> bool:
        """Return False if the provider passes the recording on."""
        while await source.has_more():
            if not managed.caps.has_room:
                raise CappedError([managed.name])
            await managed.provider.prepare()
            state, is_capped = await self._persist_with_piece(managed, source, may_pass_on)
            if state is State.EMPTY and may_pass_on and not self._has_text:
                return False
            if is_capped:
                raise CappedError([managed.name])
            if state is State.DOUBTFUL:
                seconds = self.result.sent_ms / 1000
                _LOGGER.warning(
                    "%s may have missed words just before %.0f s.", managed.name, seconds
                )
            source.forget()
            self._answered_ms = self.result.sent_ms
        return True

    async def _persist_with_piece(
        self, managed: ManagedProvider, source: Source, has_backup: bool
    ) -> tuple[State, bool]:
        """Once there is text no other provider can take over, so a passing fault is waited out."""
        result, had_text = self.result, self._has_text
        for pause in _RETRY_PAUSES_SECONDS if had_text else _STREAM_PAUSES_SECONDS:
            sent_ms, count = result.sent_ms, len(result.sentences) + len(result.translations)
            try:
                return await self._transcribe_piece(managed, source)
            except ProviderError as error:
                has_new_text = len(result.sentences) + len(result.translations) > count
                lacks_stream = isinstance(error, ThrottledError) and error.is_about_streams
                is_passing = error.is_retryable if had_text else lacks_stream and not has_backup
                if has_new_text or not is_passing:
                    raise
                _LOGGER.warning("Trying %s again in %g s: %s", managed.name, pause, error)
            result.sent_ms = sent_ms
            source.rewind()
            await asyncio.sleep(pause)
        return await self._transcribe_piece(managed, source)

    async def _transcribe_piece(
        self, managed: ManagedProvider, source: Source
    ) -> tuple[State, bool]:
        """Return how the attempt ended, and whether a cap cut the piece short."""
        audio, wakeup = AudioBuffer(), Wakeup()
        request = replace(self._request, session_id=self.result.session_id)
        attempt = Attempt(managed, request, audio, wakeup.notify)
        job, feeder = attempt.job, Feeder(source, attempt)
        order = SentenceOrder(job.heard, audio.meter, managed.provider.revision_seconds)
        async with asyncio.TaskGroup() as tasks:
            attempt.start(tasks)
            feeding = tasks.create_task(feeder.run())
            try:
                await self._follow(attempt, feeder, order, wakeup)
            finally:
                feeding.cancel()
                if attempt.is_running:
                    attempt.stop(State.FAILED)
                elif attempt.state is not State.BROKEN:
                    job.heard.close()
                self._collect(job, order)
        if attempt.state in (State.BROKEN, State.FAILED):
            raise attempt.failure
        return attempt.state, feeder.is_capped

    async def _follow(
        self, attempt: Attempt, feeder: Feeder, order: SentenceOrder, wakeup: Wakeup
    ) -> None:
        """Hand over sentences until the attempt has its verdict, or stops making progress."""
        job, work_seconds = attempt.job, attempt.managed.provider.work_seconds
        progress, due = None, 0.0
        while attempt.is_running:
            now = time.monotonic()
            latest = job.ready_at, job.sent_bytes, job.heard_at, job.audio.is_closed
            if latest != progress or (job.ready_at and feeder.is_awaiting_audio):
                progress = latest
                due = now + deadlines.recording_allowance(
                    self._answer_timeout, attempt.backlog_seconds, work_seconds
                )
            if now > due:
                return
            self._hand_over(order.take_ready(now), job)
            self._on_progress(self.result.sent_ms / 1000 + job.sent_seconds)
            await wakeup.wait(now + _PROGRESS_SECONDS)
            attempt.update()

    def _hand_over(self, sentences: Iterable[Sentence], job: Job) -> None:
        for sentence in sentences:
            self._has_text = True
            self._on_sentence(self._placed(sentence, job))

    def _collect(self, job: Job, order: SentenceOrder) -> None:
        result = self.result
        self._hand_over(order.take_rest(), job)
        result.sentences += [self._placed(sentence, job) for sentence in job.heard.spoken.sentences]
        result.translations += [self._placed(sentence, job) for sentence in job.heard.translations]
        result.usage.update(job.usage)
        result.session_id = job.session_id
        result.sent_ms += len(job.audio) // BYTES_PER_MS

    def _placed(self, sentence: Sentence, job: Job) -> Sentence:
        """On the recording's clock. With no times of its own, it runs from the last to the end."""
        if (start := sentence.start_ms) is None:
            others = (
                other for other in reversed(job.heard.answer_track.sentences) if other != sentence
            )
            start = next((other.end_ms or 0 for other in others), 0)
        end = max(sentence.end_ms or job.sent_bytes // BYTES_PER_MS, start + 1)
        return replace(sentence, start_ms=start, end_ms=end).later_by(self.result.sent_ms)
