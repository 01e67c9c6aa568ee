"""Soniox's tokens, which are pieces of words, and the sentence that they spell."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, zip_longest

from ...audio.speech import SpeechMeter
from ...text.joining import is_unspaced
from ..events import Sentence, Word
from ..message import Message

_LONGEST_TOKEN_MS = 500
_PAUSE_MS = 100


@dataclass(frozen=True)
class Token:
    text: str
    start_ms: int | None
    end_ms: int | None
    speaker: str | None
    is_final: bool
    is_spoken: bool
    is_in_target: bool
    """Part of the translation. So is speech that needed none."""

    @classmethod
    def read(cls, token: Message) -> "Token":
        status = token.text("translation_status")
        return cls(
            token.text("text") or "",
            token.number("start_ms"),
            token.number("end_ms"),
            token.label("speaker"),
            token.flag("is_final"),
            is_spoken=status != "translation",
            is_in_target=status in ("translation", "none"),
        )

    @property
    def has_letters(self) -> bool:
        return any(map(str.isalnum, self.text))


def text_of(tokens: Sequence[Token]) -> str:
    return "".join(token.text for token in _spaced(tokens)).strip()


def sentence_of(tokens: Sequence[Token], meter: SpeechMeter, final_ms: int) -> Sentence:
    """`final_ms` is how far the vendor has settled the audio, so no other word lies before it."""
    groups = _words_in(_spaced(tokens))
    words = tuple(
        _word(group, meter, (following[0].start_ms or 0) if following else final_ms)
        for group, following in zip_longest(groups, groups[1:])
    )
    start_ms, end_ms = (words[0].start_ms, words[-1].end_ms) if words else (None, None)
    return Sentence(text_of(tokens), start_ms, end_ms, words)


def _spaced(tokens: Sequence[Token]) -> list[Token]:
    """A new speaker's first token may come with no space before it."""
    spaced = list(tokens[:1])
    for before, token in pairwise(tokens):
        ends_in_mark = before.text.endswith((".", "?", "!", ","))
        lacks_space = ends_in_mark and token.speaker != before.speaker and token.text[0].isalpha()
        spaced.append(replace(token, text=f" {token.text}") if lacks_space else token)
    return spaced


def _words_in(tokens: Sequence[Token]) -> list[list[Token]]:
    """Each word's tokens, from its first letter to the marks after it."""
    words: list[list[Token]] = []
    last = " "
    for token in tokens:
        is_apart = any(edge.isspace() or is_unspaced(edge) for edge in (last, token.text[0]))
        if token.has_letters and (is_apart or not words):
            words.append([token])
        elif words:
            words[-1].append(token)
        last = token.text[-1]
    return words


def _word(tokens: Sequence[Token], meter: SpeechMeter, latest_ms: int) -> Word:
    """A token lasts 60 ms however long it was spoken, so the word's end is found in the audio."""
    first, last = tokens[0], next(token for token in reversed(tokens) if token.has_letters)
    if (end_ms := last.end_ms) is not None:
        latest_ms = min(latest_ms, end_ms + _LONGEST_TOKEN_MS)
        if latest_ms > end_ms:
            pause_ms = meter.next_pause_ms(end_ms, latest_ms, _PAUSE_MS)
            end_ms = latest_ms if pause_ms is None else max(pause_ms, end_ms)
    text = "".join(token.text for token in tokens).strip()
    return Word(text, first.start_ms, end_ms, first.speaker)
