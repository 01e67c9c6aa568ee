"""Finds the words that a command can do without, each only in its place."""

from collections.abc import Iterator, Sequence
from functools import cache, reduce
from operator import or_

from ..languages.language import Language
from ..names.index import NameIndex
from ..names.phrasebook import Phrasebook
from ..names.transcript import Transcript
from .clauses import ClauseFinder
from .pieces import NOUNS, VALUES, Cue, Leftover, Piece, Role, Stands

# A wake word of up to this many tokens must be heard exactly.
_SHORT_WAKE_WORD = 3
_LEADS_ON = Stands.BEFORE_NOUN | Stands.BEFORE_ENTITY
_STARTS_AN_ORDER = Cue.POLITE | Cue.IMPERATIVE


class LeftoverFinder:
    def __init__(
        self, language: Language, wake_words: Sequence[str], skip_words: Sequence[str]
    ) -> None:
        """Home Assistant's `skip_words` stand in for a language's own list."""
        self._listed = _phrasebook(language)
        if not language.leftovers.leftovers:
            self._listed = Phrasebook(((it, Leftover(Cue.FILLER)) for it in skip_words), language)
        self._wake_words = NameIndex([*wake_words, *language.leftovers.wake_words], language)
        self._clauses = _clause_finder(language)

    def find(self, transcript: Transcript, words: Sequence[Piece]) -> list[Piece]:
        """`words` are the names and the words of orders that are in the text."""
        listed = [
            Piece(first, stop, Role.LEFTOVER, leftover)
            for first, stop, leftover in self._listed.find(transcript)
        ]
        found = [
            *_in_place(listed, words, transcript),
            *self._wake_word_pieces(transcript),
            *_repeats(transcript),
        ]
        return [*found, *self._clauses.find(transcript, words, found)]

    def _wake_word_pieces(self, transcript: Transcript) -> Iterator[Piece]:
        for match in self._wake_words.find(transcript.tokens):
            # A speaker may be named after its wake word, and then a pause tells them apart.
            is_name = any(it[:2] == match[:2] for it in transcript.matches)
            if is_name and match.stop not in transcript.marks:
                continue
            if not match.swapped or match.stop - match.first > _SHORT_WAKE_WORD:
                for side in (Stands.OPENING, Stands.CLOSING):
                    yield Piece(match.first, match.stop, Role.LEFTOVER, Leftover(Cue.NOISE, side))


_clause_finder = cache(ClauseFinder)


@cache
def _phrasebook(language: Language) -> Phrasebook[Leftover]:
    entries = []
    for entry in language.leftovers.leftovers:
        cues = reduce(or_, (Cue[it.upper()] for it in entry["is"]))
        places = (Stands[it.upper()] for it in entry.get("stands", ()))
        leftover = Leftover(cues, reduce(or_, places, Stands.ANYWHERE))
        entries += [(phrase, leftover) for phrase in entry["words"]]
    return Phrasebook(entries, language)


def _in_place(
    listed: Sequence[Piece], words: Sequence[Piece], transcript: Transcript
) -> Iterator[Piece]:
    """Those whose neighbours are right. Whether one opens or closes is for a path to say."""
    nouns = [piece for piece in words if piece.role in NOUNS]
    verbs = [piece for piece in words if piece.role is Role.ACTION]
    verbs += [piece for piece in listed if piece.value.cues & _STARTS_AN_ORDER]
    starts = {
        Stands.BEFORE_NOUN: {piece.first for piece in nouns},
        Stands.BEFORE_ENTITY: {it.first for it in nouns if it.role in (Role.ENTITY, Role.THING)},
        Stands.BEFORE_VALUE: {piece.first for piece in words if piece.role in VALUES},
        Stands.BEFORE_VERB: {piece.first for piece in verbs},
        Stands.BEFORE_PAUSE: set(transcript.pauses),
    }
    starts[Stands.APART] = set(range(len(transcript.tokens) + 1)) - (
        starts[Stands.BEFORE_NOUN] - transcript.pauses
    )
    stops = {
        Stands.AFTER_NOUN: {piece.stop for piece in words if piece.role in NOUNS | VALUES},
        Stands.AFTER_VERB: {piece.stop for piece in verbs},
    }
    stops[Stands.AFTER_NOUN] |= {
        piece.stop
        for piece in listed
        if piece.value.stands == Stands.AFTER_NOUN and piece.first in stops[Stands.AFTER_NOUN]
    }
    # From the end backwards, since one may lead to the next, as in "in my kitchen".
    for piece in sorted(listed, key=lambda it: -it.first):
        stands = piece.value.stands
        if all(piece.stop in at for side, at in starts.items() if side in stands) and all(
            piece.first in at for side, at in stops.items() if side in stands
        ):
            yield piece
            if stands & _LEADS_ON:
                starts[Stands.BEFORE_NOUN].add(piece.first)
            for side in stands & (Stands.BEFORE_VERB | Stands.BEFORE_VALUE):
                starts[side].add(piece.first)


def _repeats(transcript: Transcript) -> Iterator[Piece]:
    """A stutter, or the first of two copies of a command."""
    tokens = transcript.tokens
    keys = [token.key for token in tokens]
    for first, token in enumerate(tokens):
        for stop in range(first + 1, (first + len(tokens)) // 2 + 1):
            if keys[first:stop] != keys[stop : 2 * stop - first]:
                continue
            # With no spaces, words double their characters, so one alone needs a pause.
            is_one_word = stop == first + 1 > 1 and not transcript.gap_before(stop)
            # Two equal amounts may be meant to add up.
            is_amount = token.is_number and first > 0
            if not (is_one_word or is_amount):
                yield Piece(first, stop, Role.LEFTOVER, Leftover(Cue.NOISE))
