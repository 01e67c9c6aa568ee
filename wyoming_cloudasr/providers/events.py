"""What a vendor can say, in terms that are the same for all of them."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Word:
    text: str
    start_ms: int | None
    end_ms: int | None


@dataclass(frozen=True)
class Sentence:
    text: str
    start_ms: int | None = None
    end_ms: int | None = None
    words: tuple[Word, ...] = ()
    number: int | None = None
    """Tells it from the task's other sentences and orders it, where the vendor allows that."""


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


@dataclass(frozen=True)
class Final:
    sentence: Sentence
    is_translation: bool = False


@dataclass(frozen=True)
class Usage:
    """Totals for the task so far, such as `duration` in seconds."""

    totals: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Done:
    """The vendor has said all that it will."""


Event = Ready | Partial | Final | Usage | Done
