"""Simplified and traditional characters, from OpenCC's data.

No conversion changes the length of a text, so a position means the same before and after.
"""

import re
from array import array
from enum import Enum, auto
from functools import cache, cached_property

from ....text.languages import is_traditional
from .installed import opencc_entries
from .sounds import HAN

_LONGEST_WORD = 4
_BUCKETS = 127
# These are simplified characters too, but only in a few words.
_IN_BOTH_SCRIPTS = "乾著吒"
_SIMPLIFIED_WORDS = re.compile("哪吒|乾[隆坤]|著[名作称稱者述]|[显顯名原土巨卓专專编編]著")
# OpenCC takes these for simplified characters, but Taiwan or Hong Kong writes them too.
_ALSO_TRADITIONAL = "床峰群秘痴灶粽羡晒痒霉虱肴凄昵着"
# In Cantonese these are 係, "is", and 着, "turn on".
_CANTONESE = re.compile("系(?![統列])|(?<![開關鎖])著(?![名作])")


class Script(Enum):
    SIMPLIFIED = auto()
    TAIWAN = auto()
    HONG_KONG = auto()


def _character_table(dictionary: str) -> "array[int]":
    """Each character's usual value in an OpenCC dictionary, as a table for str.translate."""
    table = array("H", range(HAN.stop))
    for key, (value, *_) in opencc_entries(dictionary):
        if _is_han(key) and _is_han(value):
            table[ord(key)] = ord(value)
    return table


def _is_han(character: str) -> bool:
    return len(character) == 1 and ord(character) in HAN


class Scripts:
    """Converts between the scripts, and folds both into one for comparing."""

    def __init__(self) -> None:
        # Home Assistant's Hong Kong sentences use Taiwan's forms too (啟, 溫, 裡).
        self._taiwan = taiwan = _character_table("TWVariants")
        self._simplified = _character_table("TSCharacters")
        self._simplified[ord("著")] = ord("着")
        self._simplified[ord("枱")] = ord("台")
        self._traditional = array("H", taiwan)
        self._only_simplified = bytearray(HAN.stop)
        for key, values in opencc_entries("STCharacters"):
            forms = [value.translate(taiwan) for value in values if _is_han(value)]
            if _is_han(key) and forms:
                self._traditional[ord(key)] = ord(forms[0])
                self._only_simplified[ord(key)] = key not in (*values, *forms)
        # OpenCC prefers the formal 臺 and the surname 鍾, which commands do not use.
        self._traditional[ord("钟")] = ord("鐘")
        self._traditional[ord("台")] = ord("台")

        for code in HAN:
            self._simplified[code] = self._simplified[self._simplified[code]]
        self._folded = array("H", self._simplified)
        for code in range(0x250):
            if len(lower := chr(code).lower()) == 1:
                self._folded[code] = ord(lower)

    @cached_property
    def _words(self) -> list[str]:
        """OpenCC's words as " 面包=麵包", by first character. Only traditional text needs them.

        Words with no exception count too: without 打开, the 开吊 of 打开吊扇 would be 開弔.
        """
        buckets = [""] * _BUCKETS
        for word, (phrase, *_) in opencc_entries("STPhrases"):
            if 1 < len(word) == len(phrase) <= _LONGEST_WORD:
                traditional = phrase.translate(self._taiwan).replace("臺", "台")
                buckets[ord(word[0]) % _BUCKETS] += f" {word}={traditional}"
        return buckets

    def fold(self, text: str) -> str:
        """`text` in simplified characters and lower case."""
        return text.translate(self._folded)

    def is_written_in(self, text: str, script: Script) -> bool:
        """Whether `text` is rather in `script` than in the other one.

        One character is no proof: names such as 陈昇 and 陶喆 have some that OpenCC would change.
        """
        simplified = sum(map(self._is_only_simplified, text))
        traditional = sum(map(self._is_only_traditional, text))
        if script is Script.SIMPLIFIED:
            return traditional <= simplified
        return simplified <= traditional

    def _is_only_simplified(self, character: str) -> bool:
        has_other_form = _is_han(character) and self._only_simplified[ord(character)]
        return bool(has_other_form) and character not in _ALSO_TRADITIONAL

    def _is_only_traditional(self, character: str) -> bool:
        has_other_form = character != character.translate(self._simplified)
        return has_other_form and is_traditional(character)

    def convert(self, text: str, script: Script) -> str:
        plain = text.translate(self._simplified)
        if script is Script.SIMPLIFIED:
            converted = list(plain)
            for word in _SIMPLIFIED_WORDS.finditer(text):
                for at in range(*word.span()):
                    if text[at] in _IN_BOTH_SCRIPTS:
                        converted[at] = text[at]
            return "".join(converted)
        traditional = self._to_traditional(plain)
        if script is Script.HONG_KONG:
            traditional = _CANTONESE.sub(lambda at: "係" if at[0] == "系" else "着", traditional)
        return "".join(
            new if old == simplified else old
            for old, simplified, new in zip(text, plain, traditional, strict=True)
        )

    def _to_traditional(self, text: str) -> str:
        converted = ""
        while (start := len(converted)) < len(text):
            bucket = self._words[ord(text[start]) % _BUCKETS]
            for length in range(_LONGEST_WORD, 1, -1):
                word = text[start : start + length]
                if word.isalpha() and (traditional := bucket.partition(f" {word}=")[2]):
                    converted += traditional[: len(word)]
                    break
            else:
                converted += text[start].translate(self._traditional)
        return converted


@cache
def load_scripts() -> Scripts:
    return Scripts()
