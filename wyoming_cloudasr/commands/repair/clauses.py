"""Finds whole clauses beside an order: its reason, and the echo of the assistant's last reply."""

from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum, auto

from ..languages.language import Language
from ..names.phrasebook import Found, Phrasebook
from ..names.transcript import Transcript
from .pieces import NOUNS, VALUES, Cue, Leftover, Piece, Role, Stands


class _Part(StrEnum):
    """The keys of [clauses]. docs/languages.md describes each."""

    ECHOES = auto()
    AROUND_ECHOES = auto()
    STATES = auto()
    EVENTS = auto()
    AROUND_REASONS = auto()


class ClauseFinder:
    def __init__(self, language: Language) -> None:
        table = language.leftovers.clauses
        entries = ((it, _Part(key)) for key, phrases in table.items() for it in phrases)
        self._parts = Phrasebook(entries, language)

    def find(
        self, transcript: Transcript, words: Sequence[Piece], leftovers: Sequence[Piece]
    ) -> Iterator[Piece]:
        parts: dict[_Part, list[Found[_Part]]] = {part: [] for part in _Part}
        for found in self._parts.find(transcript):
            parts[found.value].append(found)
        noise = [it for it in leftovers if it.value.cues is Cue.NOISE]
        subjects: list[Found[_Part] | Piece] = [*parts[_Part.AROUND_ECHOES]]
        subjects += [it for it in words if it.role in NOUNS | VALUES]
        subjects += [it for it in leftovers if it.value.cues is Cue.SMALL]
        for first in (0, *transcript.pauses):
            for stop in _reach(first, parts[_Part.ECHOES], subjects) & transcript.marks:
                yield Piece(first, stop, Role.LEFTOVER, Leftover(Cue.ECHO, Stands.OPENING))

        around: list[Found[_Part] | Piece] = [*parts[_Part.AROUND_REASONS], *noise]
        states = parts[_Part.STATES]
        any_reason = [*states, *parts[_Part.EVENTS]]
        # With no pause or polite word, "when it is dark" and "since it is dark" may be the same.
        ends = {*transcript.pauses, *(it.first for it in leftovers if Cue.POLITE in it.value.cues)}
        for first in {0, *transcript.pauses, *(it.stop for it in noise)}:
            for stop in _reach(first, states, around) | (_reach(first, any_reason, around) & ends):
                yield Piece(first, stop, Role.LEFTOVER, Leftover(Cue.REASON, Stands.OPENING))
        closings = (it.stop for it in leftovers if Stands.CLOSING in it.value.stands)
        for first in {*transcript.pauses, *closings}:
            for stop in _reach(first, any_reason, around):
                yield Piece(first, stop, Role.LEFTOVER, Leftover(Cue.REASON, Stands.CLOSING))


def _reach(
    first: int, needed: Sequence[Found[_Part]], others: Iterable[Found[_Part] | Piece]
) -> set[int]:
    """Where a run of phrases from `first` can stop, if one of them is among the `needed`."""
    if not needed:
        return set()
    reached = {(first, False)}
    steps = [(*it[:2], True) for it in needed] + [(*it[:2], False) for it in others]
    for start, stop, is_needed in sorted(steps):
        for has_needed in (False, True):
            if (start, has_needed) in reached:
                reached.add((stop, has_needed or is_needed))
    return {stop for stop, has_needed in reached if has_needed}
