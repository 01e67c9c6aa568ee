"""The home's names as a model's prompt, and the guard against their echo.

A prompted model answers noise with pieces of its prompt, and Home Assistant turns on a light that
is only named. Neither the text nor the voice detector can tell that from a person who says a
scene's name. The same model with no prompt can, since it has no names to copy.
"""

import asyncio
import re
from collections.abc import Awaitable, Callable, Sequence
from difflib import SequenceMatcher

from ..text.languages import code_of, guess_code
from ..text.silence import is_typical_of_silence
from ..text.syllables import units_of
from .events import Sentence
from .inline_names import names_within
from .job import Request

Hear = Callable[[Sequence[str]], Awaitable[list[Sentence]]]
"""Transcribes the same audio, prompted with these names."""
_Units = tuple[str, ...]

# Whisper reads 224 tokens of a prompt, at up to two a Chinese character. Groq takes 896 bytes.
_PROMPT_BYTES = 400
_CHINESE_CHARACTER_CODES = ("zh", "yue", "ja")
_LIST_MARK = re.compile(r"[,;.，；、。]")
_RECITED_ITEMS = 3
_STUCK_REPEATS, _LONGEST_REPEATED_UNITS = 4, 8
_LEAST_LIKENESS = 0.6
_LONGEST_COMPARED = 500


def prompt_names(request: Request) -> list[str]:
    """The names that fit in a prompt, the first in the request first."""
    # A Chinese prompt can make Whisper answer in Chinese, whatever was spoken.
    takes_any = not request.language or code_of(request.language) in _CHINESE_CHARACTER_CODES
    names = (name for name in request.names if takes_any or guess_code(name) != "zh")
    return names_within(names, _PROMPT_BYTES)


def prompt_of(names: Sequence[str]) -> str:
    """Never with example commands: noise would come back as one, which no guard could doubt."""
    if guess_code("".join(names)) == "zh":
        return "、".join(names) + "。"
    return ", ".join(names)


async def hear_without_echo(hear: Hear, names: Sequence[str]) -> list[Sentence]:
    """What was really said. A text that the names alone could explain is heard again without."""
    prompted = await hear(names)
    if not (names and prompted):
        return prompted
    text = _text_of(prompted)
    copied = await asyncio.to_thread(_copied_items, text, names)
    if len(copied) >= _RECITED_ITEMS and all(copied):
        return []
    if 2 * sum(copied) < len(copied) and not _is_stuck(units_of(text)):
        return prompted
    plain = await hear(())
    plain_text = _text_of(plain)
    if units_of(text) == await asyncio.to_thread(units_of, plain_text):
        return prompted
    if is_typical_of_silence(plain_text):
        return []
    return prompted if _is_respelling(text, plain_text) else plain


def _text_of(sentences: Sequence[Sentence]) -> str:
    return " ".join(sentence.text for sentence in sentences)[:_LONGEST_COMPARED]


def _copied_items(text: str, names: Sequence[str]) -> list[bool]:
    """Reads the text as a list, and tells of each item whether it is made of the names."""
    pieces: set[_Units] = set()
    endings: set[_Units] = set()
    for name in names:
        units = units_of(name)
        # One Chinese syllable says too little: a name with 开关 must not put 开灯 in doubt.
        shortest = min(2 if guess_code(name) == "zh" else 1, len(units))
        for end in range(1, len(units) + 1):
            pieces.update(units[start:end] for start in range(end - shortest + 1))
        endings.add(units[-1:])
    items = filter(None, map(units_of, _LIST_MARK.split(text)))
    return [_is_made_of(item, pieces, endings) for item in items]


def _is_made_of(item: _Units, pieces: set[_Units], endings: set[_Units]) -> bool:
    """A model also mixes its names (厨房 and the 灯 of 台灯), and adds fillers ("The Light")."""
    reached = {0}
    for end in range(1, len(item) + 1):
        if any(item[start:end] in pieces for start in reached) or (
            end - 1 in reached and is_typical_of_silence(item[end - 1])
        ):
            reached.add(end)
    return len(item) in reached or (len(item) - 1 in reached and item[-1:] in endings)


def _is_stuck(units: _Units) -> bool:
    return any(
        units[start : start + length * _STUCK_REPEATS]
        == units[start : start + length] * _STUCK_REPEATS
        for start in range(len(units))
        for length in range(1, _LONGEST_REPEATED_UNITS + 1)
    )


def _is_respelling(prompted: str, plain: str) -> bool:
    """Whether the prompt changed only the spelling. A word that it cost may have been "off"."""
    prompted_units, plain_units = units_of(prompted), units_of(plain)
    letters, plain_letters = "".join(prompted_units), "".join(plain_units)
    if len(plain_units) > len(prompted_units) and len(plain_letters) > len(letters) + 1:
        return False
    return SequenceMatcher(None, letters, plain_letters, False).ratio() >= _LEAST_LIKENESS
