"""Walks all templates at once, to learn whether some words start or complete a sentence."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import compress
from typing import TypeAlias

from .templates import END_OF_VALUE, NAME, Node, Shape

# Remembered steps hold about 150 bytes for each position in them.
_MOST_REMEMBERED = 20_000


@dataclass(frozen=True, slots=True, eq=False)
class Goal:
    """What a group of templates means."""

    intent: str
    meaning: str
    """The same for groups with the same intent and fixed slots."""
    domains: frozenset[str] | None
    """The domains that its {name} may have, or None for all."""
    group: int
    """The id() of hassil's group."""


# A position in a template: the nodes still to be said, as a linked list that ends in the goal.
_Rest: TypeAlias = "tuple[Node, _Rest] | Goal"
State: TypeAlias = frozenset[_Rest]
"""Every position that the words so far can lead to. It is empty if they start no sentence."""


class Walker:
    """Steps from state to state. It remembers recent steps, and any thread may use it."""

    def __init__(self, sentences: Iterable[tuple[Node, Goal]]) -> None:
        self._sentences = list(sentences)
        self.start: State = frozenset(self._sentences)
        self._steps: dict[tuple[State, str, frozenset[str] | None], State] = {}
        self._remembered = 0

    def start_of(self, sentences: int) -> State:
        """The start of only some sentences, each a bit in the order that they were given."""
        bits = f"{sentences & ((1 << len(self._sentences)) - 1):b}"[::-1]
        return frozenset(compress(self._sentences, map("1".__eq__, bits)))

    def step(self, state: State, symbols: str, domains: frozenset[str] | None = None) -> State:
        """The state after some characters or one slot. A NAME may come with its `domains`."""
        key = (state, symbols, domains)
        if (after := self._steps.get(key)) is None:
            positions: Collection[_Rest] = state
            for symbol in [symbols] if symbols.startswith("{") else symbols:
                positions = _advance(positions, symbol)
            if symbols == NAME and domains is not None:
                positions = [rest for rest in positions if _allows(_goal(rest), domains)]
            if self._remembered > _MOST_REMEMBERED:
                self._steps, self._remembered = {}, 0
            self._steps[key] = after = frozenset(positions)
            self._remembered += len(after) + 2
        return after


def goals_of(state: State) -> set[Goal]:
    return {*map(_goal, state)}


def completed(state: State) -> set[Goal]:
    """The goals of the sentences that may end here."""
    return {_goal(rest) for rest in state if all(it.is_optional for it in _nodes(rest))}


def can_go_on(state: State, meanings: Collection[str], counts_places: bool) -> bool:
    """Whether more words, with no wildcard, can fill a slot or lead away from `meanings`."""
    for rest in state:
        has_words = fills_slot = False
        for node in _nodes(rest):
            if not node.is_closed:
                break
            fills_slot |= has_words if node is END_OF_VALUE else node.has_value
            fills_slot |= node.has_place and counts_places
            has_words |= node.has_words
        else:
            if has_words and (fills_slot or _goal(rest).meaning not in meanings):
                return True
    return False


def _advance(positions: Iterable[_Rest], symbol: str) -> set[_Rest]:
    after: set[_Rest] = set()
    for rest in positions:
        while isinstance(rest, tuple):
            node, rest = rest
            if symbol in node.first:
                _enter(node, rest, symbol, after)
            if not node.is_optional:
                break
    return after


def _enter(node: Node, rest: _Rest, symbol: str, after: set[_Rest]) -> None:
    """Add each position that follows `symbol` at the start of `node`."""
    if node.shape is Shape.SYMBOL:
        after.add(rest)
    elif node.shape is Shape.PAIR:
        head, tail = node.parts
        if symbol in head.first:
            _enter(head, (tail, rest), symbol, after)
        if head.is_optional and symbol in tail.first:
            _enter(tail, rest, symbol, after)
    else:
        for part in node.parts:
            if symbol in part.first:
                _enter(part, rest, symbol, after)


def _nodes(rest: _Rest) -> Iterator[Node]:
    while isinstance(rest, tuple):
        node, rest = rest
        yield node


def _goal(rest: _Rest) -> Goal:
    while isinstance(rest, tuple):
        rest = rest[1]
    return rest


def _allows(goal: Goal, domains: frozenset[str]) -> bool:
    return goal.domains is None or not goal.domains.isdisjoint(domains)
