"""Proposes texts in two ways, and picks the one to send."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, TypeAlias

from ..grammar.matcher import Grammar, Meaning
from ..languages.language import Language
from ..names.layout import Layout
from .lattice import Lattice
from .orders import Order, OrderReader
from .paths import Path
from .phrasing import Phrasing
from .pieces import Cue, Role
from .refusals import Candidate, Refusals
from .vocabulary import Vocabulary
from .wording import Wording, changes_of, whole_sentences
from .words import Words

Matcher: TypeAlias = Callable[[str], Meaning | None]


class Search(NamedTuple):
    """The readings of one text, before Home Assistant's matcher has seen any."""

    lattice: Lattice
    understand: Matcher
    understand_candidate: Matcher
    """The same but quicker, for a text with no skip word that should match without a wildcard."""
    starts: Sequence[Path]
    """The paths that start a sentence in the words that were said."""
    sentences: Sequence[Path]
    """Those of them that are whole, with the fewest changes first."""
    listed: Sequence[Path]
    """The paths through the words of orders, however far they get."""
    orders: Sequence[tuple[Order, Path]]

    @property
    def has_readings(self) -> bool:
        return bool(self.sentences or self.orders)


class Proposer:
    def __init__(
        self,
        grammar: Grammar,
        language: Language,
        vocabulary: Vocabulary,
        words: Words,
        layout: Layout,
    ) -> None:
        self.wording = Wording(grammar, language)
        self.refusals = Refusals(language, vocabulary, words, layout)
        self._knows_areas = layout.knows_areas
        self._reader = OrderReader(vocabulary, layout)
        self._phrasing = Phrasing(language, layout)

    def search(
        self, lattice: Lattice, understand: Matcher, understand_candidate: Matcher, deadline: float
    ) -> Search:
        starts = self.wording.paths(lattice, deadline)
        listed = self._reader.paths(lattice, deadline)
        orders = [
            (it, path)
            for path in listed
            if path.stop == lattice.length and path.kept
            for it in self._reader.orders(path, lattice.transcript)
        ]
        return Search(
            lattice,
            understand,
            understand_candidate,
            starts,
            whole_sentences(starts, lattice),
            listed,
            orders,
        )

    def best(self, search: Search) -> Candidate | None:
        """The user's own sentence, else the surer names, else the order that knows its device."""
        kept = self._as_said(search)
        if kept and kept.meaning.is_custom:
            return kept
        safe = (it for it in self.written(search) if not self.refusals.refuse(it, search.lattice))
        written = next(safe, None)
        if kept and written:
            is_kept_as_good = (
                kept.meaning == written.meaning
                or kept.path.doubt < written.path.doubt
                or (kept.path.cues in Cue.NOISE and not self._knows_areas)
            )
            return kept if is_kept_as_good else written
        return kept or written

    def _as_said(self, search: Search) -> Candidate | None:
        """The least changed sentence, if all that need no further change mean the same."""
        safe: list[Candidate] = []
        for path in search.sentences:
            if any(changes_of(it.path) < changes_of(path) for it in safe):
                continue
            text = self.wording.write(path, search.lattice.transcript)
            if meaning := search.understand_candidate(text):
                candidate = Candidate(text, meaning, path)
                if not self.refusals.refuse(candidate, search.lattice):
                    safe.append(candidate)
        return safe[0] if len({it.meaning for it in safe}) == 1 else None

    def written(self, search: Search) -> Iterator[Candidate]:
        """A sentence for the surest order that has one, once for each path that reads it so."""
        least_doubt = min((path.doubt for _, path in search.orders), default=0)
        surest = sorted((it for it in search.orders if it[1].doubt == least_doubt), key=_rank)
        for _, alike in groupby(surest, _rank):
            candidates = [
                Candidate(*sentence, path, order)
                for order, path in alike
                if (sentence := self._phrasing.write(order, search.understand_candidate))
            ]
            if candidates:
                if len({it.meaning for it in candidates}) == 1:
                    yield from candidates
                return


def _rank(reading: tuple[Order, Path]) -> tuple[int, int]:
    """A name before a kind of device, and a long name before a short one."""
    order, path = reading
    lengths = (it.stop - it.first for it in path.kept if it.role is Role.ENTITY)
    return order.target.pointing, -sum(lengths)
