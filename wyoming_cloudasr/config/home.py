"""What Home Assistant tells the server about the home, so that it can match sentences alike."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Literal, TypeVar

T = TypeVar("T")

MAX_NAMES, MAX_NAME_LENGTH, MAX_ID_LENGTH = 10_000, 200, 255
MAX_TRIGGERS, MAX_TRIGGER_LENGTH = 5_000, 2_000
MAX_DOCUMENTS, MAX_DOCUMENT_BYTES, MAX_DEPTH = 500, 2 * 1024 * 1024, 32
MAX_LANGUAGES = 32
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_LANGUAGE = re.compile(r"[A-Za-z]{2,3}([-_][A-Za-z0-9]{2,8}){0,4}")
_CONTROLLED_DOMAINS = frozenset(
    "alarm_control_panel automation button climate cover fan humidifier input_boolean "  # noqa: SIM905
    "input_button input_number input_select lawn_mower light lock media_player number remote "
    "scene script select siren switch todo vacuum valve water_heater".split()
)


@dataclass(frozen=True)
class Name:
    """One name or alias that Assist knows."""

    text: str
    kind: Literal["entity", "area", "floor"]
    domain: str | None = None
    device_class: str | None = None
    id: str | None = None
    """The same for all names of one entity, area or floor. Releases before 0.3 send none."""
    within: str | None = None
    """The id of an entity's area, or of an area's floor."""


class Agent(StrEnum):
    """Who gets the text of an assistant."""

    BUILT_IN = "built_in"
    LLM_PREFERS_LOCAL = "llm_prefers_local"
    """Home Assistant's exact sentences first, and an LLM for the rest."""
    LLM = "llm"


@dataclass(frozen=True)
class Home:
    """A home's names and sentences. It is empty until a component that knows them sends them."""

    names: Sequence[Name] = ()
    triggers: Sequence[str] = ()
    """The templates of the sentence triggers, which hold for every language."""
    custom_sentences: Mapping[str, Sequence[Mapping[str, Any]]] = field(default_factory=dict)
    """hassil documents by Home Assistant's language. Those under `*` hold for every language."""
    languages: Sequence[str] = ()
    """The languages of the assistants that use this server."""
    answers: Sequence[str] = ()
    """The templates of the answers that a satellite's question may get, in any language."""
    agents: Mapping[str, Sequence[Agent]] = field(default_factory=dict)
    """The agents of the assistants that use this server, by the language that they listen in."""
    skipped: int = field(default=0, compare=False)
    """How many items were left out, as malformed or past a limit."""

    def by_priority(self, texts: Sequence[str]) -> list[str]:
        """For a vendor with room for few: areas and floors, what can be controlled, the rest."""
        places = {name.text for name in self.names if name.kind != "entity"}
        controlled = {name.text for name in self.names if name.domain in _CONTROLLED_DOMAINS}
        return sorted(texts, key=lambda text: 0 if text in places else 1 + (text not in controlled))


def parse_home(given: object) -> Home:
    """Never fails: one bad item must not cost the others, or the providers sent with it."""
    if not isinstance(given, dict):
        return Home(skipped=1)
    reader = _Reader()
    names = reader.items(given.get("names"), _name, MAX_NAMES)
    triggers = reader.items(given.get("triggers"), _template, MAX_TRIGGERS)
    languages = reader.items(given.get("languages"), _language, MAX_LANGUAGES)
    documents = reader.documents(given.get("custom_sentences"))
    answers = reader.items(given.get("answers"), _template, MAX_TRIGGERS)
    agents = reader.agents(given.get("agents"))
    return Home(names, triggers, documents, languages, answers, agents, reader.skipped)


class _Reader:
    """Takes the usable items of each list, and counts the others."""

    def __init__(self) -> None:
        self.skipped = 0
        self._documents_left = MAX_DOCUMENTS
        self._bytes_left = MAX_DOCUMENT_BYTES

    def items(self, given: object, parse: Callable[[object], T | None], most: int) -> tuple[T, ...]:
        if not isinstance(given, list):
            self.skipped += given is not None
            return ()
        usable: list[T] = []
        for item in given:
            if len(usable) < most and (parsed := parse(item)) is not None:
                usable.append(parsed)
        self.skipped += len(given) - len(usable)
        return tuple(usable)

    def documents(self, given: object) -> dict[str, tuple[dict[str, Any], ...]]:
        if not isinstance(given, dict):
            self.skipped += given is not None
            return {}
        by_language = {}
        for language, documents in given.items():
            if language != "*" and not _language(language):
                self.skipped += 1
            elif usable := self.items(documents, self._document, MAX_DOCUMENTS):
                by_language[language] = usable
        return by_language

    def agents(self, given: object) -> dict[str, tuple[Agent, ...]]:
        if not isinstance(given, dict):
            self.skipped += given is not None
            return {}
        languages = self.items(list(given), _language, MAX_LANGUAGES)
        return {it: self.items(given[it], _agent, len(Agent)) for it in languages}

    def _document(self, given: object) -> dict[str, Any] | None:
        if not (self._documents_left and isinstance(given, dict) and _is_shallow(given, MAX_DEPTH)):
            return None
        size = len(json.dumps(given, ensure_ascii=False).encode(errors="replace"))
        if size > self._bytes_left:
            return None
        self._documents_left -= 1
        self._bytes_left -= size
        return given


def _is_shallow(value: object, levels: int) -> bool:
    if not isinstance(value, dict | list):
        return True
    children = value.values() if isinstance(value, dict) else value
    return levels > 0 and all(_is_shallow(child, levels - 1) for child in children)


def _line(given: object, longest: int) -> str | None:
    if not isinstance(given, str):
        return None
    text = " ".join(given.split())
    return text if 0 < len(text) <= longest and not _UNPRINTABLE.search(text) else None


def _name(given: object) -> Name | None:
    if not isinstance(given, dict) or given.get("kind") not in ("entity", "area", "floor"):
        return None
    text = _line(given.get("text"), MAX_NAME_LENGTH)
    keys = ("domain", "device_class", "id", "within")
    details = (_line(given.get(key), MAX_ID_LENGTH) for key in keys)
    return Name(text, given["kind"], *details) if text else None


def _agent(given: object) -> Agent | None:
    return next((agent for agent in Agent if agent == given), None)


def _template(given: object) -> str | None:
    return _line(given, MAX_TRIGGER_LENGTH)


def _language(given: object) -> str | None:
    return given if isinstance(given, str) and _LANGUAGE.fullmatch(given) else None
