"""What a vendor can say, in terms that are the same for all of them."""

from dataclasses import dataclass, field, replace
from enum import Enum, auto


@dataclass(frozen=True)
class Word:
    text: str
    start_ms: int | None
    end_ms: int | None
    speaker: str | None = None
    """The vendor's label for the voice. It tells voices apart within one task only."""


@dataclass(frozen=True)
class Sentence:
    text: str
    start_ms: int | None = None
    end_ms: int | None = None
    words: tuple[Word, ...] = ()
    number: int | None = None
    """Tells it from the task's other sentences and orders it, where the vendor allows that."""

    def later_by(self, ms: int) -> "Sentence":
        """The same sentence, on a clock that started `ms` earlier."""
        words = tuple(
            replace(word, start_ms=later(word.start_ms, ms), end_ms=later(word.end_ms, ms))
            for word in self.words
        )
        start, end = later(self.start_ms, ms), later(self.end_ms, ms)
        return replace(self, start_ms=start, end_ms=end, words=words)


def later(value: int | None, offset: int) -> int | None:
    return None if value is None else value + offset


@dataclass(frozen=True)
class Ready:
    """The go-ahead for audio."""


@dataclass(frozen=True)
class Partial:
    """The open sentence so far. It replaces the previous partial."""

    text: str
    number: int | None = None
    is_translation: bool = False
    start_ms: int | None = None
    end_ms: int | None = None
    """How far its words can reach, from a vendor whose last partial may have to stand."""


@dataclass(frozen=True)
class Final:
    sentence: Sentence
    is_translation: bool = False


@dataclass(frozen=True)
class Settled:
    """As it was asked to, the vendor has closed its sentences. They hold every word up to here."""

    until_ms: int


@dataclass(frozen=True)
class Usage:
    """Totals for the task so far, such as `duration` in seconds."""

    totals: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Done:
    """The vendor has said all that it will."""


class Ending(Enum):
    """How a vendor's task stands. Recognition judges from it whether the text is complete."""

    OPEN = auto()
    """The vendor may have more to say."""
    UNMARKED = auto()
    """All the audio is sent, to a vendor that will never say that it has finished."""
    QUIET = auto()
    """Such a vendor has received all the audio, and has said nothing for a while."""
    SILENT = auto()
    """Such a vendor has said nothing for so long that no more is expected, or has hung up."""
    CUT_SHORT = auto()
    """The vendor stopped listening before the audio ended."""
    FINISHED = auto()
    """The vendor has heard all the audio, and has said that it is done."""


Event = Ready | Partial | Final | Settled | Usage | Done
