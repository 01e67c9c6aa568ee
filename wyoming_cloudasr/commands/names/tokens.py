"""Cuts text into the tokens that are compared: numbers, and words or single characters."""

import re
import unicodedata
from functools import cache
from typing import NamedTuple

from ..languages.language import Language
from ..languages.writing import LETTER

_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x3000: 0x20, 0x2019: 0x27}
_ACCENT = re.compile(r"[\u0300-\u036f]")
_CAMEL_HUMP = re.compile("(?<=[a-z])(?=[A-Z])")
_DECIMAL = re.compile(r"\{([0-9]+(?:\.[0-9]+)?)\}")


class Token(NamedTuple):
    start: int
    end: int
    key: str
    """The same for every way to write it. A number's key is its digits in braces."""
    text: str
    """As it was written, but folded."""

    @property
    def is_number(self) -> bool:
        return self.key[0] == "{"

    @property
    def digits(self) -> str | None:
        """Its digits, if it is a plain number and no ordinal or time of day."""
        found = _DECIMAL.fullmatch(self.key)
        return found and found[1]

    @property
    def word(self) -> str:
        """Its key, but with an apostrophe: a name may lack one, but "we'll" is not "well"."""
        return self.text if "'" in self.text else self.key


def narrow(text: str) -> str:
    return text.translate(_NARROW)


def without_accents(text: str) -> str:
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _ACCENT.sub("", unicodedata.normalize("NFD", text)))


def fold(text: str, language: Language) -> str:
    """`text` in one width, script and case. Its length stays the same."""
    return language.writing.fold(narrow(text))


def split_tokens(text: str, language: Language) -> list[Token]:
    """The tokens of `text`. Spaces and punctuation lie between them."""
    folded = fold(text, language)
    pattern = _pattern(language.writing.number_words, language.writing.joins_words)
    tokens = []
    start = 0
    for end in (*(hump.start() for hump in _CAMEL_HUMP.finditer(text)), len(text)):
        for found in pattern.finditer(folded, start, end):
            key = _key(found, language)
            tokens.append(Token(*found.span(), _symbol_words(language).get(key, key), found[0]))
        start = end
    return tokens


@cache
def _pattern(number_words: str, joins_words: bool) -> re.Pattern[str]:
    word = f"{LETTER}+" if joins_words else f"{LETTER}+(?:'{LETTER}+)*"
    return re.compile(
        r"(?P<degrees>[℃℉]|°(?: ?[cf](?![a-z]))?)"
        r"|(?P<minus>(?<![a-z0-9])[-−](?=[0-9]))"
        rf"|(?P<words>{number_words})"
        r"|(?P<digits>[0-9]+(?:[.:,][0-9]+)*(?:(?:st|nd|rd|th)(?![a-z]))?)"
        # The last dot of "T.V." belongs to the name, unless it also ends the text.
        r"|(?<=(?<![a-z])[a-z]\.)(?P<initial>[a-z])\.(?=[^a-z])"
        rf"|{word}"
        r"|[^\W_]|[%&+]"
    )


@cache
def _symbol_words(language: Language) -> dict[str, str]:
    return {symbol: word for word, symbols in language.names.symbols.items() for symbol in symbols}


def _key(token: re.Match[str], language: Language) -> str:
    text = token[0]
    match token.lastgroup:
        case "degrees":
            return {"c": "℃", "f": "℉"}.get(text[-1], text)
        case "minus":
            return "-"
        case "digits":
            return f"{{{text}}}"
        case "words":
            return f"{{{language.writing.read_number(text) or text}}}"
        case "initial":
            return text[0]
    # Accents and apostrophes are not heard.
    return without_accents(text).replace("'", "") or text
