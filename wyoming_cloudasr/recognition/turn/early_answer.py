"""The client ends the turn, or else a vendor that has closed a sentence and has nothing new."""

import math
import time

from ...commands.wholeness import Wholeness
from ..attempt import Attempt
from ..attempts import Attempts
from ..decisions.completeness import covers, has_unanswered_speech
from . import thresholds
from .by_client import ByClient, Pipelines
from .decision import EndedBy
from .judge import Reader

_ASK_AGAIN_SECONDS = 0.1


class EarlyAnswer(ByClient):
    def __init__(
        self, attempts: Attempts, pipelines: Pipelines, reader: Reader, wait: float
    ) -> None:
        super().__init__(attempts, pipelines)
        self._reader = reader
        self._wait = wait

    async def step(self, is_stopped: bool) -> EndedBy | None:
        self.ask_again_at = math.inf
        for attempt in () if is_stopped else self._attempts.running:
            if attempt.managed.provider.closes_sentences and attempt.job.heard.is_settled:
                due = await self._due(attempt)
                if time.monotonic() >= due and attempt.job.heard.is_settled:
                    return EndedBy.EARLY_ANSWER
                self.ask_again_at = min(self.ask_again_at, due)
        return await super().step(is_stopped)

    async def _due(self, attempt: Attempt) -> float:
        """When the turn ends, or else when to ask again."""
        job, wait = attempt.job, self._wait
        if await self._reader.wholeness(job.heard.text) is Wholeness.UNFINISHED:
            wait = max(wait, thresholds.EARLY_UNFINISHED_SECONDS)
        now, evidence = time.monotonic(), attempt.evidence
        # A vendor that has gone dark tells nothing new either, so the audio must agree with it.
        if now < job.heard_at + wait or not has_unanswered_speech(evidence):
            return job.heard_at + wait
        hearing = self.microphone.hear()
        if hearing and hearing.has_speech and covers(job.heard, hearing.speaker_end_ms):
            return now
        pause_ms = max(round(wait * 1000), thresholds.EARLY_LEAST_PAUSE_MS)
        pause_from = evidence.audio_ms - pause_ms
        has_paused = evidence.meter.next_pause_ms(pause_from, pause_from, pause_ms) is not None
        return now if has_paused else now + _ASK_AGAIN_SECONDS
