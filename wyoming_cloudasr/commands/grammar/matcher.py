"""What Home Assistant's default agent would make of a text."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import hassil
from hassil import string_matcher
from hassil.util import remove_punctuation

from ...config.home import Name
from ..threads import paced
from .lexicon import Lexicon
from .sentences import CUSTOM, load_answers, load_intents, load_triggers, skipping_faults
from .shortlist import Shortlist
from .templates import HOME_LISTS, Compiler, Node
from .walker import Goal, Walker

# The server is not told the satellite's area, so it assumes that there is one.
_CONTEXT = {"area": {"value": "", "text": ""}}


@dataclass(frozen=True)
class Meaning:
    """A match. Two are equal if Home Assistant would do the same for both."""

    intent: str
    """The intent's name, or a trigger's template."""
    slots: frozenset[tuple[str, str]]
    is_custom: bool
    """Whether the user wrote the sentence, as a trigger or a custom sentence."""
    domain: str | None = field(compare=False)
    device_class: str | None = field(compare=False)
    wildcards: tuple[tuple[int, int], ...] = field(compare=False)
    """Where the wildcards are in the text."""
    rival: "Meaning | None" = field(compare=False, default=None)
    """A match that takes the name for a kind of device, as "the lamp" for the room's lights.

    Home Assistant 2026.12 prefers it, unless the named entity is in the area that is meant.
    """

    @property
    def place(self) -> tuple[str, str] | None:
        """The area or the floor that the text names, as the slot and its value."""
        return next(((it, self.slot(it)) for it in ("area", "floor") if self.slot(it)), None)

    def slot(self, name: str) -> str:
        """A slot's value in lower case. It is empty if unsaid, as the satellite's area is."""
        return next((value for key, value in self.slots if key == name), "")


class Grammar:
    """One language's sentences in one home: triggers, custom sentences and built-in ones."""

    def __init__(
        self,
        language: str,
        triggers: Iterable[str],
        documents: Iterable[Mapping[str, Any]],
        answers: Iterable[str] = (),
    ) -> None:
        self.language = language
        intents, replies = load_intents(language, documents)
        fired = load_triggers(language, triggers)
        for name in HOME_LISTS:
            intents.slot_lists.pop(name, None)
        compiler = Compiler()
        self.walker = Walker([*_compile(intents, compiler), *_compile(fired, compiler)])
        self.alphabet = frozenset(compiler.alphabet)
        self.lexicon = Lexicon([intents, fired], replies)
        self._intents, self._triggers = Shortlist(intents), Shortlist(fired)
        self._answers = Shortlist(load_answers(language, answers))
        self._outranking = {
            id(group)
            for intent in intents.intents.values()
            for group in paced(intent.data)
            if _may_outrank(group, intents)
        }
        self._spell_numbers(intents.slot_lists)

    def understand(
        self, text: str, names: Iterable[Name], goals: Iterable[Goal] | None = None
    ) -> Meaning | None:
        """The match that Home Assistant ranks first. Only the `names` in the text are needed.

        If the walker has found the text's `goals`, only what could outrank them is tried besides.
        """
        groups = None if goals is None else {goal.group for goal in goals} | self._outranking
        if fired := hassil.recognize(text, self._triggers.for_text(text)):
            return _meaning(fired)
        results = hassil.recognize_ranked(
            text,
            self._intents.for_text(text, groups),
            slot_lists=_slot_lists(names),
            intent_context=_CONTEXT,
            language=self.language,
            best_metadata_key=CUSTOM,
            best_slot_name="name",
        )
        if not results:
            return None
        best, *others = map(_meaning, results)
        rivals = (
            it
            for it in others
            if not (it.slot("name") or it.wildcards)
            and (it.is_custom, it.place) == (best.is_custom, best.place)
        )
        return replace(best, rival=next(rivals, None)) if best.slot("name") else best

    def is_answer(self, text: str) -> bool:
        """Whether it is one of the answers that a satellite's question may get."""
        return hassil.recognize(text, self._answers.for_text(text)) is not None

    def _spell_numbers(self, lists: dict[str, hassil.SlotList]) -> None:
        """hassil spells out a range when it first needs it, which would delay that command."""
        for name, values in paced(lists.items()):
            if isinstance(values, hassil.RangeSlotList):
                sentence = hassil.Sentence(hassil.ListReference(name))
                hassil.is_match("x", sentence, slot_lists=lists, language=self.language)


def forget_numbers(language: str) -> None:
    """hassil keeps each language's spelled numbers for good, and Finnish alone has tens of MB."""
    getattr(string_matcher, "_RANGE_TRIE_CACHE", {}).pop(language, None)


def _compile(intents: hassil.Intents, compiler: Compiler) -> Iterator[tuple[Node, Goal]]:
    """Compile every sentence, and remove the groups that would make hassil raise an error."""
    for intent in intents.intents.values():
        groups, intent.data = intent.data, []
        for group in paced(groups):
            rules, lists = intents.expansion_rules, intents.slot_lists
            if group.expansion_rules or group.slot_lists:
                rules, lists = rules | group.expansion_rules, lists | group.slot_lists
            compiler.use(rules, lists)
            with skipping_faults(f"the sentence {group.sentence_texts[0]!r:.80}"):
                nodes = [compiler.compile(it.expression) for it in paced(group.sentences)]
                goal = _goal(intent.name, group)
                intent.data.append(group)
                yield from ((node, goal) for node in nodes)


def _goal(intent: str, group: hassil.IntentData) -> Goal:
    context = group.requires_context or {}
    wanted = context.get("domain")
    domains = [wanted] if isinstance(wanted, str) else wanted if isinstance(wanted, list) else None
    meaning = f"{intent} {group.slots} {'area' in context}"
    return Goal(intent, meaning, frozenset(domains) if domains else None, id(group))


def _may_outrank(group: hassil.IntentData, intents: hassil.Intents) -> bool:
    """A match with a wildcard beats one without only if it is custom or has a name."""
    if (group.metadata or {}).get(CUSTOM):
        return True
    expression = hassil.Sequence([sentence.expression for sentence in group.sentences])
    lists = set(expression.list_names(intents.expansion_rules | group.expansion_rules))
    return "name" in lists and not lists.isdisjoint(group.wildcard_list_names)


def _slot_lists(names: Iterable[Name]) -> dict[str, hassil.SlotList]:
    values: dict[str, list[tuple[str, str, dict[str, Any]]]] = {name: [] for name in HOME_LISTS}
    for name in names:
        context = {"domain": name.domain, "device_class": name.device_class}
        values["name" if name.kind == "entity" else name.kind].append(
            (
                remove_punctuation(name.text).strip(),
                name.text,
                {key: value for key, value in context.items() if value},
            )
        )
    return {
        key: hassil.TextSlotList.from_tuples(tuples, allow_template=False)
        for key, tuples in values.items()
    }


def _meaning(result: hassil.RecognizeResult) -> Meaning:
    slots = {name: entity.value for name, entity in result.entities.items()}
    return Meaning(
        result.intent.name,
        frozenset((name, slot_text(value)) for name, value in slots.items()),
        bool((result.intent_metadata or {}).get(CUSTOM)),
        result.context.get("domain") or slots.get("domain"),
        result.context.get("device_class") or slots.get("device_class"),
        tuple(it.text_span or (0, 0) for it in result.entities_list if it.is_wildcard),
    )


def slot_text(value: object) -> str:
    """A value as `Meaning.slots` has it. hassil gives 50.0 for "50" and 50 for "fifty"."""
    return str(float(value) if isinstance(value, int) else value).lower()
