"""A text as words and Chinese syllables, so that either script and any homophone compare equal."""

import json
import re
import sys
import unicodedata
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

_HAN = range(0x4E00, 0xA000)
_UNIT = re.compile(r"[\u4e00-\u9fff]|[^\W_\u4e00-\u9fff]+")


def units_of(text: str) -> tuple[str, ...]:
    """Lower case, with no accents or tones. The first Chinese text blocks to load a table."""
    return tuple(
        _syllables()[ord(unit[0]) - _HAN.start] if ord(unit[0]) in _HAN else unit
        for unit in _UNIT.findall(_unaccented(text))
    )


def _unaccented(text: str) -> str:
    parts = unicodedata.normalize("NFKD", text.casefold())
    return "".join(part for part in parts if not unicodedata.category(part).startswith("M"))


@cache
def _syllables() -> list[str]:
    """Each character's usual reading. Importing pypinyin itself would keep 14 MB or more."""
    path = Path(str(distribution("pypinyin").locate_file("pypinyin/pinyin_dict.json")))
    readings = json.loads(path.read_bytes())
    usual = (readings.get(str(code), chr(code)).partition(",")[0] for code in _HAN)
    return [sys.intern(_unaccented(reading)) for reading in usual]
