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
    has_evidence: bool = True
    """False if the faint words at the start are in the speech, so that they prove nothing."""


class _Place(NamedTuple):
    offset: int
    start_ms: int
    end_ms: int
    speaker: str | None


def splits(text: str, words: Sequence[Word], hearing: Hearing) -> Iterator[Split]:
    """The ways to take talk off the ends: by the vendor's labels, then the longest by level."""
    places = _places(text, words)
    offsets = [*(place.offset for place in places), len(text)]

    def split(first: int, stop: int, has_evidence: bool) -> Split:
        start, end = offsets[first], offsets[stop]
        speech = text[start:end].rstrip(" ,，、")
        return Split(text[:start], speech, text[end:], places[stop - 1].end_ms, has_evidence)

    before = sum(it.end_ms < hearing.loud_start_ms + _SLACK_MS for it in places)
    loud = sum(it.start_ms < hearing.loud_end_ms - _SLACK_MS for it in places)
    labels = {None, *(it.speaker for it in places[before:loud])}
    own = [at for at, it in enumerate(places) if it.speaker in labels]
    if before < loud and own[-1] - own[0] + 1 < len(places):
        yield split(own[0], own[-1] + 1, True)
    if _is_faint_talk(places[:before], hearing):
        soft = sum(it.start_ms < hearing.speaker_end_ms for it in places)
        longest = min(len(places), soft + _MOST_SOFT_WORDS)
        for first in range(max(before - _MOST_FIRST_WORDS, 0), min(before + 1, len(places))):
            for stop in range(longest, max(loud, first + 1) - 1, -1):
                yield split(first, stop, first > 0)


def _is_faint_talk(places: Sequence[_Place], hearing: Hearing) -> bool:
    faint = [it for it in places if hearing.is_faint(it.start_ms, it.end_ms)]
    faint_ms, all_ms = (sum(it.end_ms - it.start_ms for it in each) for each in (faint, places))
    return faint_ms >= max(_LEAST_TALK_MS, all_ms / 2)


def _places(text: str, words: Sequence[Word]) -> list[_Place]:
    """Where each word is in the text. Empty unless they make up the whole text, and have times."""
    places, at = [], 0
    for word in words:
        if _has_words(spelling := word.text.strip()):
            found = text.find(spelling, at)
            if found < 0 or word.start_ms is None or word.end_ms is None:
                return []
            if _has_words(text[at:found]):
                return []
            places.append(_Place(found, word.start_ms, word.end_ms, word.speaker))
            at = found + len(spelling)
    return [] if _has_words(text[at:]) else places


def _has_words(text: str) -> bool:
    return any(map(str.isalnum, text))
