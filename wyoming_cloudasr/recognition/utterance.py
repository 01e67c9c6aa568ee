"""One utterance, from its first audio to its one answer."""

import asyncio
import logging
import math
import time
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass, replace

from ..audio import BYTES_PER_SECOND
from ..audio.gate import may_hold_speech
from ..commands.wholeness import Wholeness
from ..config.settings import Settings
from ..errors import fault_report
from ..providers.job import Request
from ..text.markup import strip_markup
from ..text.silence import is_typical_of_silence
from .attempt import Attempt
from .attempts import Attempts
from .decisions import deadlines
from .managed import ManagedProvider
from .outcome import Outcome
from .routing import answer_language
from .turn.background import Split
from .turn.by_client import ByClient, Pipelines
from .turn.by_server import ByServer
from .turn.decision import EndedBy
from .turn.early_answer import EarlyAnswer
from .turn.judge import Reader
from .turn.mode import Mode
from .turn.thresholds import PATIENCE
from .wakeup import Wakeup

_LOGGER = logging.getLogger(__name__)


@dataclass(frozen=True)
class Commands:
    """What the home's grammar does for one utterance. Each takes a text and its language."""

    repair: Callable[[str, str | None, bool], Awaitable[str]]
    wholeness: Callable[[str, str | None], Awaitable[Wholeness]]
    stands_alone: Callable[[tuple[str, str, str], str | None], Awaitable[bool]]


class Utterance:
    """What one person says in one turn: it takes the audio, and gives the client one outcome."""

    def __init__(
        self,
        providers: Sequence[ManagedProvider],
        request: Request,
        settings: Settings,
        commands: Commands,
        pipelines: Pipelines,
        on_partial: Callable[[str], None],
        on_outcome: Callable[[Outcome], None],
    ) -> None:
        self.language = request.language
        self._providers = providers
        self._settings = settings
        self._commands = commands
        self._on_partial = on_partial
        self._on_outcome = on_outcome
        self._wakeup = Wakeup()
        self._attempts = Attempts(providers, request, settings, self._wakeup.notify)
        self._mode = self._choose_mode(pipelines)
        self._ended_by: EndedBy | None = None
        self._partial = ""
        self._is_at_limit = self._is_abandoned = False

    @property
    def has_audio(self) -> bool:
        return len(self._attempts.audio) > 0

    @property
    def audio_bytes(self) -> int:
        return len(self._attempts.audio)

    @property
    def is_stopped(self) -> bool:
        return self._attempts.audio.is_closed

    def feed(self, pcm: bytes) -> None:
        """Audio past the limit, or after the end of the turn, is dropped."""
        if self.is_stopped or not pcm:
            return
        room = int(self._settings.max_utterance * BYTES_PER_SECOND) // 2 * 2 - len(
            self._attempts.audio
        )
        self._attempts.append(pcm[:room])
        self._mode.microphone.note_chunk(len(pcm))
        if self._mode.wants_step():
            self._wakeup.notify()
        if len(pcm) >= room:
            self._stop_at_limit()

    def stop(self) -> None:
        if not self.is_stopped:
            self._attempts.finish()

    def abandon(self) -> None:
        """The client has left. It does nothing once the answer is out."""
        self._is_abandoned = True
        self._wakeup.notify()

    async def run(self) -> None:
        attempts = self._attempts
        async with asyncio.TaskGroup() as tasks:
            try:
                if outcome := await self._await_outcome(tasks):
                    self.stop()
                    self._on_outcome(
                        replace(
                            outcome,
                            audio_seconds=attempts.audio.seconds,
                            latency=time.monotonic() - attempts.stopped_at,
                            failures=attempts.failures,
                            ended_by=self._ended_by,
                        )
                    )
                    if outcome.provider:
                        while (until := attempts.advance(tasks, time.monotonic())) is not None:
                            await self._wakeup.wait(until)
                        await attempts.wind_down()
            finally:
                attempts.cancel()
                self._mode.microphone.close()

    async def _await_outcome(self, tasks: asyncio.TaskGroup) -> Outcome | None:
        attempts, mode = self._attempts, self._mode
        audio_due = time.monotonic() + deadlines.utterance_allowance(self._settings)
        while not self._is_abandoned:
            now = time.monotonic()
            if now >= audio_due:
                self._stop_at_limit()
            if (self.is_stopped and not self.has_audio) or now >= mode.empty_at:
                return Outcome(language=answer_language(self._providers[0], self.language, ""))
            until = None if attempts.winner else attempts.advance(tasks, now)
            if attempts.error:
                return Outcome(error=attempts.error)
            if self._ended_by is None:
                was_stopped = self.is_stopped
                if ended_by := await mode.step(was_stopped):
                    self._ended_by = EndedBy.CAP if self._is_at_limit else ended_by
                    self.stop()
                if ended_by or was_stopped != self.is_stopped:
                    continue
            elif attempts.winner:
                return await self._answer_with(attempts.winner)
            self._stream_partial()
            due = mode.empty_at if self._ended_by else min(mode.ask_again_at, audio_due)
            await self._wakeup.wait(min(math.inf if until is None else until, due))
        return None

    def _choose_mode(self, pipelines: Pipelines) -> Mode:
        settings, reader = self._settings, Reader(self._wholeness, self._stands_alone)
        if settings.end_of_turn == "server":
            return ByServer(self._attempts, PATIENCE[settings.patience], reader)
        if settings.early_answer:
            return EarlyAnswer(self._attempts, pipelines, reader, settings.early_answer_wait)
        return ByClient(self._attempts, pipelines)

    def _stop_at_limit(self) -> None:
        if not self.is_stopped:
            _LOGGER.warning(
                "An utterance reached `max_utterance` (%g s), so whatever followed is not in its "
                "transcript. Raise that option to allow more.",
                self._settings.max_utterance,
            )
            self._is_at_limit = True
            self.stop()

    def _stream_partial(self) -> None:
        """Each chunk replaces the last, so a change of provider mixes nothing."""
        leader = self._attempts.leader
        if leader and (text := leader.job.heard.text) and text != self._partial:
            self._partial = text
            self._on_partial(text)

    def _language_of(self, text: str) -> str | None:
        leader = self._attempts.leader
        return answer_language(
            leader.managed if leader else self._providers[0], self.language, text
        )

    async def _wholeness(self, text: str) -> Wholeness:
        return await self._commands.wholeness(text, self._language_of(text))

    async def _stands_alone(self, before: str, text: str, after: str) -> bool:
        return await self._commands.stands_alone((before, text, after), self._language_of(text))

    async def _answer_with(self, winner: Attempt) -> Outcome:
        winner.count_usage()
        text = heard = winner.job.heard.text
        language, speech = self._language_of(heard), Split("", heard, "", 0)
        try:
            speech = await self._mode.speech(winner)
            text = speech.speech
            # Only a text that engines also write for silence is worth the detector's time.
            is_suspect = is_typical_of_silence(strip_markup(text))
            has_speech = not is_suspect or await may_hold_speech(winner.job.audio)
            text = await self._commands.repair(text, language, has_speech)
        except Exception as error:
            # A fault in the repair must not cost the command.
            _LOGGER.error("%s", fault_report(error))
        after_last_word = max(self._attempts.audio.seconds - speech.end_ms / 1000, 0)
        wait = after_last_word + time.monotonic() - self._mode.microphone.last_audio_at
        return Outcome(
            provider=winner.managed.name,
            heard=heard,
            text=text,
            language=language,
            reused_socket=winner.job.reused_socket,
            also_billed=self._attempts.also_billed,
            wait=wait if text and speech.end_ms else None,
            dropped=(speech.before.strip(), speech.after.strip()),
        )
