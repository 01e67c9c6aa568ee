"""The one place that refuses a candidate which Home Assistant would match.

A candidate's words are all known by now. This asks whether they were an order, and whether that
is sure enough for what a mistake would cost.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, fields
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from ..grammar.matcher import Meaning
from ..languages.language import Language
from ..names.catalog import ends_with
from ..names.layout import Layout
from ..names.phrasebook import Found, Phrasebook
from ..risk import Risk, asks_only, risk_of
from .lattice import Lattice
from .orders import Order
from .paths import Path
from .phrasing import misses_its_name
from .pieces import NOUNS, PLACES, Cue, Piece, Role
from .targets import Pointing
from .vocabulary import Vocabulary
from .words import Words

# A phrase of this many characters, or half as many words, is not said by chance.
_DISTINCTIVE = 4
_QUESTION_MARK = re.compile(r"[?؟՞\u037e]")


class Candidate(NamedTuple):
    """A text to send in place of the one that was heard."""

    text: str
    meaning: Meaning
    path: Path
    order: Order | None = None
    """What it was written from, unless it keeps the words as they were said."""
    mended: tuple[tuple[str, str], ...] = ()
    """For the nearest sentence: each word that was heard, and the one that it is taken for."""


class Refusal(Enum):
    WILDCARD = auto()
    """Nothing says which of the words in a title or a message are leftovers."""
    TALK = auto()
    """The words are also everyday talk: "okay, go back"."""
    QUESTION = auto()
    REPORT = auto()
    OTHER_DEVICE = auto()
    """Home Assistant would switch something that was not meant."""
    TOO_RISKY = auto()
    """The order is not plain enough for what a mistake would cost."""


class Refusals:
    def __init__(
        self, language: Language, vocabulary: Vocabulary, words: Words, layout: Layout
    ) -> None:
        lists = language.refusals
        entries = ((it, key.name) for key in fields(lists) for it in getattr(lists, key.name))
        self._listed = Phrasebook(entries, language)
        self._vocabulary = vocabulary
        self._words = words
        self._layout = layout

    def refuse(self, candidate: Candidate, lattice: Lattice) -> Refusal | None:
        """Why the text must stay as heard, or None if the candidate may be sent."""
        meaning = candidate.meaning
        said = self._said(candidate, lattice)
        if meaning.wildcards:
            return Refusal.WILDCARD
        if said.listed("never") or _is_talk(said):
            return Refusal.TALK
        if meaning.is_custom and said.is_only_noise_dropped:
            return None
        if asks_only(meaning.intent) and not meaning.is_custom:
            # "What is a PlayStation?" is not about the one in the home.
            return Refusal.TALK if Cue.INDEFINITE in said.cues else None
        if _is_a_question(said):
            return Refusal.QUESTION
        if _is_a_report(said):
            return Refusal.REPORT
        if not meaning.is_custom and _is_for_another_device(said, self._layout):
            return Refusal.OTHER_DEVICE
        return Refusal.TOO_RISKY if self.risk(meaning, lattice) > _affordable_risk(said) else None

    def risk(self, meaning: Meaning, lattice: Lattice) -> Risk:
        """What it would cost to take the text for `meaning` by mistake."""
        transcript, name = lattice.transcript, meaning.slot("name")
        language = transcript.language
        is_guarded = any(it.value == "guarded" for it in self._listed.find(transcript))
        is_guarded |= ends_with(name, language.refusals.guarded, language)
        if not language.refusals.guarded and (meaning.is_custom or meaning.domain):
            is_guarded = self._words.is_guarded(name or transcript.text)
        # A name that came with no domain may be anything.
        names = (it.value for it in lattice.names if it.value.lower() == name)
        is_unknown = (
            len({it.domain for text in names for it in transcript.types_of(text)} - {None}) > 1
        )
        if meaning.is_custom or (is_unknown and meaning.intent in ("HassTurnOn", "HassTurnOff")):
            return risk_of("", None, None, is_guarded)
        return risk_of(meaning.intent, meaning.domain, meaning.device_class, is_guarded)

    def may_report(self, candidate: Candidate, lattice: Lattice) -> bool:
        """Whether the words could also tell what has happened, or start to ask it."""
        said = self._said(candidate, lattice)
        return said.is_past and not said.is_imperative

    def _said(self, candidate: Candidate, lattice: Lattice) -> "_Said":
        listed = list(self._listed.find(lattice.transcript))
        return _Said(candidate, lattice, listed, self._vocabulary)


@dataclass(frozen=True)
class _Said:
    """The facts about how a candidate was said."""

    candidate: Candidate
    lattice: Lattice
    found: list[Found[str]]
    vocabulary: Vocabulary

    @cached_property
    def _kept(self) -> set[int]:
        return {at for it in self.candidate.path.kept for at in range(it.first, it.stop)}

    @cached_property
    def _in_names(self) -> set[int]:
        names = (it for it in self.candidate.path.kept if it.role in NOUNS - {Role.KIND})
        return {at for it in names for at in range(it.first, it.stop)}

    def listed(self, key: str) -> list[Found[str]]:
        """Where the text has a phrase of that list of refusals.toml."""
        return [it for it in self.found if it.value == key]

    def is_in_command(self, it: Piece | Found[str]) -> bool:
        """Whether a stretch is kept, and not as a part of a name."""
        return set(range(it.first, it.stop)) <= self._kept - self._in_names

    def words(self, *roles: Role) -> Iterator[Piece]:
        return (it for it in self.lattice.words if it.role in roles and self.is_in_command(it))

    @cached_property
    def cues(self) -> Cue:
        # Home Assistant's own sentences have some imperative words, so these may be kept.
        leftovers = filter(self.is_in_command, self.lattice.leftovers)
        is_kept = any(Cue.IMPERATIVE in it.value.cues for it in leftovers)
        return self.candidate.path.cues | (Cue.IMPERATIVE if is_kept else Cue(0))

    @property
    def is_only_noise_dropped(self) -> bool:
        return self.candidate.order is None and self.candidate.path.cues in Cue.NOISE

    @cached_property
    def starts_with_verb(self) -> bool:
        kept = self.candidate.path.kept
        first = next((it.first for it in kept if it.role not in PLACES), None)
        return any(
            it.first == first and self.vocabulary.starts_an_action(it)
            for it in self.words(Role.ACTION)
        )

    @property
    def is_addressed(self) -> bool:
        return Cue.POLITE in self.cues or (Cue.YOU | Cue.REQUEST) in self.cues

    @property
    def is_imperative(self) -> bool:
        return self.starts_with_verb or self.is_addressed or Cue.IMPERATIVE in self.cues

    @cached_property
    def is_past(self) -> bool:
        """Whether the verb or a particle could also tell what has happened."""
        kept = self.candidate.path.kept
        edges = {it.first for it in kept} | {it.stop - 1 for it in kept}
        words = filter(self.is_in_command, self.listed("past"))
        return Cue.PAST in self.cues or any(it.first in edges for it in words)

    @property
    def has_question_mark(self) -> bool:
        # A reply or a greeting before the command may have its own.
        after = range(min(self._kept) + 1, self.lattice.length + 1)
        return any(_QUESTION_MARK.search(self.lattice.transcript.gap_before(at)) for at in after)


def _is_talk(said: _Said) -> bool:
    meaning, path = said.candidate.meaning, said.candidate.path
    if meaning.is_custom and said.is_only_noise_dropped:
        return False
    if meaning.intent in ("HassRespond", "HassNevermind") and not meaning.is_custom:
        return not (said.is_only_noise_dropped and meaning.intent == "HassNevermind")
    span = path.kept[0].first, path.kept[-1].stop
    if not meaning.is_custom and any(it[:2] == span for it in said.listed("talk")):
        return True
    small = {it[:2] for it in said.lattice.leftovers if it.value.cues is Cue.SMALL}
    is_name_alone = bool(path.names) and all(
        it in path.names or it[:2] in small for it in path.kept
    )
    if not (meaning.is_custom or is_name_alone):
        return False
    # "I want to sleep" is not the trigger "sleep", and "Well, good night" is not the scene.
    has_spaces = bool(said.lattice.transcript.language.writing.separator)
    length = sum(it.stop - it.first for it in path.kept) * (2 if has_spaces else 1)
    is_said_in_passing = (
        has_spaces
        and not meaning.is_custom
        and not (path.names[-1].is_respelled and said.is_only_noise_dropped)
    )
    return length < _DISTINCTIVE or is_said_in_passing


def _is_a_question(said: _Said) -> bool:
    if Cue.REQUEST in said.cues:
        return False
    if Cue.QUESTION in said.cues:
        return True
    if not said.has_question_mark or Cue.POLITE in said.cues:
        return False
    # A recogniser often puts a question mark after a bare order.
    is_bare = said.cues in Cue.NOISE | Cue.SMALL and len(said.candidate.path.kept) > 1
    return not (is_bare and said.starts_with_verb) or said.is_past


def _is_a_report(said: _Said) -> bool:
    cues, order = said.cues, said.candidate.order
    # "All right, at once" promises it, and "it is hot, and you turn it off" blames someone.
    if not said.is_addressed and (
        (Cue.AGREEMENT | Cue.SOON) in cues or (Cue.REASON | Cue.YOU) in cues
    ):
        return True
    # With no verb, "the thermostat is at 80 now" has the words of an order.
    if order and not any(said.words(Role.ACTION)) and cues & (Cue.FILLER | Cue.REASON | Cue.PAST):
        return not said.is_addressed
    if not said.is_past or (Cue.REQUEST in cues and said.is_addressed):
        return False
    if Cue.YOU in cues:
        return (Cue.POLITE | Cue.IMPERATIVE) not in cues or said.has_question_mark
    # Where words have no spaces, a wish and a past particle tell what the speaker is about to do.
    is_plan = Cue.WISH in cues and Cue.PAST in cues
    return is_plan or not said.is_imperative


def _is_for_another_device(said: _Said, layout: Layout) -> bool:
    meaning, transcript = said.candidate.meaning, said.lattice.transcript
    language, name = transcript.language, meaning.slot("name")
    if misses_its_name(meaning, layout, language):
        return True
    # One lamp is not every light, nor is a second one left out.
    if any(transcript.catalogs) and any(map(said.is_in_command, said.listed("lamps"))):
        return True
    # For "the oven light", Home Assistant turns on the oven.
    kinds = {it.value for it in said.words(Role.KIND)}
    if name and meaning.domain != "light" and "light" in kinds:
        return True
    # To shut a fridge is to shut its door.
    verb = max(said.words(Role.ACTION), key=lambda it: it.stop - it.first, default=None)
    return (
        verb is not None
        and any(it[:2] == verb[:2] for it in said.listed("shutting"))
        and ends_with(name, language.refusals.kept_cold, language)
        and not any(said.words(Role.POWER))
    )


def _affordable_risk(said: _Said) -> Risk:
    """The most that a mistake may cost, given how plainly the order was given."""
    cues, order = said.cues, said.candidate.order
    if Cue.REASON in cues or (order and order.is_a_room_alone):
        return Risk.CHEAP
    # "Can the fridge be turned off?" may ask for advice.
    is_bare_request = Cue.REQUEST in cues and not said.is_addressed
    if is_bare_request and not cues & (Cue.IMPERATIVE | Cue.SOFTENER):
        return Risk.CHEAP
    if not said.vocabulary.actions:
        # With no list of verbs, only Home Assistant's own words show that it is an order.
        return Risk.CARE if cues or said.candidate.path.doubt else Risk.COSTLY
    is_plain = (
        said.is_imperative
        and not (is_bare_request or said.is_past or cues & (Cue.WISH | Cue.ECHO | Cue.AGREEMENT))
        and (said.is_addressed or not (said.has_question_mark or Cue.YOU in cues))
        and not (order and order.target.pointing is Pointing.AS_THE_ONLY_ONE)
        # A switch takes many verbs, and to "start" a gate's relay is no plain order to open it.
        and not (order and order.sentence in ("on", "off"))
    )
    return Risk.COSTLY if is_plain else Risk.CARE
