"""Feeding a recording to one task after another, cut at pauses."""

import asyncio
import math
import time
from collections import deque

from ..audio import BYTES_PER_MS, BYTES_PER_SECOND, AudioError
from ..audio.cutting import CUT_FROM_SHARE, STEP_MS, should_cut
from ..recognition.attempt import Attempt
from .reading import ThreadReader

_STEP_BYTES = STEP_MS * BYTES_PER_MS
_READ_AHEAD_BYTES = 20 * BYTES_PER_SECOND
_MOST_REPLAY_SECONDS = 120
_FIRST_TEXT_SECONDS = 2
"""Less than any vendor lets a task go with no audio."""
_RESERVED_SECONDS = 5
_POLL_SECONDS = 0.02


class Source:
    """A recording's audio in small steps. It keeps what the next provider may need again."""

    def __init__(self, chunks: ThreadReader) -> None:
        self.error: AudioError | None = None
        self._chunks = chunks
        self._ahead: deque[bytes] = deque()
        self._taken: list[bytes] = []

    async def has_more(self) -> bool:
        try:
            while not self._ahead and (chunk := await anext(self._chunks, None)) is not None:
                steps = range(0, len(chunk), _STEP_BYTES)
                self._ahead.extend(chunk[at : at + _STEP_BYTES] for at in steps)
        except AudioError as error:
            self.error = error  # What came before it is still worth transcribing.
        return bool(self._ahead)

    def take(self) -> bytes:
        self._taken.append(self._ahead.popleft())
        return self._taken[-1]

    def forget(self) -> None:
        """What was taken so far has been answered, so no other provider will need it."""
        self._taken.clear()

    def rewind(self) -> None:
        self._ahead.extendleft(reversed(self._taken))
        self._taken.clear()


class Feeder:
    """Gives one attempt as much of the recording as its vendor and its cap allow."""

    def __init__(self, source: Source, attempt: Attempt) -> None:
        self.is_capped = False
        self.is_awaiting_audio = True
        """Whether the recording or the pace holds up the feeding, and not the vendor."""
        self._source = source
        self._attempt = attempt
        self._job = attempt.job
        self._provider = attempt.managed.provider
        self._reserved_seconds = 0.0
        self._has_awaited_text = False

    async def run(self) -> None:
        audio = self._job.audio
        while not await self._is_full() and await self._source.has_more():
            if not self._reserve_step():
                self.is_capped = True
                break
            await self._keep_pace()
            audio.append(self._source.take())
            await self._await_vendor()
            if self._has_text:
                self._source.forget()
        self.is_awaiting_audio = False
        audio.close()

    @property
    def _has_text(self) -> bool:
        return bool(self._job.heard.answer_track.sentences)

    async def _is_full(self) -> bool:
        """Until there is text the audio is kept for the next provider, and that has a limit too."""
        audio, limit = self._job.audio, self._provider.max_seconds or math.inf
        if audio.seconds >= _MOST_REPLAY_SECONDS * CUT_FROM_SHARE and not self._has_awaited_text:
            self._has_awaited_text = True
            until = time.monotonic() + _FIRST_TEXT_SECONDS
            while not self._has_text and time.monotonic() < until:  # noqa: ASYNC110
                await asyncio.sleep(_POLL_SECONDS)
        if not self._has_text:
            limit = min(limit, _MOST_REPLAY_SECONDS)
        return should_cut(audio.meter, 0, len(audio) // BYTES_PER_MS, limit)

    def _reserve_step(self) -> bool:
        if self._job.audio.seconds >= self._reserved_seconds:
            caps = self._attempt.managed.caps
            self._reserved_seconds += caps.reserve_seconds(self._attempt, _RESERVED_SECONDS)
        return self._job.audio.seconds < self._reserved_seconds

    async def _keep_pace(self) -> None:
        job, speed = self._job, self._provider.max_speed
        if speed and len(job.audio):
            while job.opened_at is None:  # noqa: ASYNC110
                await asyncio.sleep(_POLL_SECONDS)
            await asyncio.sleep(job.opened_at + job.audio.seconds / speed - time.monotonic())

    async def _await_vendor(self) -> None:
        job = self._job
        # A provider that uploads a whole piece at once reads nothing before the piece ends.
        while job.sent_bytes and len(job.audio) - job.sent_bytes > _READ_AHEAD_BYTES:
            self.is_awaiting_audio = False
            await asyncio.sleep(_POLL_SECONDS)
        self.is_awaiting_audio = True
        job.audio.release(job.sent_bytes)
