"""When a task is over, for a vendor that never says so."""

import math
import time

from ..events import Partial
from ..job import Job

_WAIT_PER_BACKLOG_SECOND = 0.25
_SLOWEST_SYLLABLE_MS = 400
_SYLLABLE_ONSET_MS = 100
_COUGH_MS = 3000
"""How much of a recording's end may go unanswered."""


def is_complete(job: Job) -> bool:
    is_silent = job.request.is_command and not job.audio.meter.is_audible()
    return is_silent or job.covers_speech(quiet_ms=0)


def backlog_allowance(job: Job) -> float:
    """More time for audio that the vendor got faster than real time and has not answered."""
    worked = max(time.monotonic() - (job.ready_at or 0), (job.heard.end_ms or 0) / 1000)
    return max(job.audio.seconds - worked, 0) * _WAIT_PER_BACKLOG_SECOND


def accept(job: Job, has_exact_times: bool, is_last_chance: bool) -> bool:
    """Whether what was heard may stand, now that the vendor has gone quiet."""
    heard = job.heard
    if heard.lacks_translation and not heard.translated.open:
        return False
    partials = [t.open for t in (heard.spoken, heard.translated) if t.open and t.open.text]
    answered_ms = heard.end_ms
    if partials:
        answered_ms = min(job.sent_when_heard_ms, *(_reach_ms(job, each) for each in partials))
    elif heard.text and (answered_ms is None or not has_exact_times):
        answered_ms = job.sent_when_heard_ms
    if not job.audio.meter.has_clear_speech(answered_ms):
        is_unproven = heard.end_ms is not None and job.audio.meter.has_clear_speech(heard.end_ms)
        job.is_doubtful = bool(partials) or is_unproven
        return True
    # Sound went unanswered. After a closed sentence it may be a cough; otherwise it is a stall.
    is_brief = job.request.is_command or job.audio.seconds * 1000 - (heard.end_ms or 0) < _COUGH_MS
    job.is_doubtful = is_last_chance and is_brief and heard.is_settled
    return job.is_doubtful


def _reach_ms(job: Job, partial: Partial) -> int:
    """How far its words could last. After a burst, what had been sent says nothing of that."""
    start = max(partial.start_ms or 0, job.heard.end_ms or 0, job.audio.meter.first_sound_ms())
    # Three bytes are a Chinese character, or about a syllable of Latin letters.
    syllables = sum(math.ceil(len(word.encode()) / 3) for word in partial.text.split())
    syllables += sum(map(str.isdigit, partial.text))
    # Less the last, which the meter allows for as a word ringing on.
    return start + max(syllables - 1, 0) * _SLOWEST_SYLLABLE_MS + _SYLLABLE_ONSET_MS
