"""The words that a grammar's sentences are made of, and the intents that use each."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import reduce
from typing import NamedTuple

import hassil

from ..threads import paced

# Templates glue parts into words, as in "light[s]". Past this many forms, the parts stay apart.
_MOST_FORMS = 400
_NOTHING = frozenset[str]()
_EDGE = frozenset([""])
_UNSPACED = re.compile(r"[\u0e00-\u109f\u1100-\u11ff\u2e80-\U0010ffff]")
_JINJA = re.compile(r"\{[{%#].*?[}%#]\}", re.DOTALL)
_TRANSLATION = re.compile(r""": *["'](.+?)["']""")
# Larger numbers are the temperatures of colours, such as "daylight".
_AMOUNT = re.compile(r"-?\d{1,3}(\.\d+)?")
_WAYS_IN = ("door", "garage", "gate", "lock", "valve")


class _Fragments(NamedTuple):
    """What a part of a template can spell."""

    unbroken: frozenset[str] = _NOTHING
    """Its texts with no space."""
    heads: frozenset[str] = _NOTHING
    """What its other texts have before their first space, and after their last one."""
    tails: frozenset[str] = _NOTHING
    words: frozenset[str] = _NOTHING
    """The words between spaces."""
    slots: frozenset[str] = _NOTHING
    """The slots that it fills with a number."""

    @property
    def all_words(self) -> frozenset[str]:
        return (self.words | self.unbroken | self.heads | self.tails) - _EDGE


_SPACE = _Fragments(heads=_EDGE, tails=_EDGE)


class Lexicon:
    """Words are in lower case. In Chinese, Japanese, Korean and Thai each character is a word."""

    def __init__(self, sentences: Iterable[hassil.Intents], replies: object) -> None:
        self.by_intent: dict[str, set[str]] = {}
        self.sentences: dict[str, int] = {}
        """For each word, a bit for each sentence that has it, in the order of the intents."""
        self.values: set[str] = set()
        """The words for the values of lists, such as colours."""
        self.amounts: set[str] = set()
        """Those that stand for a number, such as "half"."""
        self.ways_in: set[str] = set()
        """The words for a door, gate, lock or valve."""
        self.skip_words: list[str] = []
        self.replies = " ".join(_JINJA.sub(_translations, it) for it in _strings(replies)).lower()
        """The text of Home Assistant's replies, which has the negations and past tenses."""
        self._beside_slot: dict[str, frozenset[str]] = {}
        self._next_bit = 1
        for intents in sentences:
            self.skip_words += intents.skip_words
            shared = _Speller(self, intents.expansion_rules, intents.slot_lists)
            for intent in intents.intents.values():
                for group in paced(intent.data):
                    speller = shared
                    if group.expansion_rules or group.slot_lists:
                        rules = intents.expansion_rules | group.expansion_rules
                        speller = _Speller(self, rules, intents.slot_lists | group.slot_lists)
                    spelled = [speller.spell(it.expression) for it in paced(group.sentences)]
                    self._add(intent.name, spelled)

    def units(self, slot: str) -> frozenset[str]:
        """The words that a timer's sentences always have with this slot, and not with another."""
        others = (words for name, words in self._beside_slot.items() if name != slot)
        return self._beside_slot.get(slot, _NOTHING).difference(*others)

    def _add(self, intent: str, sentences: list[_Fragments]) -> None:
        for sentence in sentences:
            for word in sentence.all_words:
                self.sentences[word] = self.sentences.get(word, 0) | self._next_bit
            self._next_bit <<= 1
        group = _either(sentences)
        words = group.all_words
        self.by_intent.setdefault(intent, set()).update(words)
        for slot in group.slots if intent == "HassStartTimer" else ():
            self._beside_slot[slot] = self._beside_slot.get(slot, words) & words


class _Speller:
    """Spells the expressions that share some rules and lists. All of them have been compiled."""

    def __init__(
        self,
        lexicon: Lexicon,
        rules: Mapping[str, hassil.Sentence],
        lists: Mapping[str, hassil.SlotList],
    ) -> None:
        self._lexicon, self._rules, self._lists = lexicon, rules, lists
        self._references: dict[str, _Fragments] = {}

    def spell(self, expression: hassil.Expression) -> _Fragments:
        if isinstance(expression, hassil.TextChunk):
            first, *rest = re.split(r"\s", _UNSPACED.sub(r" \g<0> ", expression.text.lower()))
            if not rest:
                return _Fragments(frozenset([first]))
            return _Fragments(_NOTHING, *map(frozenset, ([first], rest[-1:], rest[:-1])))
        if isinstance(expression, hassil.Group):
            parts = map(self.spell, expression.items)
            if isinstance(expression, hassil.Alternative):
                return _either(parts)
            if isinstance(expression, hassil.Permutation):
                return _apart(_either(parts))
            return reduce(_joined, parts, _Fragments(_EDGE))
        if isinstance(expression, hassil.RuleReference):
            if (key := f"<{expression.rule_name}>") not in self._references:
                self._references[key] = self.spell(self._rules[expression.rule_name].expression)
            return self._references[key]
        assert isinstance(expression, hassil.ListReference)
        values = self._lists.get(expression.list_name)
        if isinstance(values, hassil.TextSlotList):
            if expression.list_name not in self._references:
                self._references[expression.list_name] = self._list(values)
            return self._references[expression.list_name]
        is_number = isinstance(values, hassil.RangeSlotList) or expression.is_inline_range
        return _SPACE._replace(slots=frozenset([expression.slot_name] if is_number else ()))

    def _list(self, values: hassil.TextSlotList) -> _Fragments:
        spelled = [(str(it.value_out), self.spell(it.text_in)) for it in paced(values.values)]
        outputs: dict[str, set[str]] = {}
        for output, value in spelled:
            for word in value.all_words:
                outputs.setdefault(word, set()).add(output)
        for word, meant in outputs.items():
            self._lexicon.values.add(word)
            # The "brightness" of "lowest brightness" and "highest brightness" is no amount.
            if len(meant) == 1 and all(map(_AMOUNT.fullmatch, meant)):
                self._lexicon.amounts.add(word)
            if not meant.isdisjoint(_WAYS_IN):
                self._lexicon.ways_in.add(word)
        return _either(value for _, value in spelled)


def _either(parts: Iterable[_Fragments]) -> _Fragments:
    return _Fragments(*(_NOTHING.union(*column) for column in zip(*parts, strict=True)))


def _apart(part: _Fragments) -> _Fragments:
    return _SPACE._replace(words=part.all_words, slots=part.slots)


def _joined(left: _Fragments, right: _Fragments) -> _Fragments:
    ends, starts = len(left.unbroken) + len(left.tails), len(right.unbroken) + len(right.heads)
    if min(ends, starts) > 2 and ends * starts > _MOST_FORMS:
        return _apart(_either([left, right]))
    return _Fragments(
        _glued(left.unbroken, right.unbroken),
        left.heads | _glued(left.unbroken, right.heads),
        right.tails | _glued(left.tails, right.unbroken),
        left.words | right.words | _glued(left.tails, right.heads),
        left.slots | right.slots,
    )


def _glued(ends: frozenset[str], starts: frozenset[str]) -> frozenset[str]:
    if _EDGE in (ends, starts):
        return starts if ends == _EDGE else ends
    return frozenset(end + start for end in ends for start in starts)


def _translations(code: re.Match[str]) -> str:
    """A reply's code has words of the language only as the values of its tables."""
    return " ".join(["", *_TRANSLATION.findall(code[0]), ""])


def _strings(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        for inner in value.values():
            yield from _strings(inner)
