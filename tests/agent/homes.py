"""A judge's home as the integration would send it, and the repairer for it."""

from functools import cache

from wyoming_cloudasr.commands.grammar.matcher import Grammar
from wyoming_cloudasr.commands.repair.repairer import Repairer
from wyoming_cloudasr.config.home import Name


@cache
def grammar(language, triggers=(), answers=()):
    return Grammar(language, triggers, (), answers)


def names_of(home):
    return [
        *(
            Name(name, "entity", domain, device_class, f"{domain}.{number}", area)
            for number, (names, domain, area, device_class) in enumerate(home["entities"])
            for name in names
        ),
        *(Name(it, "area", id=it, within=home["floor_of"].get(it)) for it in home["areas"]),
        *(Name(it, "floor", id=it) for it in home["floors"]),
    ]


def repairer_for(home, language, integration="0.3"):
    """Release 0.2 of the integration sends no areas of entities, and 0.1 only the bare names."""
    names = names_of(home)
    if integration == "0.1":
        return Repairer(grammar(language), (), [it.text for it in names])
    if integration == "0.2":
        names = list({Name(it.text, it.kind, it.domain, it.device_class): 0 for it in names})
    return Repairer(grammar(language, tuple(home.get("triggers", ()))), names)
