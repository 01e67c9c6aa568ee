"""Finds a home's names in a text, however they are written and by how they sound."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..languages.language import Language
from ..threads import paced
from .tokens import Token, fold, split_tokens

_LONGEST_NAME = 100
_MOST_DISTANT = 2
# Bounds the search in a home whose names nearly all sound alike.
_MOST_PATHS = 64
_INNER_DASH = re.compile(r"(?<=\w)-(?=\d)")


class Match(NamedTuple):
    """A name that fits the tokens from `first` up to `stop`."""

    first: int
    stop: int
    name: str
    swapped: tuple[int, ...] = ()
    """The tokens that are not the name's, but sound like them or differ only in grammar."""
    distance: int = 0


class NameIndex:
    """Names by their keys, sorted so that a search can follow prefixes."""

    def __init__(self, names: Iterable[str], language: Language) -> None:
        self._writing, self._lists = language.writing, language.names
        self._spellings = {
            **{letter: spoken for letter, (spoken,) in self._lists.letters.items()},
            **{spoken: letter for letter, (spoken,) in self._lists.letters.items()},
        }
        self._names: dict[str, tuple[str, ...]] = {}
        pieces: set[str] = set()
        for name in paced(sorted({name for name in names if len(name) <= _LONGEST_NAME})):
            # A dash may be silent, as in "Spot-2", or a minus, as in "Level-2".
            for spelling in {name, _INNER_DASH.sub(" ", name)}:
                keys = [token.key for token in split_tokens(spelling, language)]
                pieces.update(keys)
                key = "".join(keys)
                if key and name not in self._names.get(key, ()):
                    self._names[key] = (*self._names.get(key, ()), name)
        self.keys = sorted(self._names)
        self._by_sound: dict[str, set[str]] = {}
        for piece in paced(pieces):
            for sound in self._writing.sounds_of(piece):
                self._by_sound.setdefault(sound, set()).add(piece)

    def find(self, tokens: Sequence[Token]) -> Iterator[Match]:
        """Every name that fits anywhere, overlapping ones included."""
        if not self.keys:
            return
        choices = [self._choices(token) for token in tokens]
        for first in range(len(tokens)):
            if first and tokens[first - 1].key in self._lists.minus and tokens[first].is_number:
                continue
            paths: list[tuple[str, tuple[int, ...], int]] = [("", (), 0)]
            for at in range(first, len(tokens)):
                paths = [
                    (key + piece, swapped if cost is None else (*swapped, at), far + (cost or 0))
                    for key, swapped, far in paths
                    for piece, cost in choices[at]
                    if far + (cost or 0) <= _MOST_DISTANT and self._starts_a_name(key + piece)
                ]
                paths = [path for path in paths if path[0]]
                if not paths or len(paths) > _MOST_PATHS:
                    break
                is_inserted = tokens[at].key in self._lists.inserted
                for key, swapped, distance in paths:
                    # A last word that only sounds like the name's number is rather a particle.
                    if not (at in swapped and (key.endswith("}") or is_inserted)):
                        for name in self._names.get(key, ()):
                            yield Match(first, at + 1, name, swapped, distance)

    def longer_than(self, tokens: Sequence[Token]) -> Iterator[str]:
        """The names that start with these tokens and go on."""
        prefix = "".join(token.key for token in tokens)
        for at in range(bisect_right(self.keys, prefix), len(self.keys)):
            if not self.keys[at].startswith(prefix):
                break
            yield from self._names[self.keys[at]]

    def has(self, key: str) -> bool:
        return key in self._names

    def _starts_a_name(self, prefix: str) -> bool:
        at = bisect_left(self.keys, prefix)
        return at < len(self.keys) and self.keys[at].startswith(prefix)

    def _choices(self, token: Token) -> list[tuple[str, int | None]]:
        """What a name may have where `token` was heard, and how distant it is if only a sound."""
        choices: list[tuple[str, int | None]] = [(token.key, None)]
        if token.key in self._spellings:
            choices.append((self._spellings[token.key], None))
        elif token.is_number and token.text.isascii() and token.text.isalpha():
            choices.append((token.text, None))  # "one plus" for Oneplus
        for ending in self._lists.possessive:
            if token.text.endswith(ending):
                choices.append((token.text.removesuffix(ending), 0))
        for forms in self._lists.forms:
            if token.key in forms:
                choices += [(form, 0) for form in forms if form != token.key]
        if token.key in self._lists.inserted:
            choices.append(("", 0))
        sounds = () if token.is_number else self._writing.sounds_of(token.key)
        alike = {piece for sound in sounds for piece in self._by_sound.get(sound, ())}
        for piece in sorted(alike - {token.key}):
            distance = self._writing.sound_distance(token.key, piece)
            # An accent must not make a number out of a word.
            if distance == 0 or not piece.startswith("{"):
                choices.append((piece, distance))
        return choices


def span_of(
    match: Match, tokens: Sequence[Token], text: str, language: Language
) -> tuple[int, int]:
    """Where a match is in `text`, with the name's own outer marks, as in "Lamp (left)"."""
    start, end = tokens[match.first].start, tokens[match.stop - 1].end
    if match.name[0].isalnum() and match.name[-1].isalnum():
        return start, end
    inner = split_tokens(match.name, language)
    before, after = match.name[: inner[0].start], match.name[inner[-1].end :]
    if before and fold(text[:start], language).endswith(fold(before, language)):
        start -= len(before)
    if after and fold(text[end:], language).startswith(fold(after, language)):
        end += len(after)
    return start, end
