"""The words that orders are made of, from a language's orders.toml."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ..languages.language import Language
from ..names.phrasebook import Phrasebook
from ..names.transcript import Transcript
from .amounts import AmountFinder
from .pieces import Piece, Role

_GAP = "…"


class Action(NamedTuple):
    """What some action words ask for."""

    does: Mapping[str, str]
    """By what it is done to: a domain, an attribute, "power" or "room"."""
    implies: str | None = None
    """What it is done to if the order does not say."""


class Vocabulary:
    def __init__(self, language: Language) -> None:
        lists = language.orders
        self.actions: dict[tuple[str, ...], Action] = {}
        """By the parts of their words. Other words stand between two parts, the first of
        which is empty if the words must follow what they are about."""
        for entry in lists.actions:
            does = dict.fromkeys(entry["to"], entry["does"][0])
            for phrase in (*entry.get("words", ()), *entry.get("alone", ())):
                parts = tuple(part.strip() for part in phrase.split(_GAP))
                known = self.actions.get(parts, Action({}))
                implies = entry["to"][0] if phrase in entry.get("alone", ()) else known.implies
                self.actions[parts] = Action({**known.does, **does}, implies)
        self.action_starts = {parts[: at + 1] for parts in self.actions for at in range(len(parts))}
        self.action_starts |= {
            parts[1:] for parts in self.action_starts if parts[1:] and not parts[0]
        }
        entries: list[tuple[str, tuple[Role, Any]]] = [
            (parts[-1], (Role.ACTION, parts[-1])) for parts in self.action_starts
        ]
        tables = {
            Role.KIND: lists.kinds,
            Role.ATTRIBUTE: lists.attributes,
            Role.COLOR: lists.colors,
        }
        for role, table in tables.items():
            entries += [(it, (role, key)) for key, phrases in table.items() for it in phrases]
        entries += [(it, (Role(key), None)) for key, words in lists.joints.items() for it in words]
        entries += [(it, (Role.THING, words)) for words in lists.things for it in words]
        self._words = Phrasebook(entries, language)
        self._amounts = AmountFinder(language)

    def find(self, transcript: Transcript) -> Iterator[Piece]:
        for first, stop, (role, value) in self._words.find(transcript):
            yield Piece(first, stop, role, value)
        yield from self._amounts.find(transcript)

    def action_of(self, kept: Sequence[Piece]) -> Action | None:
        """What the action words among the `kept` pieces ask for."""
        parts = tuple(it.value for it in kept if it.role is Role.ACTION)
        follows = None if kept[0].role is Role.ACTION else self.actions.get(("", *parts))
        return self.actions.get(parts) or follows

    def starts_an_action(self, piece: Piece) -> bool:
        return piece.role is Role.ACTION and (piece.value,) in self.action_starts
