"""The whole state that Home Assistant wants the server to have."""

from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.const import CONF_NAME, Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from .const import CONF_ORDER, CONF_SETTINGS, DOMAIN, LAST_TRANSCRIPT
from .names import collect_names
from .protocol import Provider


@callback
def desired_state(hass: HomeAssistant, entry: ConfigEntry) -> dict[str, Any]:
    return {
        "providers": [dict(subentry.data) for subentry in entry.subentries.values()],
        "order": entry.options.get(CONF_ORDER, []),
        "settings": entry.options.get(CONF_SETTINGS, {}),
        "names": collect_names(hass),
        "share_transcripts": wants_transcripts(hass, entry),
    }


@callback
def wants_transcripts(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Whether the user has enabled the last-transcript entity."""
    registry = er.async_get(hass)
    unique_id = f"{entry.entry_id}_{LAST_TRANSCRIPT}"
    entity_id = registry.async_get_entity_id(Platform.SENSOR, DOMAIN, unique_id)
    return entity_id is not None and not registry.entities[entity_id].disabled


def subentry_of(entry: ConfigEntry, provider: Provider) -> ConfigSubentry | None:
    """None for a provider of the server's own, and for one that is being removed."""
    if provider["source"] != "home_assistant":
        return None
    return next(
        (each for each in entry.subentries.values() if each.data[CONF_NAME] == provider["name"]),
        None,
    )
