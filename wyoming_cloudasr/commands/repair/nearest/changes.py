"""The ways in which a text's words may have been misheard."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from ...grammar.templates import symbols_of
from ..distance import edits, is_spelled, is_vowel, letters_of, near, sound_edits
from ..lattice import Lattice
from ..pieces import Piece, Role
from ..wording import Step
from ..words import SHORT, Words
from .limits import Swap

_MOST_JOINED = 3
_LONGEST_NEGATION = 4
"""In letters. A longer one is seldom near a word that an order can lack."""
_UNITS = {"h": "hours", "m": "minutes", "mn": "minutes", "min": "minutes"}
_UNITS |= {"s": "seconds", "sec": "seconds"}
_NEXT_UNIT = {"hours": "minutes", "minutes": "seconds"}


class Change(NamedTuple):
    """The tokens from `first` up to `stop` are read as `meant`. Either may be nothing."""

    first: int
    stop: int
    meant: str
    edits: int
    cost: int
    """In half letters: an edit that sounds alike costs one, and any other two."""
    is_fit_for_orders: bool = False

    @property
    def piece(self) -> Piece:
        step = Step(symbols_of(self.meant), self.meant)
        return Piece(self.first, self.stop, Role.WORD, step, self.cost, is_respelled=True)


class Changes:
    """The changes for one text. Names and numbers are never among them."""

    def __init__(self, lattice: Lattice, words: Words) -> None:
        self._words = words
        self._transcript = lattice.transcript
        self._tokens = tokens = lattice.transcript.tokens
        self._letters = [letters_of(token.text) for token in tokens]
        fixed = {at for it in lattice.names for at in range(it.first, it.stop)}
        self._numbers = {at for at, token in enumerate(tokens) if token.is_number} - fixed
        loose = {at for at, it in enumerate(self._letters) if it} - fixed - self._numbers
        self._free = {at for at in loose if is_spelled(self._letters[at])}
        self._characters = loose - self._free
        self._names = [name for it in lattice.transcript.catalogs for name in it.index.keys]
        covered = {at for it in lattice.leftovers for at in range(it.first, it.stop)}
        self.unknown = {at for at in loose - covered if self._letters[at] not in words.forms}
        """The tokens that are in no sentence."""

    def is_of_known_words(self, change: Change) -> bool:
        """Whether it adds a word, or edits one that some sentence has."""
        return bool(change.edits) and self.unknown.isdisjoint(range(change.first, change.stop))

    def is_of_a_short_unknown_word(self, change: Change) -> bool:
        is_short = len(self._heard(change.first, change.stop)) <= _LONGEST_NEGATION
        return is_short and bool(change.edits) and not self.is_of_known_words(change)

    def plausible(self) -> Iterator[Change]:
        """Those that may make a question. Fewer are fit for an order."""
        for first, stop in self._spans():
            heard = self._heard(first, stop)
            for meant, count in near(heard, self._words.spelled, max(2, (len(heard) + 1) // 2)):
                is_inside = self._is_inside(first - 1, stop)
                swap = Swap(self._letters[first:stop], meant, count, is_inside, self._words)
                # What is as near to a name may be that name, misheard.
                reach = min(count, len(heard) - 1)
                if swap.is_fit_for_questions() and not (count and near(heard, self._names, reach)):
                    is_fit = swap.is_fit_for_orders() and not (count and self._is_compound(stop))
                    yield from self._changes(first, stop, meant, is_fit)
        for at in sorted(self._free):
            # The second half of a word may have been written as a number: "per cento".
            if at + 1 in self._numbers and (joined := self._heard(at, at + 2)) in self._words.forms:
                yield from self._changes(at, at + 2, joined, is_fit=True)
            yield from self._units(at)
            yield from self._splits(at)
            if self._letters[at] in self._words.small and self._is_inside(at - 1, at + 1):
                # No order loses a word: even a small one may be the "too" of "too bright".
                yield Change(at, at + 1, "", 1, 2)
        for at in sorted(self._characters):
            yield from self._homophones(at)
        for at in range(len(self._tokens)):
            if self._is_inside(at - 1, at):
                yield from self._additions(at, self._words.small, is_fit=True)

    def openings(self) -> Iterator[Change]:
        """An unknown first word as a short word with the same last consonant: "here's" as "is"."""
        heard, words = self._letters[0], self._words
        if 0 in self._free and heard not in words.forms and heard not in words.others:
            for meant in words.short:
                if meant[-1] == heard[-1] and not is_vowel(meant[-1]):
                    yield from self._changes(0, 1, meant, is_fit=False)

    def rivals(self, chosen: Sequence[Change], margin: int) -> Iterator[Change]:
        """What else the changed words may have been, safe or not."""
        for change in chosen:
            if not change.cost:
                continue
            if change.first == change.stop:
                yield from self._additions(change.first, self._words.short, is_fit=False)
                continue
            if " " in change.meant:
                yield from self._splits(change.first)
            if change.first in self._characters:
                yield from self._homophones(change.first)
            own = letters_of(change.meant)
            for first, stop in self._spans():
                if first < change.stop and change.first < stop:
                    heard = self._heard(first, stop)
                    for meant, count in near(heard, self._words.spelled, change.edits + margin):
                        longest = max(len(heard), len(meant))
                        is_near = count <= max(2, change.edits + 1, longest // 3)
                        # The plural of a noun is no rival of a nearer singular.
                        is_plural = meant in self._words.nouns and meant.startswith(own)
                        if is_near and not (is_plural and count > change.edits):
                            yield from self._changes(first, stop, meant, is_fit=False)

    def _homophones(self, at: int) -> Iterator[Change]:
        """A character as another of the same sound, unless either may name a device."""
        heard, words, language = self._letters[at], self._words, self._transcript.language
        if heard in (*language.endings.refusing, *language.names.never_misheard, *words.switching):
            return
        sounds = language.writing.sounds_of(heard)
        alike = {it for sound in sounds for it in words.by_sound.get(sound, ())}
        for meant in sorted(alike - words.switching - words.amounts - {heard}):
            if language.writing.sound_distance(heard, meant) == 0:
                for form in words.forms[meant]:
                    yield Change(at, at + 1, form, 1, 1, is_fit_for_orders=True)

    def _changes(self, first: int, stop: int, meant: str, is_fit: bool) -> Iterator[Change]:
        heard = self._heard(first, stop)
        count = edits(heard, meant)
        cost = count + min(count, sound_edits(heard, meant))
        written = self._transcript.folded[self._tokens[first].start : self._tokens[stop - 1].end]
        for form in self._words.forms[meant]:
            if form.rstrip("'") != written:
                # The accent of a last letter is an ending too: "apagué" reports, "apague" orders.
                is_inflected = not count and form.rstrip("'")[-1] != written[-1]
                is_safe = not is_inflected or meant in self._words.nouns
                yield Change(first, stop, form, count, max(cost, 1), is_fit and is_safe)

    def _units(self, at: int) -> Iterator[Change]:
        """The "h" and the "m" of "3h10m", and the minutes that "3h10" leaves out."""
        if at - 1 not in self._numbers:
            return
        heard, units = self._letters[at], self._words.unit_for
        slot = self._words.units.get(heard) or self._abbreviated(at)
        if slot in units and heard not in self._words.units:
            yield Change(at, at + 1, units[slot], 0, 0, is_fit_for_orders=True)
        is_last = at + 2 == len(self._tokens) and at + 1 in self._numbers
        word = units.get(_NEXT_UNIT.get(slot, ""))
        if word and is_last and re.fullmatch("[0-5][0-9]", self._tokens[-1].text):
            yield Change(at + 2, at + 2, word, 0, 0, is_fit_for_orders=True)

    def _abbreviated(self, at: int) -> str:
        """The slot that a symbol stands for, or some letters of its word as in "2u" and "2 Std"."""
        heard = self._letters[at]
        if heard in _UNITS:
            return _UNITS[heard]
        # Apart from the number, one or two letters are rather a word: "5 o 6" is "5 or 6".
        is_word = len(heard) < SHORT and self._transcript.gap_before(at)
        if is_word or len(heard) > SHORT or heard in self._words.others:
            return ""
        units = self._words.unit_for
        return next((slot for slot in units if re.match(".*".join(heard), units[slot])), "")

    def _splits(self, at: int) -> Iterator[Change]:
        """Two words that were written as one. One of them may only sound right."""
        heard, forms = self._letters[at], self._words.forms
        for cut in range(2, len(heard) - 1) if at in self.unknown else ():
            if heard[:cut] not in forms and heard[cut:] not in forms:
                continue
            for halves in product(self._alike(heard[:cut]), self._alike(heard[cut:])):
                count = sum(it.count for it in halves)
                is_fit = all(it.is_fit_for_orders() for it in halves)
                is_fit &= not (count and self._is_compound(at + 1))
                for written in product(*(forms[it.meant] for it in halves)):
                    yield Change(at, at + 1, " ".join(written), count, count + 1, is_fit)

    def _alike(self, heard: str) -> list[Swap]:
        most = 0 if heard in self._words.forms or len(heard) < SHORT else 2
        found = (
            it for it in near(heard, self._words.spelled, most) if not sound_edits(heard, it[0])
        )
        swaps = (Swap([heard], meant, count, False, self._words) for meant, count in found)
        return [it for it in swaps if it.is_fit_for_questions()]

    def _additions(self, at: int, words: Iterable[str], is_fit: bool) -> Iterator[Change]:
        for word in words:
            yield from (Change(at, at, it, 1, 2, is_fit) for it in self._words.forms[word])

    def _is_compound(self, at: int) -> bool:
        """A number in two parts. After a misheard word, one may be a word too: "for 5" as 45."""
        digits = at in self._numbers and self._tokens[at].digits
        return bool(digits and re.fullmatch("[2-9][1-9]", digits))

    def _is_inside(self, before: int, after: int) -> bool:
        """Whether there are tokens at both places, and neither is a number."""
        is_between = before >= 0 and after < len(self._tokens)
        return is_between and self._numbers.isdisjoint((before, after))

    def _spans(self) -> Iterator[tuple[int, int]]:
        for first in sorted(self._free):
            for stop in range(first + 1, first + _MOST_JOINED + 1):
                if stop - 1 not in self._free:
                    break
                yield first, stop

    def _heard(self, first: int, stop: int) -> str:
        return "".join(self._letters[first:stop])
