"""Numbers with their units."""

from collections.abc import Iterator
from enum import StrEnum, auto
from typing import NamedTuple

from ..languages.language import Language
from ..names.phrasebook import Phrasebook
from ..names.transcript import Transcript
from .pieces import Piece, Role


class Unit(StrEnum):
    NONE = auto()
    PERCENT = auto()
    LEVEL = auto()
    """A percentage that was said as "the highest" or "the lowest"."""
    DEGREES = auto()
    CELSIUS = auto()
    FAHRENHEIT = auto()
    HOURS = auto()
    MINUTES = auto()
    SECONDS = auto()


class Amount(NamedTuple):
    value: float
    unit: Unit


# The keys of [units] that are not plain units: the unit, a factor, and what is added first.
_SCALED = {
    "tenths": (Unit.PERCENT, 10, 0),
    "tenths_and_a_half": (Unit.PERCENT, 10, 0.5),
    "degrees_and_a_half": (Unit.DEGREES, 1, 0.5),
    "hours_and_a_half": (Unit.HOURS, 1, 0.5),
    "minutes_and_a_half": (Unit.MINUTES, 1, 0.5),
}
_BEFORE_THE_NUMBER = "percent_before"


class AmountFinder:
    def __init__(self, language: Language) -> None:
        lists = language.orders
        units = dict(lists.units)
        self._openers = Phrasebook(((it, ()) for it in units.pop(_BEFORE_THE_NUMBER, ())), language)
        self._units = Phrasebook(
            (
                (phrase, _SCALED.get(key) or (Unit(key), 1, 0))
                for key, phrases in units.items()
                for phrase in phrases
            ),
            language,
        )
        self._fixed = Phrasebook(
            (
                (phrase, Amount(float(key.split()[0]), Unit(key.split()[1])))
                for key, phrases in lists.amounts.items()
                for phrase in phrases
            ),
            language,
        )

    def find(self, transcript: Transcript) -> Iterator[Piece]:
        for first, stop, amount in self._fixed.find(transcript):
            yield Piece(first, stop, Role.AMOUNT, amount)
        numbers = {at: float(it.digits) for at, it in enumerate(transcript.tokens) if it.digits}
        for at, number in numbers.items():
            yield Piece(at, at + 1, Role.AMOUNT, Amount(number, Unit.NONE))
        for first, stop, _ in self._openers.find(transcript):
            if stop in numbers:
                yield Piece(first, stop + 1, Role.AMOUNT, Amount(numbers[stop], Unit.PERCENT))
        for first, stop, (unit, factor, added) in self._units.find(transcript):
            if first - 1 in numbers:
                amount = Amount((numbers[first - 1] + added) * factor, unit)
                yield Piece(first - 1, stop, Role.AMOUNT, amount)
