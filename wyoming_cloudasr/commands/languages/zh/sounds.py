"""How Chinese characters sound, from pypinyin's data."""

import re
import unicodedata
from array import array
from functools import cache

from .installed import pinyin_entries

HAN = range(0x3400, 0xA000)

_ACCENTS = re.compile("(?<=[zcs])h|(?<=[aei]n)g$")
# Other characters' further readings are too rare to count: 台 can be read si, like 视.
_TWO_USUAL_READINGS = frozenset(
    "调长行重乐弹藏朝传都还地得的了着觉角校血薄露降率模色省宿系厦会便差参盛单给壳落没圈塞什提扎"
)
_TONE_MARKS = dict.fromkeys(map(ord, "\u0300\u0301\u0304\u030c"))


@cache
def blur(syllable: str) -> str:
    """One spelling for the syllables that accents merge: z/zh, c/ch, s/sh, n/l/r and -n/-ng."""
    return re.sub("^[nr]", "l", _ACCENTS.sub("", syllable))


class Sounds:
    """Each character's usual readings without tones, the commonest first."""

    def __init__(self) -> None:
        numbers = {"": 0}
        self._numbers = array("H", bytes(2 * len(HAN)))
        for code, pinyin in pinyin_entries():
            if code in HAN:
                toneless = unicodedata.normalize("NFD", pinyin).translate(_TONE_MARKS)
                readings = list(dict.fromkeys(toneless.split(",")))
                usual = ",".join(readings[: 2 if chr(code) in _TWO_USUAL_READINGS else 1])
                self._numbers[code - HAN.start] = numbers.setdefault(usual, len(numbers))
        self._readings = tuple(numbers)

    def readings(self, character: str) -> list[str]:
        if len(character) != 1 or ord(character) not in HAN:
            return []
        readings = self._readings[self._numbers[ord(character) - HAN.start]]
        return readings.split(",") if readings else []

    def distance(self, heard: str, meant: str) -> int:
        """For two characters that blur alike: 0 for homophones, 1 or 2 for less alike ones.

        An accent counts one, and so does a character's second reading.
        """
        return min(
            (first != second) + bool(first_rank or second_rank)
            for first_rank, first in enumerate(self.readings(heard))
            for second_rank, second in enumerate(self.readings(meant))
            if blur(first) == blur(second)
        )


@cache
def load_sounds() -> Sounds:
    return Sounds()
