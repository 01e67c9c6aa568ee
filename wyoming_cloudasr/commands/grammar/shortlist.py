"""Leaves out the templates that cannot match a text, which halves hassil's time."""

from collections.abc import Collection
from dataclasses import replace

import hassil
from hassil.intents import Intent
from hassil.util import fold_case, normalize_text

from ..threads import paced


class Shortlist:
    """Applies hassil's own test of required words, but once for all templates that share them."""

    def __init__(self, intents: hassil.Intents) -> None:
        self._intents = intents
        self._bits: dict[frozenset[str], int] = {}
        self._groups: list[tuple[str, hassil.IntentData, set[int]]] = []
        for intent in intents.intents.values():
            for group in paced(intent.data):
                rules = intents.expansion_rules | group.expansion_rules
                masks = {self._mask(it.get_required_clauses(rules)) for it in group.sentences}
                self._groups.append((intent.name, group, masks))

    def _mask(self, clauses: frozenset[frozenset[str]]) -> int:
        return sum(self._bits.setdefault(clause, 1 << len(self._bits)) for clause in clauses)

    def for_text(self, text: str, among: Collection[int] | None = None) -> hassil.Intents:
        """The groups that may match `text`, in their order. `among` limits them by id()."""
        text = fold_case(normalize_text(text))
        # With no spaces, a word can form where hassil removes a skip word or a mark.
        has = (
            set(text).issuperset if self._intents.settings.ignore_whitespace else text.__contains__
        )
        missing = sum(bit for clause, bit in self._bits.items() if not any(map(has, clause)))
        kept: dict[str, Intent] = {}
        for name, group, masks in self._groups:
            if (among is None or id(group) in among) and not all(map(missing.__and__, masks)):
                kept.setdefault(name, Intent(name)).data.append(group)
        return replace(self._intents, intents=kept)
