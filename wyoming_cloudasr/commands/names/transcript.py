"""One transcript, cut into tokens and searched for the names that are in force."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from ...config.home import Name
from ..grammar.templates import symbols_of
from ..languages.language import Language
from .catalog import Catalog, guess_types
from .index import Match, span_of
from .tokens import Token, fold, narrow, split_tokens

_MARK = re.compile("[,.!?;:…。、—]")
_SHORTEST_JOINED, _LONGEST_PREFIX = 4, 3


class Transcript:
    """A text in the forms that repair needs. A position means the same in all of them."""

    def __init__(self, text: str, catalogs: Sequence[Catalog], language: Language) -> None:
        self.text = text
        self.language = language
        self.narrow = narrow(text)
        self.folded = fold(text, language)
        self.catalogs = catalogs
        self.tokens = split_tokens(text, language)
        if language.writing.joins_words:
            self.tokens = [part for token in self.tokens for part in self._cut_out_name(token)]

    def _cut_out_name(self, token: Token) -> list[Token]:
        """A name apart from what is joined to it: an ending, or the "licht" of "Küchenlicht"."""
        start, _, key, text = token
        if len(key) != len(text) or token.is_number:
            return [token]
        # Arabic and Hebrew join articles and prepositions to the front of a name.
        has_prefixes = unicodedata.bidirectional(text[0]) in ("R", "AL")
        for first in range(_LONGEST_PREFIX + 1 if has_prefixes else 1):
            for stop in range(len(key), first + _SHORTEST_JOINED - 1, -1):
                if any(it.index.has(key[first:stop]) for it in self.catalogs):
                    cuts = pairwise(sorted({0, first, stop, len(key)}))
                    return [Token(start + a, start + b, key[a:b], text[a:b]) for a, b in cuts]
        return [token]

    @cached_property
    def matches(self) -> list[Match]:
        """Every name that fits anywhere, by spelling or by sound."""
        return [match for it in self.catalogs for match in it.index.find(self.tokens)]

    @cached_property
    def written_names(self) -> list[tuple[int, int]]:
        """Where the text spells a name exactly, in the name's own script and width."""
        spans = ((it, self.span_of(it)) for it in self.matches)
        return [span for it, span in spans if self.text[slice(*span)].lower() == it.name.lower()]

    @cached_property
    def marks(self) -> frozenset[int]:
        """The tokens that follow a comma or the like."""
        return frozenset(at for at in range(len(self.tokens)) if _MARK.search(self.gap_before(at)))

    @cached_property
    def pauses(self) -> frozenset[int]:
        """The tokens that follow a mark, or a space that the writing does not need."""
        if self.language.writing.separator:
            return self.marks
        tokens = self.tokens
        return self.marks | {
            at
            for at in range(1, len(tokens))
            if " " in self.gap_before(at)
            and not (tokens[at - 1].text.isascii() or tokens[at].text.isascii())
        }

    def span_of(self, match: Match) -> tuple[int, int]:
        return span_of(match, self.tokens, self.text, self.language)

    def gap_before(self, at: int) -> str:
        """The spaces and marks before a token, or with len(tokens) those at the end."""
        start = self.tokens[at - 1].end if at else 0
        return self.narrow[start : self.tokens[at].start if at < len(self.tokens) else None]

    def types_of(self, name: str) -> Sequence[Name]:
        """What a name is. If it is known both with and without a domain, the domain counts."""
        typed = [it for catalog in self.catalogs for it in catalog.typed(name)]
        return typed or guess_types(name, self.language)

    def names_in(self, text: str) -> list[Name]:
        """The names that hassil needs to match `text`. With all of them it would be slow."""
        symbols = symbols_of(fold(text, self.language))
        names = {name for catalog in self.catalogs for name in catalog.written_in(symbols)}
        return [it for name in sorted(names) for it in self.types_of(name)]

    def longer_names(self, first: int) -> Iterator[str]:
        """The names that the tokens from `first` to the end are only the start of."""
        for catalog in self.catalogs:
            yield from catalog.index.longer_than(self.tokens[first:])
