"""Simplified and traditional characters, from OpenCC's data.

OpenCC's converter to traditional characters takes 43 MB. These tables hold the same choices for
single characters, and only those words that are exceptions to them. No conversion here changes
the length of a text, so a position means the same before and after.
"""

import mmap
import re
import struct
from array import array
from collections.abc import Iterator
from enum import Enum, auto

from .sounds import HAN, package_folder

_LONGEST_WORD = 4
_BUCKETS = 127
# Both are simplified characters too, but only in a few words.
_IN_BOTH_SCRIPTS = "乾著"
_SIMPLIFIED_WORDS = re.compile("乾[隆坤]|著[名作称稱者述]|[显顯名原土巨卓专專编編]著")


class Script(Enum):
    SIMPLIFIED = auto()
    TAIWAN = auto()
    HONG_KONG = auto()


def _dictionary_values(name: str) -> Iterator[str]:
    """The values of an OpenCC dictionary, each key's usual value first.

    After a 19-byte header and a trie of the keys, an .ocd2 file has the number of keys, the size
    of the values, the values with a NUL after each, and then a table of small numbers.
    """
    path = package_folder("opencc") / "clib/share/opencc" / f"{name}.ocd2"
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        end = len(data)
        while data[end - 1] < 0x80:
            end -= 1
        for start in range(19 + 8, end, 4):
            if struct.unpack_from("<I", data, start - 4)[0] == end + 1 - start:
                while start < end:
                    value = data[start : data.find(b"\0", start)]
                    start += len(value) + 1
                    yield value.decode()
                return
    raise ValueError(f"OpenCC's {name}.ocd2 has an unknown format: install opencc 1.4")


def _character_table(config: str) -> "array[int]":
    """What an OpenCC converter does to each character alone, as a table for str.translate."""
    import opencc

    converter = opencc.OpenCC(config)
    table = array("H", range(HAN.stop))
    for start in HAN[::256]:
        codes = range(start, start + 256)
        converted = converter.convert(" ".join(map(chr, codes))).split(" ")
        for code, character in zip(codes, converted, strict=True):
            if len(character) == 1 and ord(character) in HAN:
                table[code] = ord(character)
    return table


class Scripts:
    """Converts between the scripts, and folds both into one for comparing."""

    def __init__(self) -> None:
        self._simplified = _character_table("t2s")
        self._simplified[ord("著")] = ord("着")
        for code in HAN:
            self._simplified[code] = self._simplified[self._simplified[code]]
        # Home Assistant's Hong Kong sentences use Taiwan's forms too (啟, 溫, 裡).
        taiwan = _character_table("t2tw")

        self._traditional = array("H", range(HAN.stop))
        self._only_simplified = bytearray(HAN.stop)
        characters = "".join(_dictionary_values("STCharacters"))
        for character in reversed(characters):
            if ord(character) in HAN:
                simplified = self._simplified[ord(character)]
                self._traditional[simplified] = taiwan[ord(character)]
                self._only_simplified[simplified] = True
        for character in characters:
            if ord(character) in HAN:
                self._only_simplified[taiwan[ord(character)]] = False
        # OpenCC prefers the formal 臺 and the surname 鍾, which commands do not use.
        self._traditional[ord("台")] = ord("台")
        self._traditional[ord("钟")] = ord("鐘")

        self._folded = array("H", self._simplified)
        for code in range(0x250):
            if len(lower := chr(code).lower()) == 1:
                self._folded[code] = ord(lower)
        self._words = self._read_exceptions(taiwan)

    def _read_exceptions(self, taiwan: "array[int]") -> list[str]:
        """The words that single characters get wrong, as " 面包=麵包", by first character."""
        buckets = [""] * _BUCKETS
        for phrase in _dictionary_values("STPhrases"):
            if 1 < len(phrase) <= _LONGEST_WORD:
                word = phrase.translate(self._simplified)
                traditional = phrase.translate(taiwan).replace("臺", "台")
                if traditional != word.translate(self._traditional):
                    buckets[ord(word[0]) % _BUCKETS] += f" {word}={traditional}"
        return buckets

    def fold(self, text: str) -> str:
        """`text` in simplified characters and lower case."""
        return text.translate(self._folded)

    def convert(self, text: str, script: Script | None) -> str:
        """`text` in `script`; unchanged unless it has a character that the script lacks."""
        if script is None:
            return text
        plain = text.translate(self._simplified)
        if script is Script.SIMPLIFIED:
            if all(old in (new, *_IN_BOTH_SCRIPTS) for old, new in zip(text, plain, strict=True)):
                return text
            converted = list(plain)
            for word in _SIMPLIFIED_WORDS.finditer(text):
                for at in range(*word.span()):
                    if text[at] in _IN_BOTH_SCRIPTS:
                        converted[at] = text[at]
            return "".join(converted)
        # 着 is Cantonese for "turn on".
        native = "着" if script is Script.HONG_KONG else ""
        if not any(ord(c) in HAN and self._only_simplified[ord(c)] for c in set(text) - {native}):
            return text
        return "".join(
            new if old == simplified and old != native else old
            for old, simplified, new in zip(text, plain, self._to_traditional(plain), strict=True)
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
