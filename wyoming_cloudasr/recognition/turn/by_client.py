"""The client ends the turn, unless it turns out to be waiting for this server to do so."""

import logging
from dataclasses import dataclass

from ...audio import BYTES_PER_MS
from ...audio.voice import Hearing
from ..attempts import Attempts
from . import thresholds
from .decision import EndedBy
from .mode import Mode

_LOGGER = logging.getLogger(__name__)
_STRIDE_MS = 500


@dataclass
class Pipelines:
    """What the server remembers of Home Assistant's pipelines between utterances."""

    may_leave_turns_open: bool = False
    """Whether Home Assistant may still go by an `info` that said that the server ends the turn."""


class ByClient(Mode):
    def __init__(self, attempts: Attempts, pipelines: Pipelines) -> None:
        super().__init__(attempts)
        self._pipelines = pipelines
        self._strides = 0

    def wants_step(self) -> bool:
        before, self._strides = self._strides, self._audio_ms // _STRIDE_MS
        return self._strides != before and self._may_be_left_open

    async def step(self, is_stopped: bool) -> EndedBy | None:
        pipelines = self._pipelines
        if is_stopped:
            pipelines.may_leave_turns_open &= not self._is_live_pipeline
            return EndedBy.CLIENT
        hearing = self.microphone.hear() if self._may_be_left_open else None
        if not (hearing and is_left_open(hearing, pipelines.may_leave_turns_open)):
            return None
        _LOGGER.warning(
            'Home Assistant did not end a turn, though `end_of_turn` is "client". '
            'Reload its Wyoming entry for this server, or set `end_of_turn` to "server".'
        )
        pipelines.may_leave_turns_open |= was_one_command(hearing)
        return EndedBy.LEFT_OPEN

    @property
    def _audio_ms(self) -> int:
        return len(self._attempts.audio) // BYTES_PER_MS

    @property
    def _is_live_pipeline(self) -> bool:
        return self.microphone.is_pipeline and self.microphone.pace.is_live

    @property
    def _may_be_left_open(self) -> bool:
        is_overdue = self._audio_ms >= thresholds.LEFT_OPEN_MS
        return (is_overdue or self._pipelines.may_leave_turns_open) and self._is_live_pipeline


def is_left_open(hearing: Hearing, has_happened_before: bool) -> bool:
    """Home Assistant keeps the `requires_external_vad` that it last read, whatever is set now."""
    quiet_ms = hearing.now_ms - (hearing.speaker_end_ms if hearing.has_speech else 0)
    if hearing.speaker_end_ms > thresholds.LEFT_OPEN_MS:
        return quiet_ms >= thresholds.DICTATION_QUIET_MS
    if has_happened_before and hearing.has_speech:
        return quiet_ms >= thresholds.LEFT_OPEN_AGAIN_QUIET_MS
    return hearing.now_ms >= thresholds.LEFT_OPEN_MS and quiet_ms >= thresholds.LEFT_OPEN_QUIET_MS


def was_one_command(hearing: Hearing) -> bool:
    """Whether a turn that was left open is plainly not a dictation with a long pause."""
    latest_ms = thresholds.LEFT_OPEN_MS - thresholds.LEFT_OPEN_QUIET_MS
    return hearing.has_speech and hearing.speaker_end_ms <= latest_ms
