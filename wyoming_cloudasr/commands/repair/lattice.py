"""Everything that a text's stretches may be, for the two ways to repair it."""

from collections.abc import Sequence
from typing import NamedTuple

from ..languages.language import Language
from ..names.transcript import Transcript
from .leftovers import LeftoverFinder
from .pieces import NOUNS, Piece, Role, name_pieces
from .vocabulary import Vocabulary

LONGEST_COMMAND = 48
"""In tokens. Anything longer is dictation."""
_CUT_FROM = {Role.ACTION: Role.ACTION, Role.ALL: Role.HOME}


class Lattice(NamedTuple):
    transcript: Transcript
    names: Sequence[Piece] = ()
    words: Sequence[Piece] = ()
    """The words that orders are made of."""
    leftovers: Sequence[Piece] = ()

    @property
    def length(self) -> int:
        return len(self.transcript.tokens)

    @property
    def is_command_sized(self) -> bool:
        return 0 < self.length <= LONGEST_COMMAND


class LatticeBuilder:
    def __init__(
        self,
        language: Language,
        vocabulary: Vocabulary,
        wake_words: Sequence[str],
        skip_words: Sequence[str],
    ) -> None:
        self._vocabulary = vocabulary
        self._leftovers = LeftoverFinder(language, wake_words, skip_words)

    def build(self, transcript: Transcript) -> Lattice:
        if not Lattice(transcript).is_command_sized:
            return Lattice(transcript)
        words = list(self._vocabulary.find(transcript))
        names = list(name_pieces(transcript))
        words = _without_cut_words(words, names)
        nouns = {it.first for it in (*names, *words) if it.role in NOUNS}
        # "The TV's volume" names the TV, and "the TV's on" is a remark.
        possessive = tuple(transcript.language.names.possessive)
        names = [
            it
            for it in names
            if it.stop in nouns
            or not (it.doubt and transcript.tokens[it.stop - 1].text.endswith(possessive))
        ]
        return Lattice(transcript, names, words, self._leftovers.find(transcript, names + words))


def _without_cut_words(words: Sequence[Piece], names: Sequence[Piece]) -> list[Piece]:
    """Never "turn" alone out of "turn on", nor "every" out of "every room", but before a name."""
    name_starts = {it.first for it in names}
    ends: dict[tuple[int, Role | None], int] = {}
    for word in words:
        ends[word.first, word.role] = max(word.stop, ends.get((word.first, word.role), 0))
    return [
        it
        for it in words
        if it.stop in name_starts or it.stop >= ends.get((it.first, _CUT_FROM.get(it.role)), 0)
    ]
