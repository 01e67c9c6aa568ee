"""Finds the nearest sentence, and takes it only if no other meaning is nearly as near."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from operator import attrgetter
from typing import NamedTuple

from ...grammar.matcher import Meaning
from ...grammar.walker import completed
from ...risk import Risk, asks_only, risk_of
from ..candidates import Proposer, Search
from ..distance import letters_of
from ..lattice import Lattice
from ..paths import Path
from ..pieces import Piece, Role
from ..refusals import Candidate
from ..wording import whole_sentences
from ..words import Words
from .changes import Change, Changes
from .sieve import sift

# The share of a text's letters that may change.
_FOR_ORDERS, _FOR_QUESTIONS = 0.15, 0.2
_FOR_WAYS_IN = 0.3
"""For a question about a door or a lock, which Home Assistant might take for an order."""
_MARGIN = 2
"""No other meaning may be within this many more edits of an order, as "unlock" is of "lock"."""
_MOST_CHANGES = 3
_MOST_TRIED = 6


class _Reading(NamedTuple):
    path: Path
    changes: Sequence[Change]

    @property
    def edits(self) -> int:
        return sum(it.edits for it in self.changes)


class Nearest:
    def __init__(self, proposer: Proposer, words: Words) -> None:
        self._wording, self._refusals, self._words = proposer.wording, proposer.refusals, words

    def find(self, search: Search, deadline: float) -> Candidate | None:
        """For a text that nothing else reads. What was refused as it was said stays refused."""
        lattice = search.lattice
        if search.orders or not lattice.is_command_sized:
            return None
        changes = Changes(lattice, self._words)
        if len(changes.unknown) > _MOST_CHANGES:
            return None
        transcript = lattice.transcript
        space = len(transcript.language.writing.separator)
        size = 2 * sum(len(it.text) + space for it in transcript.tokens)
        possible, most = [*changes.plausible()], size * _FOR_QUESTIONS
        if _names_a_way_in(lattice):
            possible, most = [*possible, *changes.openings()], size * _FOR_WAYS_IN
        # Each article is one edit from several others, so known words change only if they must.
        needed = [it for it in possible if not changes.is_of_known_words(it)]
        for tried in (needed, possible):
            readings = self._readings(lattice, changes, tried, deadline, attrgetter("cost"), most)
            for reading in islice((it for it in readings if _is_fit(it, size)), _MOST_TRIED):
                if (candidate := self._candidate(reading, search)) is None:
                    continue
                if not self._is_allowed(candidate, reading, lattice, size):
                    return None
                rivals = [it for it in readings if it.path.doubt <= reading.path.doubt + 1]
                if not _is_harmless(candidate.meaning.intent):
                    if self._hides_a_word(reading, lattice, changes, deadline):
                        return None
                    others = [*reading.changes, *changes.rivals(reading.changes, _MARGIN)]
                    most = reading.edits + _MARGIN
                    rivals += self._readings(
                        lattice, changes, others, deadline, attrgetter("edits"), most
                    )
                is_rivalled = self._is_rivalled(candidate, [reading, *rivals], search)
                return None if is_rivalled else candidate
            if not all(_is_fit(it, size) for it in readings):
                break
        return None

    def _readings(
        self,
        lattice: Lattice,
        changes: Changes,
        tried: Iterable[Change],
        deadline: float,
        measure: Callable[[Change], int],
        most: float,
    ) -> list[_Reading]:
        """The sentences whose changes measure `most` or less, the nearest first."""
        sentences, usable = sift(lattice, [it for it in tried if measure(it) <= most], self._words)
        if not (start := self._wording.walker.start_of(sentences)):
            return []
        by_piece = {change.piece: change for change in reversed(usable)}

        def made(pieces: Iterable[Piece]) -> list[Change]:
            return [by_piece[it] for it in pieces if it.is_respelled and it.role is Role.WORD]

        def may_keep(path: Path, piece: Piece) -> bool:
            if not (new := made([piece])):
                return True
            all_made = [*made(path.kept), *new]
            return (
                len(all_made) <= _MOST_CHANGES
                and sum(map(measure, all_made)) <= most
                and sum(map(changes.is_of_known_words, all_made)) <= 1
                and not (all_made[1:] and _hides_a_change(*all_made[-2:]))
            )

        paths = self._wording.paths(lattice, deadline, by_piece, may_keep, start)
        whole = sorted(whole_sentences(paths, lattice), key=lambda it: it.doubt)
        return [_Reading(path, made(path.kept)) for path in whole]

    def _hides_a_word(
        self, reading: _Reading, lattice: Lattice, changes: Changes, deadline: float
    ) -> bool:
        """Whether a short unknown word, perhaps a negation, became one that the order can lack."""
        for change in filter(changes.is_of_a_short_unknown_word, reading.changes):
            tried = [it._replace(meant="") if it is change else it for it in reading.changes]
            if self._readings(lattice, changes, tried, deadline, attrgetter("cost"), math.inf):
                return True
        return False

    def _distinct(self, readings: Iterable[_Reading]) -> Iterator[_Reading]:
        """The first of those that end the same sentences, and have the same names and values."""
        seen, values, units = set(), self._words.values, self._words.units
        for reading in readings:
            meant = {letters_of(it) for change in reading.changes for it in change.meant.split()}
            told = {units.get(it, it) for it in meant if it in values or it in units}
            names = tuple(it.value for it in reading.path.names)
            key = (frozenset(completed(reading.path.state)), frozenset(told), names)
            if key not in seen:
                seen.add(key)
                yield reading

    def _candidate(self, reading: _Reading, search: Search) -> Candidate | None:
        transcript = search.lattice.transcript
        for keeps_gaps in (True, False):
            text = self._wording.write(reading.path, transcript, keeps_gaps)
            if meaning := search.understand_candidate(text):
                mended = (
                    (
                        " ".join(token.text for token in transcript.tokens[it.first : it.stop]),
                        it.meant,
                    )
                    for it in reading.changes
                )
                return Candidate(text, meaning, reading.path, mended=tuple(mended))
        return None

    def _is_allowed(
        self, candidate: Candidate, reading: _Reading, lattice: Lattice, size: int
    ) -> bool:
        meaning = candidate.meaning
        # The words of the user's own sentence are as good as a name.
        if meaning.is_custom or self._refusals.refuse(candidate, lattice):
            return False
        heard = {it.value.lower() for it in lattice.names}
        if not {meaning.slot(it) for it in ("name", "area", "floor")} <= heard | {""}:
            return False
        if _is_harmless(meaning.intent):
            return True
        return _is_fit_for_orders(reading, size) and not self._is_costly(meaning, lattice)

    def _is_rivalled(self, chosen: Candidate, readings: Sequence[_Reading], search: Search) -> bool:
        """`readings` start with the chosen one. Too many to try count as a rival."""
        is_question = asks_only(chosen.meaning.intent)
        _, *others = self._distinct(readings)
        for reading in others[: 2 * _MOST_TRIED]:
            intents = {it.intent for it in completed(reading.path.state)}
            is_reworded = reading.changes != readings[0].changes
            if is_reworded and chosen.meaning.intent not in intents and not is_question:
                return True
            rival = self._candidate(reading, search)
            if rival and rival.meaning != chosen.meaning:
                is_outranked = is_question and self._is_costly(rival.meaning, search.lattice)
                if not is_outranked or reading.path.doubt < chosen.path.doubt:
                    return True
        return len(others) > 2 * _MOST_TRIED

    def _is_costly(self, meaning: Meaning, lattice: Lattice) -> bool:
        return self._refusals.risk(meaning, lattice) is Risk.COSTLY


def _is_harmless(intent: str) -> bool:
    return asks_only(intent) or intent == "HassNevermind"


def _hides_a_change(left: Change, right: Change) -> bool:
    """A word that is added or dropped beside a changed one would get around that one's limits."""
    is_whole_word = (it.first == it.stop or not it.meant for it in (left, right))
    return left.stop == right.first and any(is_whole_word)


def _is_fit(reading: _Reading, size: int) -> bool:
    goals = completed(reading.path.state)
    return any(_is_harmless(it.intent) for it in goals) or _is_fit_for_orders(reading, size)


def _is_fit_for_orders(reading: _Reading, size: int) -> bool:
    # A word alone has no other words to confirm it, so no edit of it counts as half.
    is_alone = len(reading.path.kept) == 1
    cost = 2 * reading.edits if is_alone else reading.path.doubt
    return cost <= size * _FOR_ORDERS and all(it.is_fit_for_orders for it in reading.changes)


def _names_a_way_in(lattice: Lattice) -> bool:
    types = (it for name in lattice.names for it in lattice.transcript.types_of(name.value))
    return any(risk_of("", it.domain, it.device_class, False) is Risk.COSTLY for it in types)
