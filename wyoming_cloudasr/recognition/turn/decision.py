"""Whether the person has finished speaking, before the client says so.

A vendor gives its whole text soonest when it is asked to settle. So in a pause the server takes a
look at the words so far, while the microphone stays open. If the person goes on, it resumes.
"""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto

from ...audio.voice import Hearing
from ...commands.wholeness import Wholeness
from . import thresholds
from .thresholds import Patience


class Step(Enum):
    LISTEN = auto()
    """Nothing changes until more audio or more text comes."""
    LOOK = auto()
    """Get the words so far, and keep listening."""
    RESUME = auto()
    """The look lacks some speech, so the provider must hear on."""


class EndedBy(StrEnum):
    """Why a turn ended. docs/end-of-turn.md describes each."""

    CLIENT = auto()
    SETTLED_COMMAND = auto()
    COMMAND = auto()
    PAUSE = auto()
    LONG_PAUSE = auto()
    BACKGROUND = auto()
    NO_SPEECH = auto()
    STALL = auto()
    CAP = auto()
    EARLY_ANSWER = auto()
    LEFT_OPEN = auto()


_GUESSED = EndedBy.PAUSE, EndedBy.COMMAND, EndedBy.BACKGROUND


class Looks(Enum):
    """Which looks the bill allows, since one that is resumed may be billed twice."""

    ANY = auto()
    NEEDED = auto()
    """Only in a pause at which Home Assistant would end the turn, and none if it is unfinished."""
    LATE = auto()
    """In any such pause, since Home Assistant would pay for a call there too."""
    NONE = auto()


@dataclass(frozen=True)
class Words:
    """The vendor's text, as the grammar sees it."""

    wholeness: Wholeness | None
    """None if it has no words."""
    is_final: bool = True
    """If not, it may lack its last word."""
    alone_until_ms: int | None = None
    """Where the speech ends, if all that is around it is background talk or has no words."""

    @property
    def is_command(self) -> bool:
        return self.wholeness in (Wholeness.WHOLE, Wholeness.MAY_GO_ON)


@dataclass(frozen=True)
class Turn:
    """One turn at one moment."""

    hearing: Hearing
    words: Words | None = None
    looks: Looks = Looks.ANY
    looked_at_ms: int | None = None
    """Where the audio of the look that is under way ends."""
    last_look_ms: int = 0
    news_at_ms: int = 0
    """When the vendor last had new words."""
    was_unfinished: bool = False
    """Whether the last look found an unfinished text, and nobody has spoken since."""
    has_background: bool = False
    """Whether the vendor has heard someone else's words before the speaker's."""
    passes_on_empty: bool = False
    """Whether an empty text only means that this provider does not know the words."""
    is_stalled: bool = False
    is_stopped: bool = False


def decide(turn: Turn, patience: Patience) -> Step | EndedBy:
    """The next step of a turn that this server ends, or why it is over."""
    ending = _ending(turn, patience)
    if turn.looked_at_ms is not None:
        is_lacking = _has_spoken_since(turn, turn.looked_at_ms, ending, patience)
        return Step.RESUME if is_lacking else ending or Step.LISTEN
    if _is_time_to_look(turn, patience, ending):
        return Step.LOOK
    return ending or Step.LISTEN


def _ending(turn: Turn, patience: Patience) -> EndedBy | None:
    hearing, words = turn.hearing, turn.words
    if turn.is_stopped:
        return EndedBy.CLIENT
    if hearing.now_ms >= patience.cap_ms:
        return EndedBy.CAP
    if turn.is_stalled and words and words.is_command and (words.is_final or not turn.looked_at_ms):
        return EndedBy.STALL
    if words and words.alone_until_ms is not None:
        wait_ms = max(_wait(turn, patience)[0], thresholds.BACKGROUND_WAIT_MS)
        if hearing.now_ms >= words.alone_until_ms + wait_ms:
            return EndedBy.BACKGROUND
    if turn.has_background and _is_past(
        hearing, hearing.speaker_end_ms, thresholds.ONLY_BACKGROUND_MS
    ):
        return EndedBy.BACKGROUND
    is_command = words is not None and words.is_final and words.is_command
    if not (hearing.has_speech or is_command) or (words and not words.wholeness):
        # The vendor may hear a speaker who is too soft for the detector.
        is_over = (
            _is_past(hearing, 0, patience.no_speech_ms)
            and _is_past(hearing, turn.news_at_ms, patience.unfinished_ms * bool(turn.news_at_ms))
            and _is_past(hearing, hearing.voice_end_ms, patience.free_text_ms * hearing.has_speech)
        )
        return EndedBy.NO_SPEECH if is_over else None
    wait_ms, reason = _wait(turn, patience)
    # Other sound after the voice may be a word's end, but Home Assistant would not wait for it.
    from_ms = hearing.sure_end_ms if wait_ms >= patience.free_text_ms else hearing.voice_end_ms
    return reason if _is_past(hearing, from_ms, wait_ms) else None


def _wait(turn: Turn, patience: Patience) -> tuple[int, EndedBy]:
    """The pause that ends the turn. It grows with what a further word could change."""
    words = turn.words
    wholeness, is_final = words and words.wholeness, words is not None and words.is_final
    is_awaited = turn.looked_at_ms is not None and not is_final
    if wholeness is Wholeness.UNFINISHED or is_awaited or (not words and turn.was_unfinished):
        return patience.unfinished_ms, EndedBy.LONG_PAUSE
    if turn.hearing.is_unsure:
        return patience.free_text_ms, EndedBy.PAUSE
    if wholeness is Wholeness.WHOLE and is_final:
        return patience.settled_ms, EndedBy.SETTLED_COMMAND
    if wholeness is Wholeness.WHOLE or (wholeness is Wholeness.MAY_GO_ON and is_final):
        return patience.may_go_on_ms, EndedBy.COMMAND
    return patience.free_text_ms, EndedBy.PAUSE


def _is_time_to_look(turn: Turn, patience: Patience, ending: EndedBy | None) -> bool:
    hearing, words = turn.hearing, turn.words
    if turn.looks is Looks.NONE or (words and words.is_final) or not hearing.has_speech:
        return False
    if ending:
        # The last words must be asked for anyway, and they may show that the person goes on.
        is_a_guess = ending in _GUESSED and not turn.has_background
        return is_a_guess and turn.last_look_ms < hearing.sure_end_ms + patience.last_look_ms
    if turn.is_stalled:
        return turn.last_look_ms < hearing.now_ms
    if turn.looks is not Looks.ANY:
        is_new = turn.last_look_ms < hearing.sure_end_ms
        is_open = turn.was_unfinished or (words and words.wholeness is Wholeness.UNFINISHED)
        is_due = hearing.now_ms >= hearing.sure_end_ms + patience.last_look_ms
        return is_new and is_due and not (is_open and turn.looks is Looks.NEEDED)
    is_free_text = words is not None and words.wholeness is Wholeness.FREE_TEXT
    # Faint sound that goes on may be background, which only the words can tell.
    seen_ms, faint_ms = (
        hearing.talk_ms(hearing.speaker_end_ms, it) for it in (turn.last_look_ms, hearing.now_ms)
    )
    if seen_ms < thresholds.SOFT_WORD_MS <= faint_ms and hearing.now_ms == hearing.voice_end_ms:
        return hearing.was_sound_before or not is_free_text
    if hearing.is_unsure or is_free_text:
        # Nothing would end the turn sooner, so the look only has the text ready by then.
        return _is_past(hearing, hearing.sure_end_ms, patience.late_look_ms)
    return _is_past(hearing, hearing.voice_end_ms, thresholds.LOOK_PAUSE_MS)


def _has_spoken_since(
    turn: Turn, looked_at_ms: int, ending: EndedBy | None, patience: Patience
) -> bool:
    hearing, words = turn.hearing, turn.words
    is_final = words is not None and words.is_final
    # What is fainter than the speaker waits for the words to show whether it is background.
    if not (is_final or ending) or (words and words.alone_until_ms is not None):
        return hearing.speaker_end_ms > looked_at_ms
    is_early = looked_at_ms < hearing.sure_end_ms + patience.late_look_ms
    if hearing.voice_end_ms > looked_at_ms or (hearing.is_unsure and is_early):
        return True
    if ending in (EndedBy.CLIENT, EndedBy.CAP):
        return hearing.is_sound_new and hearing.now_ms > looked_at_ms
    # A text that stays unfinished may have lost a word that only the vendor can hear.
    may_be_cut = looked_at_ms < hearing.voice_end_ms + thresholds.SOFT_WORD_MS
    return ending is EndedBy.LONG_PAUSE and is_final and may_be_cut


def _is_past(hearing: Hearing, from_ms: int, wait_ms: int) -> bool:
    """A sound that has only just begun holds the turn open for a moment."""
    return hearing.now_ms >= from_ms + wait_ms + thresholds.ONSET_MS * hearing.is_sound_new
