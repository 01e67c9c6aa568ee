"""The names that Assist knows: of exposed entities, areas and floors, with their aliases."""

from collections.abc import Callable

from homeassistant.components.homeassistant.exposed_entities import (
    async_listen_entity_updates,
    async_should_expose,
)
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.core import EventStateChangedData, HomeAssistant, callback
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import floor_registry as fr
from homeassistant.helpers import intent

ASSIST = "conversation"


@callback
def collect_names(hass: HomeAssistant) -> list[str]:
    entities = er.async_get(hass)
    names: set[str] = set()
    for state in hass.states.async_all():
        if async_should_expose(hass, ASSIST, state.entity_id):
            entity = entities.async_get(state.entity_id)
            names.update(intent.async_get_entity_aliases(hass, entity, state=state))
    for area in ar.async_get(hass).async_list_areas():
        names.update([area.name], area.aliases)
    for floor in fr.async_get(hass).async_list_floors():
        names.update([floor.name], floor.aliases)
    return sorted({_one_line(name) for name in names} - {""})


def _one_line(name: str) -> str:
    """One name with a control character would make the server refuse the whole state."""
    return " ".join("".join(c if c.isprintable() else " " for c in name).split())


@callback
def watch_names(hass: HomeAssistant, entry: ConfigEntry, changed: Callable[[], None]) -> None:
    """Call `changed` whenever the names may have changed, until the entry unloads."""

    @callback
    def on_event(_event: object) -> None:
        changed()

    @callback
    def affects_a_name(data: EventStateChangedData) -> bool:
        old, new = data["old_state"], data["new_state"]
        return old is None or new is None or old.name != new.name

    for unsubscribe in (
        hass.bus.async_listen(ar.EVENT_AREA_REGISTRY_UPDATED, on_event),
        hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, on_event),
        hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, on_event),
        hass.bus.async_listen(fr.EVENT_FLOOR_REGISTRY_UPDATED, on_event),
        hass.bus.async_listen(EVENT_STATE_CHANGED, on_event, event_filter=affects_a_name),
        async_listen_entity_updates(hass, ASSIST, changed),
    ):
        entry.async_on_unload(unsubscribe)
