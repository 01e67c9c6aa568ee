"""English numbers in words."""

from ....text.numerals import ENGLISH_NUMBER, ORDINALS, read_english
from ..writing import Writing


class OwnWriting(Writing):
    number_words = rf"{ENGLISH_NUMBER}|(?:{'|'.join(ORDINALS)})(?![a-z])"

    def read_number(self, words: str) -> str | None:
        return ORDINALS.get(words) or read_english(words)
