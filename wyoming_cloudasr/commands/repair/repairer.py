"""Repairs a transcript for one home in one language."""

import logging
import math
import re
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from ...config.home import Name
from ...errors import printable
from ..grammar.matcher import Grammar, Meaning, slot_text
from ..grammar.walker import Goal
from ..languages.language import load_language
from ..names.catalog import Catalog
from ..names.index import Match
from ..names.layout import Layout
from ..names.tokens import fold
from ..names.transcript import Transcript
from ..risk import asks_only
from ..threads import check_deadline
from .candidates import Proposer, Search
from .lattice import Lattice, LatticeBuilder
from .nearest.sentence import Nearest
from .phrasing import misses_its_name
from .pieces import Role
from .refusals import Candidate
from .replacements import Replacements
from .tidying import tidy
from .vocabulary import Vocabulary
from .words import Words

_LOGGER = logging.getLogger(__name__)

# In characters. hassil's time grows steeply with the length of a text.
_LONGEST_MATCHED = 300
_FINAL_MARK = re.compile(r"[。.！!？?]")
_vocabulary_of = cache(Vocabulary)


class Verdict(NamedTuple):
    """What Home Assistant will take a text for."""

    meaning: Meaning | None = None
    candidate: Candidate | None = None
    """The text to send, unless the one that was heard is already right."""


class Repairer:
    """Building it loads all that it needs. It never changes, so any thread may use it."""

    def __init__(
        self,
        grammar: Grammar,
        typed: Sequence[Name] = (),
        untyped: Sequence[str] = (),
        wake_words: Sequence[str] = (),
        replacements: Sequence[str] = (),
    ) -> None:
        self.grammar = grammar
        self.language = language = load_language(grammar.language)
        self._catalog = Catalog(typed, untyped, language)
        self.layout = Layout(typed, language)
        self.words = words = Words(grammar.lexicon, language)
        vocabulary, skip_words = _vocabulary_of(language), grammar.lexicon.skip_words
        self._lattices = LatticeBuilder(language, vocabulary, wake_words, skip_words)
        self.proposer = Proposer(grammar, language, vocabulary, words, self.layout)
        self._nearest = Nearest(self.proposer, words)
        self._replacements = Replacements(replacements, lambda text: fold(text, language))

    def repair(
        self,
        text: str,
        extra: Catalog | None = None,
        deadline: float = math.inf,
        *,
        keeps_script: bool = False,
        has_fallback: bool = False,
    ) -> str:
        """Return `text` as Home Assistant would match it, or with its words unchanged.

        `keeps_script` is for a text whose language was only guessed. `has_fallback` says that
        an LLM gets what Home Assistant does not match.
        Raises TimeoutError past `deadline`.
        """
        if self.is_answer(text):
            return text
        search = self.search(text, extra, deadline)
        transcript, writing = search.lattice.transcript, self.language.writing
        tidied = tidy(transcript, keeps_script)
        if keeps_script and not writing.is_in_script(text):
            return tidied
        has_numerals = writing.needs_digits and any(_spelled_numbers(transcript))
        # Home Assistant's matcher is slow, so it sees a text only if the answer can change it.
        is_worth_matching = tidied != transcript.text or search.has_readings or has_numerals
        meaning, candidate = self.judge(search) if is_worth_matching else Verdict()
        if candidate is None and (meaning is None or _is_a_title(meaning)):
            near = self._nearest.find(search, deadline)
            if near and _is_wanted(near.meaning, search.understand(transcript.text), has_fallback):
                candidate = self._as_if_heard(near, extra, deadline)
            elif not is_worth_matching:
                return tidied
        if candidate:
            _LOGGER.debug("Repaired as %s", _reason(candidate))
            return candidate.text + _final_mark(candidate, transcript)
        if meaning is None:
            # Tidying must not make the very command that was refused.
            after = search.understand(tidied)
            return transcript.text if after and not _is_harmless(after) else tidied
        return _in_digits(search, meaning) if has_numerals else transcript.text

    def respell(self, text: str, extra: Catalog | None = None, deadline: float = math.inf) -> str:
        """Return `text` with only the user's replacements, and a command's names spelled right."""
        if self.is_answer(text):
            return text
        search = self.search(text, extra, deadline, is_for_llm=True)
        transcript = search.lattice.transcript
        candidate = self.judge(search).candidate if search.has_readings else None
        text = transcript.text
        for piece in reversed(candidate.path.names if candidate else ()):
            if piece.is_respelled:
                start, end = transcript.span_of(Match(piece.first, piece.stop, piece.value))
                text = text[:start] + piece.value + text[end:]
        return text

    def search(
        self, text: str, extra: Catalog | None, deadline: float, *, is_for_llm: bool = False
    ) -> Search:
        """Find the readings of `text`, after the replacements unless it matches without them."""
        catalogs = [self._catalog, extra] if extra else [self._catalog]
        transcript = Transcript(self._replacements.apply(text), catalogs, self.language)
        meaning = self._understand(text, transcript) if transcript.text != text else None
        if meaning and (meaning.is_custom or not is_for_llm):
            transcript = Transcript(text, catalogs, self.language)

        @cache
        def understand(text: str) -> Meaning | None:
            check_deadline(deadline)
            return self._understand(text, transcript)

        @cache
        def understand_candidate(text: str) -> Meaning | None:
            written = Transcript(text, catalogs, self.language)
            return self._understand(text, written, self.proposer.wording.goals(written, deadline))

        lattice = self._lattices.build(transcript)
        return self.proposer.search(lattice, understand, understand_candidate, deadline)

    def judge(self, search: Search) -> Verdict:
        meaning = search.understand(search.lattice.transcript.text)
        if meaning and not _swallows_only_leftovers(meaning, search.lattice):
            return Verdict(meaning, self._for_the_named_device(meaning, search))
        candidate = self.proposer.best(search)
        return Verdict(candidate.meaning if candidate else meaning, candidate)

    def _as_if_heard(
        self, near: Candidate, extra: Catalog | None, deadline: float
    ) -> Candidate | None:
        """The nearest sentence, with what its own words would bring: refusals and a lamp's area."""
        search = self.search(near.text, extra, deadline)
        if search.lattice.transcript.text != near.text:
            return None  # The user's replacements are for what was heard.
        candidate = self._for_the_named_device(near.meaning, search)
        if candidate is None and search.sentences:
            whole = Candidate(near.text, near.meaning, search.sentences[0])
            return None if self.proposer.refusals.refuse(whole, search.lattice) else near
        return candidate and candidate._replace(mended=near.mended)

    def _for_the_named_device(self, meaning: Meaning, search: Search) -> Candidate | None:
        """A sentence that names the only lamp or thermostat, wherever the speaker is."""
        layout = self.layout
        if (
            meaning.is_custom
            or asks_only(meaning.intent)
            or meaning.place
            or not layout.knows_areas
        ):
            return None
        name = meaning.slot("name")
        is_missed = len(layout.named(name)) == 1 and misses_its_name(meaning, layout, self.language)
        if not (is_missed or (meaning.intent == "HassClimateSetTemperature" and not name)):
            return None
        # No refusal applies: Home Assistant would act on these words anyway.
        said = {slot for slot in meaning.slots if slot[1]}
        alike = (
            it
            for it in self.proposer.written(search)
            if it.meaning.intent == meaning.intent
            and said <= it.meaning.slots
            and it.meaning.slot("name")
        )
        return next(alike, None)

    def is_answer(self, text: str) -> bool:
        return len(text) <= _LONGEST_MATCHED and self.grammar.is_answer(text)

    def _understand(
        self, text: str, heard: Transcript, goals: Iterable[Goal] | None = None
    ) -> Meaning | None:
        if len(text) > _LONGEST_MATCHED:
            return None
        return self.grammar.understand(text, heard.names_in(text), goals)


def _reason(candidate: Candidate) -> str:
    """Why a text was rewritten, for the log."""
    if candidate.mended:
        pairs = (f'"{printable(heard)}" for "{meant}"' for heard, meant in candidate.mended)
        return f"the nearest sentence, with {', '.join(pairs)}"
    if candidate.order:
        return "an order in other words"
    return "the same words, with names respelled and leftovers dropped"


def _is_a_title(meaning: Meaning) -> bool:
    return meaning.intent == "HassMediaSearchAndPlay" and not meaning.is_custom


def _is_wanted(near: Meaning, as_heard: Meaning | None, has_fallback: bool) -> bool:
    """Whether the nearest sentence is better than what the text gets as it was heard."""
    if asks_only(near.intent) and has_fallback:
        return False  # An LLM can tell "the tide" from "the time".
    # Where "set" and "play" are one verb, Home Assistant takes each misheard order for a title.
    is_about_media = near.intent.startswith(("HassMedia", "HassSetVolume"))
    return as_heard is None or (_is_a_title(as_heard) and not is_about_media)


def _is_harmless(meaning: Meaning) -> bool:
    return bool(meaning.wildcards) or asks_only(meaning.intent)


def _swallows_only_leftovers(meaning: Meaning, lattice: Lattice) -> bool:
    """Whether a built-in wildcard took "please" for a command, or "all" for a timer's name."""
    if meaning.is_custom or not meaning.wildcards:
        return False
    tokens = lattice.transcript.tokens
    small = (it for it in lattice.words if it.role in (Role.ALL, Role.KIND))
    pieces = sorted((*lattice.leftovers, *small), key=lambda it: it.first)
    for start, end in meaning.wildcards:
        inside = [at for at, token in enumerate(tokens) if start <= token.start < end]
        reached = set(inside[:1])
        for piece in pieces:
            if piece.first in reached:
                reached.add(piece.stop)
        if not inside or max(reached) <= inside[-1]:
            return False
    return True


def _spelled_numbers(transcript: Transcript) -> list[tuple[int, int, str]]:
    """Where each number in words is, and its digits."""
    tokens = transcript.tokens
    return [(it.start, it.end, it.digits) for it in tokens if it.digits not in (None, it.text)]


def _in_digits(search: Search, meaning: Meaning) -> str:
    """The text with digits for each value that a built-in sentence takes from it."""
    text = search.lattice.transcript.text
    values = {value.removeprefix("-") for _, value in meaning.slots}
    for start, end, digits in reversed(_spelled_numbers(search.lattice.transcript)):
        if slot_text(float(digits)) in values and not meaning.is_custom:
            changed = text[:start] + digits + text[end:]
            text = changed if search.understand(changed) == meaning else text
    return text


def _final_mark(candidate: Candidate, transcript: Transcript) -> str:
    """The mark that the text ended in, unless it belonged to words that are gone."""
    mark = _FINAL_MARK.search(transcript.text, transcript.tokens[-1].end)
    if mark is None or candidate.text.endswith(mark[0]):
        return ""
    return "" if mark[0] in "?？" and not asks_only(candidate.meaning.intent) else mark[0]
