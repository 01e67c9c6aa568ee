"""The one judge of whether a provider's text holds everything that was said."""

from dataclasses import dataclass
from enum import Enum, auto

from ...audio.speech import SpeechMeter
from ...providers.assembler import Assembler
from ...providers.events import Ending

_QUIET_BEFORE_STOP_MS = 200
_AUDIO_END_SLACK_MS = 40
END_SLACK_MS = 200
"""How far a vendor's time for the end of a word may lie from the voice detector's."""
_COUGH_MS = 3000
"""How much of a recording's end may go unanswered."""


class Verdict(Enum):
    PENDING = auto()
    """More audio or more results must come before anyone can tell."""
    COMPLETE = auto()
    """The text holds every word. With no speech, it is empty."""
    DOUBTFUL = auto()
    """The vendor has no more to say, but the text may lack its end. It is a last resort."""
    LOST_SPEECH = auto()
    """The vendor stopped listening, and the person went on speaking."""
    UNTRANSLATED = auto()
    """The vendor finished without translating a sentence."""


@dataclass(frozen=True)
class Evidence:
    """What a provider has said so far, beside the audio that it is about."""

    heard: Assembler
    ending: Ending
    meter: SpeechMeter
    audio_ms: int
    is_audio_closed: bool
    sent_when_heard_ms: int
    """How much audio had been sent when the last result came."""
    is_command: bool = True
    closes_sentences: bool = True
    """Whether the vendor sends finals during silence."""
    voice_end_ms: int | None = None
    """Where the speech ended, if the voice detector has heard the pause after it."""
    is_settled_on_request: bool = False
    """Whether the vendor was asked to settle its words up to `audio_ms`, and has done so."""


def judge(evidence: Evidence) -> Verdict:
    heard = evidence.heard
    match evidence.ending:
        case Ending.OPEN if evidence.is_settled_on_request:
            return Verdict.COMPLETE
        case Ending.OPEN if evidence.voice_end_ms and covers(heard, evidence.voice_end_ms):
            return Verdict.COMPLETE
        case Ending.OPEN:
            is_possible = evidence.is_command and evidence.closes_sentences
            is_covered = is_possible and _surely_covers_speech(evidence, _QUIET_BEFORE_STOP_MS)
            return Verdict.COMPLETE if is_covered else Verdict.PENDING
        case Ending.UNMARKED | Ending.QUIET | Ending.SILENT:
            return _judge_unmarked_end(evidence)
        case Ending.CUT_SHORT if has_unanswered_speech(evidence):
            return Verdict.LOST_SPEECH
        case Ending.CUT_SHORT if not evidence.is_audio_closed:
            return Verdict.PENDING
    if heard.lacks_translation:
        return Verdict.UNTRANSLATED
    return Verdict.DOUBTFUL if heard.was_left_open else Verdict.COMPLETE


def covers(heard: Assembler, voice_end_ms: int) -> bool:
    """Whether the vendor has closed its sentences up to the end of that voice."""
    end_ms = heard.end_ms
    return heard.is_settled and end_ms is not None and end_ms >= voice_end_ms - END_SLACK_MS


def has_unanswered_speech(evidence: Evidence) -> bool:
    """Whether there is clear speech after the vendor's last words."""
    ends = [partial.end_ms or 0 for partial in evidence.heard.open_words]
    return evidence.meter.has_clear_speech(min(ends) if ends else evidence.heard.end_ms)


def _judge_unmarked_end(evidence: Evidence) -> Verdict:
    """A finished task and a stalled one look alike here, so the audio must tell them apart."""
    heard = evidence.heard
    if _surely_covers_speech(evidence, quiet_ms=0):
        return Verdict.COMPLETE
    if evidence.ending is Ending.UNMARKED or (
        heard.lacks_translation and not heard.translated.open
    ):
        return Verdict.PENDING
    if not has_unanswered_speech(evidence):
        return Verdict.DOUBTFUL if heard.open_words else Verdict.COMPLETE
    # Unanswered sound after a closed sentence may be a cough. Anywhere else it is a stall.
    is_brief = evidence.is_command or evidence.audio_ms - (heard.end_ms or 0) < _COUGH_MS
    may_be_cough = evidence.ending is Ending.SILENT and is_brief and heard.is_settled
    return Verdict.DOUBTFUL if may_be_cough else Verdict.PENDING


def _surely_covers_speech(evidence: Evidence, quiet_ms: int) -> bool:
    """Whether it is sure that the finals hold every word, with `quiet_ms` after them."""
    end_ms = evidence.heard.end_ms
    if end_ms is None or not (evidence.is_audio_closed and evidence.heard.is_settled):
        return False
    # A vendor cannot have heard what it had not been sent, so such a time is on another clock.
    if end_ms > evidence.sent_when_heard_ms + _AUDIO_END_SLACK_MS:
        return False
    if not quiet_ms and end_ms >= evidence.audio_ms - _AUDIO_END_SLACK_MS:
        return True
    return evidence.meter.is_quiet_after(end_ms, quiet_ms)
