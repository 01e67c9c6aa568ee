"""Chinese has no spaces, two scripts, numerals of its own and many homophones."""

from collections.abc import Sequence

from ....text.numerals import CHINESE_NUMBER, read_chinese, spell_numbers
from ..writing import Writing
from .script import Script, load_scripts
from .sounds import blur, load_sounds

_SCRIPTS = {"zh-TW": Script.TAIWAN, "zh-HK": Script.HONG_KONG}
# Not 四 and 十, which only an accent separates: 是号灯 may be either.
_NUMERALS = {f"{{{value}}}": spell_numbers(str(value)) for value in range(10) if value != 4}


class OwnWriting(Writing):
    separator = ""
    number_words = CHINESE_NUMBER
    needs_digits = True

    def __init__(self, tag: str) -> None:
        super().__init__(tag)
        self._script = _SCRIPTS.get(tag, Script.SIMPLIFIED)
        self._scripts = load_scripts()
        self._sounds = load_sounds()

    def fold(self, text: str) -> str:
        return self._scripts.fold(text)

    def read_number(self, words: str) -> str | None:
        return read_chinese(words)

    def is_in_script(self, text: str) -> bool:
        return self._scripts.is_written_in(text, self._script)

    def to_script(self, text: str) -> str:
        return self._scripts.convert(text, self._script)

    def sounds_of(self, key: str) -> Sequence[str]:
        return [blur(reading) for reading in self._sounds.readings(_NUMERALS.get(key, key))]

    def sound_distance(self, heard: str, meant: str) -> int:
        return self._sounds.distance(heard, _NUMERALS.get(meant, meant))
