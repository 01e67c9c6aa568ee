"""Keeps the words as they were said, and finds the sentence of the grammar that they are.

Only the spelling of names and numbers changes, and leftovers go. This needs no word of the
language but its leftovers, so it also reaches questions, triggers and custom sentences.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice, product
from typing import NamedTuple

from ..grammar.matcher import Grammar
from ..grammar.templates import AREA, FLOOR, NAME, NUMBER, symbols_of
from ..grammar.walker import Goal, State, completed
from ..languages.language import Language
from ..names.index import Match
from ..names.tokens import Token
from ..names.transcript import Transcript
from .lattice import Lattice
from .paths import Path, follow
from .pieces import Cue, Piece, Role, name_pieces

_MOST_SPELLINGS = 8
_SLOTS = {Role.ENTITY: NAME, Role.AREA: AREA, Role.FLOOR: FLOOR}
_WOULD_JOIN = re.compile("[A-Za-z]{2}|[0-9]{2}")


class Step(NamedTuple):
    """One step for the walker, and how to write it."""

    symbols: str
    written: str
    domains: frozenset[str] | None = None


class Wording:
    def __init__(self, grammar: Grammar, language: Language) -> None:
        self.walker = grammar.walker
        self._writing = language.writing
        self._forms: dict[str, str] = {}
        for symbol in sorted(grammar.alphabet):
            folded = language.writing.fold(symbol)
            self._forms[folded] = self._forms.get(folded, "") + symbol

    def paths(
        self,
        lattice: Lattice,
        deadline: float,
        more: Iterable[Piece] = (),
        may_keep: Callable[[Path, Piece], bool] | None = None,
        start: State | None = None,
    ) -> list[Path]:
        """Every path that starts a sentence, with `more` pieces than the text's own."""
        if not lattice.is_command_sized:
            return []
        transcript = lattice.transcript

        def admit(path: Path, piece: Piece) -> Path | None:
            if may_keep and not may_keep(path, piece):
                return None
            symbols, _, domains = step_of(piece, transcript)
            state = self.walker.step(path.state, symbols, domains)
            return path._replace(state=state) if state else None

        # Without a word that may be a part of the verb, another sentence could be left.
        verbs = [it for it in lattice.words if it.role is Role.ACTION]
        leftovers = (
            it
            for it in lattice.leftovers
            if it.value.cues is not Cue.SMALL
            or not any(verb.first <= it.first < verb.stop for verb in verbs)
        )
        pieces = (*self._words(transcript), *lattice.names, *leftovers, *more)
        return follow(Path(state=start or self.walker.start), pieces, admit, deadline)

    def goals(self, transcript: Transcript, deadline: float) -> set[Goal]:
        """The sentences without a wildcard that a text may be, just as it is written."""
        names = [it for it in name_pieces(transcript) if not it.is_respelled]
        lattice = Lattice(transcript, names)
        whole = whole_sentences(self.paths(lattice, deadline), lattice)
        return {goal for path in whole for goal in completed(path.state)}

    def write(self, path: Path, transcript: Transcript, keeps_gaps: bool = True) -> str:
        """`keeps_gaps` leaves words joined that were joined, with or without a hyphen."""
        text, last = "", None
        for piece in path.kept:
            if not (written := _written(piece, transcript)):
                continue
            if last and written not in "%°" and not text.endswith("'"):
                gap = _joint(last, piece, transcript) if self._writing.joins_words else None
                if gap is None or not (keeps_gaps or gap == "'"):
                    would_join = _WOULD_JOIN.match(text[-1] + written[0])
                    gap = " " if would_join else self._writing.separator
                text += gap
            text, last = text + written, piece
        return text

    def _words(self, transcript: Transcript) -> Iterator[Piece]:
        for at, token in enumerate(transcript.tokens):
            for step in self._steps(token, transcript.narrow[token.start : token.end]):
                yield Piece(at, at + 1, Role.WORD, step)

    def _steps(self, token: Token, written: str) -> Iterator[Step]:
        """A token as a number, and in each script that the grammar has for it."""
        if token.digits:
            yield Step(NUMBER, token.digits if self._writing.needs_digits else written)
        is_symbol = not (token.text[0].isalnum() or token.key == token.text)
        if is_symbol:
            written = token.key
        symbols = symbols_of(token.key if is_symbol else token.text)
        if symbols.isascii():
            yield from [Step(symbols, written)] if symbols else ()
            return
        forms = product(*(self._forms.get(symbol, symbol) for symbol in symbols))
        for form in sorted(map("".join, islice(forms, _MOST_SPELLINGS)), key=written.__ne__):
            yield Step(form, written if symbols_of(written) == form else form)


def step_of(piece: Piece, transcript: Transcript) -> Step:
    if piece.role is Role.WORD:
        step: Step = piece.value
        return step
    domains = frozenset(it.domain for it in transcript.types_of(piece.value) if it.domain)
    return Step(_SLOTS[piece.role], piece.value, domains if piece.role is Role.ENTITY else None)


def _joint(left: Piece, right: Piece, transcript: Transcript) -> str | None:
    """What joined two pieces as they were heard, unless a changed word has no use for it."""
    if not left.first < left.stop == right.first < right.stop:
        return None
    gap = transcript.gap_before(right.first)
    is_changed = [it.is_respelled and it.role is Role.WORD for it in (left, right)]
    is_elided = not (is_changed[0] or transcript.tokens[left.stop - 1].is_number)
    is_kept = {"-": True, "'": is_elided, "": not any(is_changed)}
    return gap if is_kept.get(gap) else None


def _written(piece: Piece, transcript: Transcript) -> str:
    written = step_of(piece, transcript).written
    if piece.role is Role.WORD:
        return written
    said = transcript.text[slice(*transcript.span_of(Match(piece.first, piece.stop, written)))]
    return said if said.lower() == written.lower() else written


def changes_of(path: Path) -> frozenset[float]:
    """The tokens that a path drops or respells. A fraction stands for each doubt of a name."""
    unchanged = (it for it in path.kept if not it.is_respelled)
    kept = {at for piece in unchanged for at in range(piece.first, piece.stop)}
    doubts = (it.first + 1 / (2 + step) for it in path.kept for step in range(it.doubt))
    return frozenset([*(at for at in range(path.stop) if at not in kept), *doubts])


def whole_sentences(paths: Iterable[Path], lattice: Lattice) -> list[Path]:
    """The paths that cover the text and end a sentence, those with the fewest changes first."""
    ends = (it for it in paths if it.stop == lattice.length and it.kept and not it.is_waiting)
    return sorted((it for it in ends if completed(it.state)), key=lambda it: len(changes_of(it)))
