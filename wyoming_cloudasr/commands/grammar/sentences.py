"""Loads the built-in sentences, the custom ones and the triggers, as Home Assistant merges them."""

import copy
import logging
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import hassil
from hassil.intents import Intent
from home_assistant_intents import get_intents

from ..threads import paced

_LOGGER = logging.getLogger(__name__)

CUSTOM = "custom"
"""The key in the metadata of a sentence that the user wrote."""
# hassil spells out every number of a range, which for a huge one would never end.
_MOST_SPELLED = 10_000


@contextmanager
def skipping_faults(what: str) -> Iterator[None]:
    """Log a fault in one of the user's sentences and go on. hassil raises all kinds of errors."""
    try:
        yield
    except Exception as error:
        _LOGGER.warning(
            "Command repair ignores %s (%.200r). Correct it in Home Assistant.", what, error
        )


def load_intents(
    language: str, documents: Iterable[Mapping[str, Any]]
) -> tuple[hassil.Intents, object]:
    """The built-in sentences with the sound parts of the custom `documents`, and the replies."""
    merged = get_intents(language)
    if merged is None:
        raise FileNotFoundError(f"home-assistant-intents has no {language}")
    replies = merged.pop("responses", None)
    for document in documents:
        with skipping_faults("the rest of a file of custom sentences"):
            for part in paced(_parts(document)):
                with skipping_faults("a part of the custom sentences"):
                    _merge(merged, copy.deepcopy(part))
    intents = hassil.Intents.from_dict(merged)
    groups = [group for intent in intents.intents.values() for group in intent.data]
    for lists in (intents.slot_lists, *(group.slot_lists for group in groups)):
        for values in lists.values():
            if isinstance(values, hassil.RangeSlotList):
                values.words &= (values.stop - values.start) / values.step <= _MOST_SPELLED
    return intents, replies


def load_triggers(language: str, templates: Iterable[str]) -> hassil.Intents:
    """Each trigger as an intent of its own. In a trigger, every list is a wildcard."""
    triggers = hassil.Intents(language, {})
    for template in paced(templates):
        with skipping_faults(f"the trigger or answer {template!r:.80}"):
            group = hassil.IntentData([template], metadata={CUSTOM: True})
            expression = group.sentences[0].expression
            for name in hassil.Sequence([expression]).list_names():
                triggers.slot_lists[name] = hassil.WildcardSlotList(name)
            triggers.intents[template] = Intent(template, [group])
    return triggers


def load_answers(language: str, templates: Iterable[str]) -> hassil.Intents:
    """The answers that need some word. One such as "{genre}" would take every text for itself."""
    answers = load_triggers(language, templates)
    for template, intent in list(answers.intents.items()):
        if not intent.data[0].sentences[0].get_required_clauses({}):
            del answers.intents[template]
    return answers


def _parts(document: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """A document for each setting, list, rule and sentence, so that a fault costs only that."""
    for key in ("settings", "skip_words"):
        if document.get(key):
            yield {key: document[key]}
    for key in ("lists", "expansion_rules"):
        for name, body in (document.get(key) or {}).items():
            yield {key: {name: body}}
    for name, intent in (document.get("intents") or {}).items():
        with skipping_faults(f"the rest of the custom intent {name!r:.80}"):
            for group in intent["data"]:
                for sentence in group["sentences"]:
                    one = {**group, "sentences": [sentence], "metadata": {CUSTOM: True}}
                    yield {"intents": {name: {"data": [one]}}}


def _merge(merged: dict[str, Any], part: dict[str, Any]) -> None:
    """Merge `part` if hassil can read it."""
    trial: dict[str, Any] = {"language": merged["language"], "intents": {}, "lists": {}}
    for name in part.get("lists", {}).keys() & merged["lists"].keys():
        trial["lists"][name] = copy.deepcopy(merged["lists"][name])
    hassil.merge_dict(trial, copy.deepcopy(part))
    parsed = hassil.Intents.from_dict(trial)
    words = parsed.skip_words
    if not isinstance(words, list) or not all(isinstance(word, str) for word in words):
        raise ValueError("skip_words must be a list of words")
    for intent in parsed.intents.values():
        for group in intent.data:
            mappings = (group.slots, group.requires_context or {}, group.excludes_context or {})
            if not group.sentences or not all(isinstance(it, Mapping) for it in mappings):
                raise ValueError("slots and contexts must be mappings")
    hassil.merge_dict(merged, part)
