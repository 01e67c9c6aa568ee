"""The whole state that Home Assistant wants the server to have."""

from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_NAME, MAJOR_VERSION, MINOR_VERSION, Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from .answers import collect_answers
from .assistants import agents_by_language, assistants_using, language_of
from .const import (
    CONF_BACKUPS,
    CONF_ORDER,
    CONF_SETTINGS,
    CONF_SWITCHED_OFF,
    DOMAIN,
    END_OF_TURN,
    LAST_TRANSCRIPT,
    PATIENCE,
)
from .names import collect_names
from .protocol import Feature, Hello, Option
from .providers import names_switched_off

HOME_ASSISTANT_RELEASE = (MAJOR_VERSION, MINOR_VERSION)
# Older releases never tell a satellite that the server ended the turn, so it keeps listening.
FIRST_RELEASE_WITH_SERVER_TURNS = (2026, 12)


@callback
def desired_state(
    hass: HomeAssistant, entry: ConfigEntry, hello: Hello, sentences: Mapping[str, Any]
) -> dict[str, Any]:
    """It has only the keys that this server knows, since the server refuses any other."""
    features = hello.get("features", [])
    names = collect_names(hass)
    offered = offered_settings(hello)
    if entry.disabled_by:
        # Nothing will watch the server from now on, so it must not be relied on to end the turn.
        offered.pop(END_OF_TURN, None)
    settings = entry.options.get(CONF_SETTINGS, {})
    tables = [dict(subentry.data) for subentry in entry.subentries.values()]
    switched_off = names_switched_off(hass, entry)
    state = {
        "providers": tables,
        "order": entry.options.get(CONF_ORDER, []),
        "settings": {key: value for key, value in settings.items() if key in offered},
        "names": sorted({str(name["text"]) for name in names}),
        "share_transcripts": wants_transcripts(hass, entry),
    }
    if Feature.PROVIDER_LIST in features:
        state[CONF_BACKUPS] = entry.options.get(CONF_BACKUPS, [])
        state[CONF_SWITCHED_OFF] = sorted(switched_off)
    else:
        state["providers"] = [table for table in tables if table[CONF_NAME] not in switched_off]
    if Feature.HOME in features:
        languages = sorted({language_of(each) for each in assistants_using(hass, entry)})
        state["home"] = {
            "names": names,
            "languages": languages,
            "agents": agents_by_language(hass, entry),
            "answers": collect_answers(hass),
            **sentences,
        }
    return state


def offered_settings(hello: Hello) -> dict[str, Option]:
    """The settings that work with both this server and this Home Assistant, by key."""
    offered = {each["key"]: each for each in (*hello["settings"], *hello.get("more_settings", []))}
    if HOME_ASSISTANT_RELEASE < FIRST_RELEASE_WITH_SERVER_TURNS:
        return {key: each for key, each in offered.items() if key not in (END_OF_TURN, PATIENCE)}
    return offered


@callback
def wants_transcripts(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Whether the user has enabled the last-transcript entity."""
    registry = er.async_get(hass)
    unique_id = f"{entry.entry_id}_{LAST_TRANSCRIPT}"
    entity_id = registry.async_get_entity_id(Platform.SENSOR, DOMAIN, unique_id)
    return entity_id is not None and not registry.entities[entity_id].disabled
