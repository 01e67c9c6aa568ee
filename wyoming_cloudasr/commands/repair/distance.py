"""How far a heard word is from a meant one."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from ..languages.writing import LETTER
from ..names.tokens import without_accents

# Letters that are easily heard or spelled as each other, in the Latin and Cyrillic alphabets.
_ALIKE = "aeiouy bp dt fvw gkq csz mn аеиоуыэюяіє бп дт вф гк зс жш мн"
_BLUR = str.maketrans({letter: group[0] for group in _ALIKE.split() for letter in group})
_SPELLED = re.compile(f"{LETTER}+")
_REPEATED = re.compile(r"(.)\1+")


def letters_of(text: str) -> str:
    """`text` with no accents, spaces or marks. A vowel sign counts as a letter."""
    bare = without_accents(text)
    return bare if bare.isalpha() else "".join(filter(_is_letter, bare))


def is_spelled(letters: str) -> bool:
    """Whether it is a word of an alphabet. In other scripts, one edit is a whole other word."""
    return bool(_SPELLED.fullmatch(letters))


def is_vowel(letter: str) -> bool:
    return letter.translate(_BLUR) in "aа"


def edits(heard: str, meant: str) -> int:
    return Levenshtein.distance(heard, meant)


def near(heard: str, words: Sequence[str], most: int) -> list[tuple[str, int]]:
    """The `words` within `most` edits, each with its edits, the nearest first."""
    found = process.extract(
        heard, words, scorer=Levenshtein.distance, score_cutoff=most, limit=None
    )
    return [(word, int(count)) for word, count, _ in found]


def sound_edits(heard: str, meant: str) -> int:
    """The edits that remain if letters that sound alike, and doubled ones, count as one."""
    return edits(_blurred(heard), _blurred(meant))


@lru_cache(maxsize=2048)
def _blurred(letters: str) -> str:
    return _REPEATED.sub(r"\1", letters.translate(_BLUR))


def _is_letter(character: str) -> bool:
    return unicodedata.category(character)[0] in "LMN"
