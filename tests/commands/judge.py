"""Judges repairs with Home Assistant's own matcher and sentences."""

import re
import tomllib
import unicodedata
from collections import Counter
from dataclasses import dataclass, field
from functools import cache

from hassil import Intents, TextSlotList, recognize, recognize_best
from home_assistant_intents import get_intents

from tests.agent.homes import grammar
from wyoming_cloudasr.commands.repair.repairer import Repairer
from wyoming_cloudasr.config.home import Name


@cache
def intents(language):
    return Intents.from_dict(get_intents(language))


def words(text):
    """What is left of a text without its width, case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).lower())


class Home:
    """A home with its repairer, and a matcher that shares no code with it."""

    def __init__(self, language, names, areas=(), floors=(), triggers=(), is_typed=True, **more):
        self.language = language
        typed = [
            *(Name(name, "entity", domain) for name, domain in names.items()),
            *(Name(name, "area") for name in areas),
            *(Name(name, "floor") for name in floors),
        ]
        known = (typed, ()) if is_typed else ((), [name.text for name in typed])
        self.repairer = Repairer(grammar(language, tuple(triggers)), *known, **more)
        self._match = cache(self._match)
        self.repair = self.repairer.repair
        self._triggers = Intents.from_dict(
            {
                "language": language,
                "intents": {"trigger": {"data": [{"sentences": list(triggers)}]}},
                "lists": {"anything": {"wildcard": True}},
            }
        )
        entities = [(name, name, {"domain": domain}) for name, domain in names.items()]
        self._lists = {
            "name": TextSlotList.from_tuples(entities, allow_template=False),
            "area": TextSlotList.from_strings(areas, allow_template=False),
            "floor": TextSlotList.from_strings(floors, allow_template=False),
        }

    def understand(self, text):
        """The intent and slots that Home Assistant finds, or None."""
        result = self._match(text)
        if result is None:
            return None
        return result.intent.name, {name: slot.value for name, slot in result.entities.items()}

    def _has_wildcard(self, text):
        result = self._match(text)
        return result and any(slot.is_wildcard for slot in result.entities_list)

    def _match(self, text):
        return recognize(text, self._triggers) or recognize_best(
            text,
            intents(self.language),
            slot_lists=self._lists,
            intent_context={"area": {"value": "satellite", "text": "satellite"}},
            language=self.language,
            best_slot_name="name",
        )

    def judge(self, heard, meant):
        """One of fine, repaired, missed, harmed, and mislabelled if `meant` matches nothing."""
        repaired = self.repair(heard)
        before, after = self.understand(heard), self.understand(repaired)
        if not meant:
            return "fine" if words(repaired) == words(heard) and after == before else "harmed"
        wanted = self.understand(meant)
        if wanted is None:
            return "mislabelled"
        if after == wanted:
            return "fine" if before == wanted else "repaired"
        if after == before and (self._has_wildcard(meant) or self._has_wildcard(heard)):
            return "fine"  # Repair neither makes nor changes a match through a wildcard.
        return "missed" if before != wanted and after in (None, before) else "harmed"


@dataclass
class Score:
    counts: Counter = field(default_factory=Counter)
    failures: list = field(default_factory=list)

    @property
    def repaired_share(self):
        return self.counts["repaired"] / (self.counts["repaired"] + self.counts["missed"])


def read_homes(path):
    """Each home of a case file with its [heard, meant] pairs."""
    for title, table in tomllib.loads(path.read_text(encoding="utf-8")).items():
        language = table.get("language", title)
        home = Home(language, table["names"], table["areas"], table.get("floors", ()))
        yield home, table["cases"]


def score(paths):
    result = Score()
    for path in paths:
        for home, cases in read_homes(path):
            for heard, meant in cases:
                verdict = home.judge(heard, meant)
                result.counts[verdict] += 1
                if verdict not in ("fine", "repaired"):
                    repaired = home.repair(heard)
                    result.failures.append((verdict, heard, repaired, meant))
    return result
