"""Which heard words may be taken for a word of a sentence.

These rules keep negations, tenses and opposites in languages for which we have no word list.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..distance import edits, near, sound_edits
from ..words import SHORT, Words

_LONG = 7
"""A word of this many letters is rarely one edit from another word."""


@dataclass(frozen=True)
class Swap:
    """The letters of some heard words, and of the word that they may have been."""

    parts: Sequence[str]
    meant: str
    count: int
    """The edits between them."""
    is_inside: bool
    """Whether other words stand on both sides, and neither is a number."""
    words: Words

    @cached_property
    def heard(self) -> str:
        return "".join(self.parts)

    def is_fit_for_questions(self) -> bool:
        words, heard, meant = self.words, self.heard, self.meant
        if not self.count or {heard, meant} <= words.small:
            return True
        if self.count > max(1, max(len(heard), len(meant)) // 2) or self.count == len(heard):
            return False
        if not (words.others.isdisjoint(self.parts) and words.amounts.isdisjoint(self.parts)):
            return False
        # Many languages negate with a prefix, or with a short word beside the verb.
        is_negated = heard.endswith(meant) or not words.in_commands.issuperset(self._needless())
        return not (is_negated or meant in words.amounts)

    def is_fit_for_orders(self) -> bool:
        """For a swap that is fit for questions."""
        words, heard, meant, count = self.words, self.heard, self.meant, self.count
        if not count:
            return True
        is_known = all(it in words.forms for it in self.parts)
        sounds_alike = count <= 2 and not sound_edits(heard, meant)
        if meant in words.small:
            # Beside a number, such a word tells "to 20" from "by 20".
            is_alike = heard in words.small or (sounds_alike and not is_known)
            return is_alike and count == 1 and self.is_inside
        # A longer word may hold a negation, and a shorter one may lack the "un" of "unlock".
        is_cut = meant.endswith(heard) and meant not in words.nouns
        is_resized = len(heard) > len(meant) + 1 or is_cut or self._has_a_prefix()
        if is_resized or any(self._needless()) or self._has_a_word_and_more():
            return False
        if len(heard) <= SHORT and (len(heard) < SHORT or meant in words.nouns or not sounds_alike):
            return False
        if _differs_in_ending(heard, meant):
            # A verb's ending tells an order from a report, and verbs stand first or last.
            is_noun = meant in words.nouns or meant in words.values or meant in words.units
            if not is_noun and heard.removeprefix(meant) in words.order_endings:
                return True
            if is_known and meant in words.switching:
                return False  # One fan is not all the fans of a room.
            return count <= 2 if is_noun else count == 1 and self.is_inside
        # Nor is an ending changed by way of another form, as "apagó" into "apague".
        verbs = (it for it, _ in near(heard, words.spelled, count) if it not in words.nouns)
        if is_known or any(_differs_in_ending(heard, it) for it in verbs):
            return False
        if meant in words.switching:
            # It may say which devices are meant, and then it is nearly as good as a name.
            return sounds_alike or (count == 1 and len(meant) >= _LONG)
        has_other_start = sound_edits(heard[0], meant[0]) and len(meant) < _LONG - 1
        return sounds_alike or (not has_other_start and 3 * count <= max(len(heard), len(meant)))

    def _has_a_prefix(self) -> bool:
        """Whether first letters are dropped, as the "de" of a misheard "deactivate"."""
        rests = ((at, self.heard[at:]) for at in range(1, self.count + 1))
        return any(at + edits(rest, self.meant) <= self.count for at, rest in rests)

    def _has_a_word_and_more(self) -> bool:
        """Whether a word was heard right, so that what is joined to it may be a negation."""
        whole = [*self.parts] if len(self.parts) > 1 else []
        whole += (self.heard[at:] for at in range(1, len(self.heard)))
        return any(len(it) > SHORT and it in self.words.forms for it in whole)

    def _needless(self) -> Iterator[str]:
        """The words that are dropped rather than joined, as the rest are as near without them."""
        parts = [*self.parts]
        for at, part in enumerate(parts if len(parts) > 1 else ()):
            if edits("".join(parts[:at] + parts[at + 1 :]), self.meant) <= self.count:
                yield part


def _differs_in_ending(heard: str, meant: str) -> bool:
    if heard[-1] == meant[-1] and not sound_edits(heard, meant):
        return False
    stem = min(len(heard), len(meant)) - 1
    return heard[:stem] == meant[:stem]
