"""Finds listed phrases in a text."""

from collections.abc import Iterable, Iterator
from typing import Generic, NamedTuple, TypeVar

from ..languages.language import Language
from ..threads import paced
from .tokens import split_tokens
from .transcript import Transcript

_Value = TypeVar("_Value")


class Found(NamedTuple, Generic[_Value]):
    first: int
    stop: int
    value: _Value


class Phrasebook(Generic[_Value]):
    """Phrases with what each stands for. A phrase is never found across a comma or a full stop."""

    def __init__(self, entries: Iterable[tuple[str, _Value]], language: Language) -> None:
        # The start of a longer phrase is here too, with no value.
        self._values: dict[str, tuple[_Value, ...]] = {}
        for phrase, value in paced(entries):
            key = ""
            for token in split_tokens(phrase, language):
                key += f" {token.word}"
                self._values.setdefault(key, ())
            if key and value not in self._values[key]:
                self._values[key] += (value,)

    def find(self, transcript: Transcript) -> Iterator[Found[_Value]]:
        """Every phrase that is anywhere in the text, overlapping ones included."""
        tokens = transcript.tokens
        for first in range(len(tokens)):
            key = ""
            for at in range(first, len(tokens)):
                key += f" {tokens[at].word}"
                if key not in self._values or (at > first and at in transcript.marks):
                    break
                yield from (Found(first, at + 1, value) for value in self._values[key])
