"""How any language is written, as far as Unicode's rules for numbers tell."""

import re
from collections.abc import Iterator
from contextlib import suppress

from hassil.numbers import get_rbnf_engine
from unicode_rbnf import FormatPurpose
from unicode_rbnf.engine import RbnfError

from ..threads import paced
from .writing import LETTER, Writing

_CARDINALS, _ORDINALS = range(101), range(1, 13)
_LONGEST_ENDING = 4
# After a digit these are units, whatever an ordinal ends in.
_UNITS = ("h", "m", "s")
_GAPS = re.compile(r"[\s-]+")


class CommonWriting(Writing):
    """For a language with no `writing.py`. "Premier", "1er" and "1." are one ordinal."""

    joins_words = True

    def __init__(self, tag: str) -> None:
        super().__init__(tag)
        self._numbers: dict[str, str] = {}
        for value, words in self._spelled(_CARDINALS, FormatPurpose.CARDINAL):
            self._numbers.setdefault(words, str(value))
        for value, words in self._spelled(_ORDINALS, FormatPurpose.ORDINAL):
            endings = {words[-length:] for length in range(1, _LONGEST_ENDING + 1)} - {*_UNITS}
            for form in (words, *(f"{value}{it}" for it in (*endings, "º", "ª", "."))):
                self._numbers.setdefault(form, f"#{value}")
        if self._numbers:
            forms = map(_pattern, sorted(self._numbers, key=len, reverse=True))
            self.number_words = rf"(?:{'|'.join(forms)})(?!{LETTER}|[0-9])"

    def read_number(self, words: str) -> str | None:
        return self._numbers.get(_GAPS.sub(" ", words))

    def _spelled(self, values: range, purpose: FormatPurpose) -> Iterator[tuple[int, str]]:
        """Only whole words: with no spaces, a numeral may be a syllable of any other word."""
        for value in paced(values):
            # Some languages have no rules, or none for ordinals.
            with suppress(ValueError, RbnfError):
                spelled = get_rbnf_engine(self.tag).format_number(value, purpose)
                for text in spelled.text_by_ruleset.values():
                    words = _GAPS.sub(" ", self.fold(text))
                    if re.fullmatch(f"(?:{LETTER}| )+", words):
                        yield value, words


def _pattern(form: str) -> str:
    # A dot at the end of the text is a full stop.
    return _GAPS.pattern.join(map(re.escape, form.split())) + r"(?= \w)" * form.endswith(".")
