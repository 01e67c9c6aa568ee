"""Every deadline that a provider must meet, for live audio and for recordings.

A provider's backlog is the audio that it got faster than real time and has not answered yet. A
deadline that starts a second provider allows a quarter of the backlog, since most vendors work
at least that fast. A deadline that gives up allows all of it. A vendor that declares how
fast it works gets the time that its backlog takes at that speed.
"""

import math
from dataclasses import dataclass

from ...config.settings import Settings

_USUAL_BACKLOG_SHARE = 0.25
_MOST_RECORDING_BACKLOG_SECONDS = 120
_LIVE_JITTER_SECONDS = 0.5
_DELIVERY_SHARE = 0.04
"""Of `answer_timeout`: kept back, so that a busy server's error still arrives within it."""
_USUAL_WAIT_MARGIN = 1.25
CHECK_SECONDS = 14
"""For testing a provider. The control protocol promises a result within 15 s."""


def backlog_seconds(
    audio_seconds: float, worked_seconds: float, answered_seconds: float = 0
) -> float:
    return max(audio_seconds - max(worked_seconds, answered_seconds, 0), 0)


def usual_allowance(backlog: float) -> float:
    return backlog * _USUAL_BACKLOG_SHARE


def recording_allowance(answer_timeout: float, backlog: float, work_seconds: float) -> float:
    """How long a provider may show no progress on a recording."""
    return answer_timeout + work_seconds + min(backlog, _MOST_RECORDING_BACKLOG_SECONDS)


def utterance_allowance(settings: Settings) -> float:
    """How long the audio may take to arrive, or a client could hold a vendor's task for ever."""
    return settings.max_utterance + settings.idle_timeout


@dataclass(frozen=True)
class Deadlines:
    """The deadlines of one utterance. A time that has not come about yet is infinite."""

    start_stall: float
    finish_stall: float
    answer_timeout: float
    first_audio_at: float = math.inf
    stopped_at: float = math.inf
    audio_seconds: float = 0

    def go_ahead_due(self, started_at: float) -> float:
        return max(started_at, self.first_audio_at) + self.start_stall

    def wait_begins(self, ready_at: float, work_seconds: float) -> float:
        """From when a provider keeps us waiting: it has had the time that the audio needs."""
        if self.stopped_at == math.inf:
            return math.inf
        backlog = backlog_seconds(self.audio_seconds, self._worked_seconds(ready_at))
        return max(self.stopped_at, ready_at) + usual_allowance(backlog) + work_seconds

    def catch_up_seconds(self, opened_at: float | None, work_speed: float | None) -> float:
        """The working time that a vendor's pace adds, beyond what any backlog is allowed."""
        if self.stopped_at == math.inf or opened_at is None or not work_speed:
            return 0
        worked = self._worked_seconds(opened_at)
        usual = usual_allowance(backlog_seconds(self.audio_seconds, worked))
        return max(self.audio_seconds / work_speed - worked - usual, 0)

    def answer_due(self, ready_at: float, work_seconds: float, usual_wait: float = 0) -> float:
        """A provider that is known to be slow gets its usual time, so it is not billed twice."""
        wait = max(self.finish_stall, usual_wait * _USUAL_WAIT_MARGIN)
        return self.wait_begins(ready_at, work_seconds) + wait

    def give_up_at(self, work_seconds: float) -> float:
        if self.stopped_at == math.inf:
            return math.inf
        worked = self.stopped_at - self.first_audio_at + _LIVE_JITTER_SECONDS
        backlog = backlog_seconds(self.audio_seconds, worked)
        return (
            self.stopped_at + self.answer_timeout * (1 - _DELIVERY_SHARE) + backlog + work_seconds
        )

    def _worked_seconds(self, ready_at: float) -> float:
        """How long a provider had been at work by the end of the audio."""
        return max(self.stopped_at, ready_at) - max(ready_at, self.first_audio_at)
