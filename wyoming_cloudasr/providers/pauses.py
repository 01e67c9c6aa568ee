"""The pauses in a job's audio, for a server that takes a pause for the end of the speech."""

from collections import deque
from collections.abc import AsyncIterator

from ..audio import BYTES_PER_MS
from ..audio.speech import SpeechMeter
from .job import Job

_ENDING_PAUSE_MS = 500
"""A pause this long may be taken for the end."""
_CHIME_MS = 400
"""A satellite's chime may open the stream, and the quiet after it is no pause in the speech."""
_STEP_MS = 40
_STEPS_AFTER_SOUND, _STEPS_BEFORE_SOUND = 3, 2
"""What is kept of a pause, since a word fades out and in."""


def first_pause_ms(meter: SpeechMeter, until_ms: int) -> int | None:
    """Where the speech first stops for long enough to seem over, or until the audio's end."""
    at = _CHIME_MS
    while at < until_ms:
        pause = meter.next_pause_ms(meter.next_speech_ms(at), until_ms, _ENDING_PAUSE_MS)
        if pause is None or meter.has_clear_speech(before_ms=pause):
            return pause
        at = pause + _ENDING_PAUSE_MS
    return None


async def with_short_pauses(job: Job) -> AsyncIterator[bytes]:
    """The job's audio less the middle of each pause. What is left out counts as sent."""
    held: deque[bytes] = deque(maxlen=_STEPS_BEFORE_SOUND)
    quiet_steps = 0
    while pcm := await job.audio.read(job.sent_bytes, _STEP_MS * BYTES_PER_MS):
        is_quiet = _is_quiet(job.audio.meter, job.sent_bytes // BYTES_PER_MS)
        job.count_sent(len(pcm))
        quiet_steps = quiet_steps + 1 if is_quiet else 0
        if quiet_steps > _STEPS_AFTER_SOUND:
            held.append(pcm)
        else:
            yield b"".join([*held, pcm])
            held.clear()
    if held:
        yield b"".join(held)


def _is_quiet(meter: SpeechMeter, at_ms: int) -> bool:
    """Both measures must agree: a loud noise hides speech from one, and the other misses a hiss."""
    return (
        at_ms >= _CHIME_MS
        and meter.ends_in_pause(_STEP_MS, at_ms + _STEP_MS)
        and meter.next_pause_ms(at_ms, at_ms, _STEP_MS) is not None
    )
