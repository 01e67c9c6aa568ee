"""The ways to read each stretch of a text. They overlap, and a path picks one of each."""

from collections.abc import Iterator
from enum import Flag, StrEnum, auto
from typing import Any, NamedTuple

from ..grammar.templates import symbols_of
from ..names.plausibility import is_plausible
from ..names.tokens import fold
from ..names.transcript import Transcript


class Role(StrEnum):
    """What a piece is, and so what its value is."""

    ENTITY = auto()
    """The value of this and the next two is the name as the home has it."""
    AREA = auto()
    FLOOR = auto()
    WORD = auto()
    """A word of one of Home Assistant's sentences: a `Step` of the walker."""
    LEFTOVER = auto()
    """Words that the command can do without: a `Leftover`."""
    ACTION = auto()
    """An action's words, or one part of them as in "turn … on": that part."""
    KIND = auto()
    """A word for all devices of a kind: the domain, or "domain.class"."""
    THING = auto()
    """A word that ends the names of one sort of device: all the words for that sort."""
    ATTRIBUTE = auto()
    """What is set, such as the brightness: its name."""
    AMOUNT = auto()
    """An `Amount`."""
    COLOR = auto()
    """Home Assistant's name for the colour."""
    TO = auto()
    """Says that the amount after it is the new value, and not a step."""
    AT = auto()
    """Like TO, but a time of day may follow it too."""
    ALL = auto()
    HERE = auto()
    HOME = auto()
    POWER = auto()
    """Says that the device's power is meant."""


NAMES = frozenset([Role.ENTITY, Role.AREA, Role.FLOOR])
PLACES = frozenset([Role.AREA, Role.FLOOR, Role.HERE, Role.HOME])
VALUES = frozenset([Role.AMOUNT, Role.COLOR])
NOUNS = NAMES | PLACES | {Role.KIND, Role.THING, Role.ATTRIBUTE, Role.ALL, Role.POWER}


class Cue(Flag):
    """What a leftover tells about the text. docs/languages.md describes each."""

    NOISE = auto()
    SMALL = auto()
    INDEFINITE = auto()
    FILLER = auto()
    AGREEMENT = auto()
    SOON = auto()
    POLITE = auto()
    IMPERATIVE = auto()
    SOFTENER = auto()
    YOU = auto()
    WISH = auto()
    REQUEST = auto()
    QUESTION = auto()
    PAST = auto()
    ECHO = auto()
    REASON = auto()


class Stands(Flag):
    """Where a leftover may stand. All that are given must hold."""

    ANYWHERE = 0
    OPENING = auto()
    CLOSING = auto()
    NOT_LAST = auto()
    BEFORE_PAUSE = auto()
    BEFORE_VERB = auto()
    AFTER_VERB = auto()
    BEFORE_NOUN = auto()
    AFTER_NOUN = auto()
    BEFORE_ENTITY = auto()
    BEFORE_VALUE = auto()
    APART = auto()


class Leftover(NamedTuple):
    cues: Cue
    stands: Stands = Stands.ANYWHERE


class Piece(NamedTuple):
    """One reading of the tokens from `first` up to `stop`."""

    first: int
    stop: int
    role: Role
    value: Any = None
    doubt: int = 0
    """For a name: 0 if it is only spelled otherwise, and more the less it sounds the same."""
    is_respelled: bool = False


def name_pieces(transcript: Transcript) -> Iterator[Piece]:
    """Each plausible name, as each kind of name that it is."""
    for match in transcript.matches:
        start, end = transcript.span_of(match)
        is_exact = symbols_of(transcript.folded[start:end]) == symbols_of(
            fold(match.name, transcript.language)
        )
        if is_exact or is_plausible(match, transcript):
            doubt = 0 if is_exact else bool(match.swapped) + match.distance
            for kind in sorted({it.kind for it in transcript.types_of(match.name)}):
                yield Piece(match.first, match.stop, Role(kind), match.name, doubt, not is_exact)
