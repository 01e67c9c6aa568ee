"""Loads a language's folder. docs/languages.md tells a speaker what each list does.

Every list may be missing, and so may the folder.
"""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, TypeAlias

import hassil
from hassil.sample import sample_expression

from ..threads import paced
from .common import CommonWriting
from .writing import Writing

Phrases: TypeAlias = Sequence[str]
Table: TypeAlias = Mapping[str, Phrases]


@dataclass(frozen=True)
class NameLists:
    """names.toml"""

    symbols: Table = field(default_factory=dict)
    letters: Table = field(default_factory=dict)
    forms: Sequence[Phrases] = ()
    inserted: Phrases = ()
    possessive: Phrases = ()
    minus: Phrases = ()
    light_endings: Phrases = ()
    place_endings: Phrases = ()
    device_endings: Phrases = ()
    counters: Phrases = ()
    measures: Phrases = ()
    counts: Phrases = ()
    never_misheard: Phrases = ()
    verbs: Phrases = ()
    describing: Phrases = ()
    weather: Phrases = ()


@dataclass(frozen=True)
class OrderLists:
    """orders.toml"""

    actions: Sequence[Table] = ()
    kinds: Table = field(default_factory=dict)
    things: Sequence[Phrases] = ()
    attributes: Table = field(default_factory=dict)
    colors: Table = field(default_factory=dict)
    units: Table = field(default_factory=dict)
    amounts: Table = field(default_factory=dict)
    joints: Table = field(default_factory=dict)
    need_no_verb: Phrases = ()


@dataclass(frozen=True)
class LeftoverLists:
    """leftovers.toml"""

    leftovers: Sequence[Table] = ()
    wake_words: Phrases = ()
    clauses: Table = field(default_factory=dict)


@dataclass(frozen=True)
class RefusalLists:
    """refusals.toml"""

    never: Phrases = ()
    talk: Phrases = ()
    past: Phrases = ()
    guarded: Phrases = ()
    lamps: Phrases = ()
    shutting: Phrases = ()
    kept_cold: Phrases = ()
    not_rooms: Phrases = ()


@dataclass(frozen=True)
class EndingLists:
    """endings.toml"""

    broken_off: Phrases = ()
    dangling: Phrases = ()
    answers: Phrases = ()
    continuing: Phrases = ()
    refusing: Phrases = ()


@dataclass(frozen=True)
class NearestLists:
    """nearest.toml"""

    order_endings: Phrases = ()


@dataclass(frozen=True, eq=False)
class Language:
    writing: Writing
    names: NameLists
    orders: OrderLists
    leftovers: LeftoverLists
    refusals: RefusalLists
    endings: EndingLists
    nearest: NearestLists
    sentences: Table
    """sentences.toml, in the script of the tag."""


@cache
def load_language(tag: str) -> Language:
    """`tag` is Home Assistant's name for the language, such as zh-TW or en."""
    folder = Path(__file__).with_name(tag.partition("-")[0])
    writing: Writing
    if (folder / "writing.py").exists():
        writing = import_module(f"{__package__}.{folder.name}.writing").OwnWriting(tag)
    else:
        writing = CommonWriting(tag)

    def read(name: str) -> dict[str, Any]:
        path = folder / f"{name}.toml"
        return tomllib.loads(path.read_text(encoding="utf-8")) if path.exists() else {}

    def lists(name: str) -> dict[str, Any]:
        return {key: _expanded(value, writing) for key, value in read(name).items()}

    return Language(
        writing,
        NameLists(**lists("names")),
        OrderLists(**lists("orders")),
        LeftoverLists(**lists("leftovers")),
        RefusalLists(**lists("refusals")),
        EndingLists(**lists("endings")),
        NearestLists(**lists("nearest")),
        {key: [*map(writing.to_script, texts)] for key, texts in read("sentences").items()},
    )


def _expanded(value: Any, writing: Writing) -> Any:
    """Each string as its phrases, with Home Assistant's (a|b) and [a] written out."""
    if isinstance(value, dict):
        return {key: _expanded(inner, writing) for key, inner in value.items()}
    if isinstance(value, list):
        return [_expanded(inner, writing) for inner in value]
    phrases: list[str] = []
    for phrase in paced(re.split(r"[,\n]" if writing.separator else r"[,\s]", value)):
        if "(" in phrase or "[" in phrase:
            phrases += sample_expression(hassil.parse_sentence(phrase).expression)
        else:
            phrases.append(phrase)
    return tuple(dict.fromkeys(" ".join(it.split()) for it in phrases if it.strip()))
