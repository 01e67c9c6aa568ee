"""Which of a vendor's words may be background talk. Only the vendor's own times count."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...audio.voice import Hearing
from ...providers.events import Word

_SLACK_MS = 160
"""How far a vendor's time for a word may lie from the loud part that it belongs to."""
_LEAST_TALK_MS = 400
_MOST_FIRST_WORDS = 3
_MOST_SOFT_WORDS = 14


class Split(NamedTuple):
    """A text as the speaker's words and the talk around them."""

    before: str
    speech: str
    after: str
    end_ms: int
    """Of the speech."""


def splits(text: str, words: Sequence[Word], hearing: Hearing) -> Iterator[Split]:
    """The ways to take talk off both ends, if some came before the speaker. Longest first."""
    places = _places(text, words)
    before = sum(end < hearing.loud_start_ms + _SLACK_MS for _, _, end in places)
    loud = sum(start < hearing.loud_end_ms - _SLACK_MS for _, start, _ in places)
    soft = sum(start < hearing.speaker_end_ms for _, start, _ in places)
    spans = [(start, end) for _, start, end in places[:before]]
    faint_ms = sum(end - start for start, end in spans if hearing.is_faint(start, end))
    if faint_ms < max(_LEAST_TALK_MS, sum(end - start for start, end in spans) / 2):
        return
    offsets = [*(offset for offset, _, _ in places), len(text)]
    for first in range(max(before - _MOST_FIRST_WORDS, 0), min(before + 1, len(places))):
        for stop in range(min(len(places), soft + _MOST_SOFT_WORDS), max(loud, first + 1) - 1, -1):
            start, end = offsets[first], offsets[stop]
            speech = text[start:end].rstrip(" ,，、")
            yield Split(text[:start], speech, text[end:], places[stop - 1][2])


def _places(text: str, words: Sequence[Word]) -> list[tuple[int, int, int]]:
    """Each word's offset in the text, start and end. Empty unless they make up the whole text."""
    places, at = [], 0
    for word in words:
        if _has_words(spelling := word.text.strip()):
            found = text.find(spelling, at)
            if found < 0 or word.start_ms is None or word.end_ms is None:
                return []
            if _has_words(text[at:found]):
                return []
            places.append((found, word.start_ms, word.end_ms))
            at = found + len(spelling)
    return [] if _has_words(text[at:]) else places


def _has_words(text: str) -> bool:
    return any(map(str.isalnum, text))
