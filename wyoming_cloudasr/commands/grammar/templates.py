"""Compiles hassil's sentence templates into nodes that can be walked one symbol at a time.

A symbol is a character in lower case, or a slot such as NAME. Spaces and marks are left out,
and numbers have no range, so the nodes accept a little more than hassil does.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import hassil

NAME, AREA, FLOOR, NUMBER, WILDCARD = "{name}", "{area}", "{floor}", "{number}", "{*}"
HOME_LISTS = {"name": NAME, "area": AREA, "floor": FLOOR}
_LONGEST_PERMUTATION = 8
# The vowel signs of India's scripts are no letters to Python, but tell words apart.
_SIGNS = frozenset(["%", "°", *map(chr, range(0x900, 0xE00))]) - {"।", "॥"}


class Shape(Enum):
    SYMBOL = auto()
    PAIR = auto()
    """One part and then the other."""
    CHOICE = auto()
    NOTHING = auto()


@dataclass(frozen=True, slots=True, eq=False)
class Node:
    """A part of a template. Equal parts are one object, shared by all templates."""

    shape: Shape
    parts: tuple["Node", ...] = ()
    first: frozenset[str] = frozenset()
    """The symbols that it can start with."""
    is_optional: bool = False
    is_closed: bool = True
    """Whether it can be said without a wildcard. The next three count only such ways."""
    has_words: bool = False
    has_value: bool = False
    """Whether it can hold a name, a number or a value of a list."""
    has_place: bool = False


NOTHING = Node(Shape.NOTHING, is_optional=True)
END_OF_VALUE = Node(Shape.NOTHING, is_optional=True, has_value=True)
"""Follows each value of a list, such as a colour."""


class TemplateError(ValueError):
    """A template uses a rule or list that does not exist, or a rule that contains itself."""


def symbols_of(text: str) -> str:
    return "".join(it for it in text.lower() if it.isalnum() or it in _SIGNS)


class Compiler:
    """Turns the expressions of one grammar into nodes."""

    def __init__(self) -> None:
        self.alphabet: set[str] = set()
        self._nodes: dict[object, Node] = {}
        self._sets: dict[frozenset[str], frozenset[str]] = {}
        self._rules: Mapping[str, hassil.Sentence] = {}
        self._lists: Mapping[str, hassil.SlotList] = {}
        self._references: dict[str, Node | None] = {}

    def use(
        self, rules: Mapping[str, hassil.Sentence], lists: Mapping[str, hassil.SlotList]
    ) -> None:
        """Set the rules and lists that the next expressions refer to."""
        if rules is not self._rules or lists is not self._lists:
            self._rules, self._lists, self._references = rules, lists, {}

    def compile(self, expression: hassil.Expression) -> Node:
        if isinstance(expression, hassil.TextChunk):
            symbols = symbols_of(expression.text)
            self.alphabet.update(symbols)
            return self._sequence([self._symbol(symbol) for symbol in symbols])
        if isinstance(expression, hassil.Group):
            parts = [self.compile(item) for item in expression.items]
            if isinstance(expression, hassil.Alternative):
                return self._choice(parts)
            if isinstance(expression, hassil.Permutation):
                return self._permutation(tuple(parts))
            return self._sequence(parts)
        if isinstance(expression, hassil.RuleReference):
            return self._reference(f"<{expression.rule_name}>")
        assert isinstance(expression, hassil.ListReference)
        if expression.is_inline_range:
            return self._symbol(NUMBER)
        return self._reference(f"{{{expression.list_name}}}")

    def _reference(self, reference: str) -> Node:
        if reference not in self._references:
            self._references[reference] = None
            self._references[reference] = self._look_up(reference)
        if (node := self._references[reference]) is None:
            raise TemplateError(f"{reference} is faulty or contains itself")
        return node

    def _look_up(self, reference: str) -> Node:
        name = reference[1:-1]
        if reference[0] == "<":
            if name in self._rules:
                return self.compile(self._rules[name].expression)
        elif isinstance(values := self._lists.get(name), hassil.TextSlotList):
            choice = self._choice(self.compile(value.text_in) for value in values.values)
            return self._pair(choice, END_OF_VALUE)
        elif values is not None:
            return self._symbol(NUMBER if isinstance(values, hassil.RangeSlotList) else WILDCARD)
        elif name in HOME_LISTS:
            return self._symbol(HOME_LISTS[name])
        raise TemplateError(f"{reference} is not defined")

    def _symbol(self, symbol: str) -> Node:
        if symbol not in self._nodes:
            is_closed = symbol != WILDCARD
            self._nodes[symbol] = Node(
                Shape.SYMBOL,
                first=frozenset([symbol]),
                is_closed=is_closed,
                has_words=is_closed,
                has_value=symbol in (NAME, NUMBER),
                has_place=symbol in (AREA, FLOOR),
            )
        return self._nodes[symbol]

    def _sequence(self, parts: Sequence[Node]) -> Node:
        node = NOTHING
        for part in reversed(parts):
            node = self._pair(part, node)
        return node

    def _pair(self, head: Node, tail: Node) -> Node:
        if NOTHING in (head, tail):
            return tail if head is NOTHING else head
        if (parts := (head, tail)) not in self._nodes:
            is_closed = head.is_closed and tail.is_closed
            self._nodes[parts] = Node(
                Shape.PAIR,
                parts,
                self._union(parts) if head.is_optional else head.first,
                head.is_optional and tail.is_optional,
                is_closed,
                is_closed and (head.has_words or tail.has_words),
                is_closed and (head.has_value or tail.has_value),
                is_closed and (head.has_place or tail.has_place),
            )
        return self._nodes[parts]

    def _choice(self, choices: Iterable[Node]) -> Node:
        parts = tuple(choices)
        if (key := (Shape.CHOICE, parts)) not in self._nodes:
            self._nodes[key] = Node(
                Shape.CHOICE,
                parts,
                self._union(parts),
                any(part.is_optional for part in parts),
                any(part.is_closed for part in parts),
                any(part.has_words for part in parts),
                any(part.has_value for part in parts),
                any(part.has_place for part in parts),
            )
        return self._nodes[key]

    def _permutation(self, parts: tuple[Node, ...]) -> Node:
        if not 1 < len(parts) <= _LONGEST_PERMUTATION:
            return self._sequence(parts)
        if (key := ("any order", parts)) not in self._nodes:
            self._nodes[key] = self._choice(
                self._pair(part, self._permutation(parts[:at] + parts[at + 1 :]))
                for at, part in enumerate(parts)
            )
        return self._nodes[key]

    def _union(self, parts: Iterable[Node]) -> frozenset[str]:
        symbols = frozenset[str]().union(*(part.first for part in parts))
        return self._sets.setdefault(symbols, symbols)
