"""Leaves out the sentences and changes that cannot cover a text, before any is walked."""

from collections.abc import Sequence

from ..distance import letters_of
from ..lattice import Lattice
from ..words import Words
from .changes import Change

_ALL = -1


def sift(lattice: Lattice, changes: Sequence[Change], words: Words) -> tuple[int, list[Change]]:
    """The sentences that have a word for each token, as bits, and the changes that they can use."""
    steps = [(it.first, it.stop, _ALL) for it in (*lattice.names, *lattice.leftovers)]
    for at, token in enumerate(lattice.transcript.tokens):
        is_word = letters_of(token.text) and not token.is_number
        steps.append((at, at + 1, words.sentences_with(token.text) if is_word else _ALL))
    changed = [(it.first, it.stop, _sentences_with(it.meant, words)) for it in changes]
    steps = sorted(steps + changed)
    before, after = [_ALL] + [0] * lattice.length, [0] * lattice.length + [_ALL]
    for first, stop, sentences in steps:
        before[stop] |= before[first] & sentences
    for first, stop, sentences in reversed(steps):
        after[first] |= after[stop] & sentences
    usable = (before[first] & sentences & after[stop] for first, stop, sentences in changed)
    return after[0], [it for it, is_usable in zip(changes, usable, strict=True) if is_usable]


def _sentences_with(phrase: str, words: Words) -> int:
    sentences = _ALL
    for word in phrase.split():
        sentences &= words.sentences_with(word)
    return sentences
