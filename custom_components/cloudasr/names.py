"""The names that Assist knows: of exposed entities, areas and floors, with their aliases."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from homeassistant.components.homeassistant.exposed_entities import (
    async_listen_entity_updates,
    async_should_expose,
)
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.core import EventStateChangedData, HomeAssistant, State, callback
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import floor_registry as fr
from homeassistant.helpers import intent

ASSIST = "conversation"


@dataclass(frozen=True)
class Target:
    """An entity, area or floor that a command can name."""

    kind: Literal["entity", "area", "floor"]
    id: str
    names: tuple[str, ...]
    """Its own name first, and then its aliases."""
    within: str | None = None
    """The id of an entity's area, or of an area's floor."""
    domain: str | None = None
    device_class: str | None = None


@callback
def targets(hass: HomeAssistant) -> Iterator[Target]:
    entities = er.async_get(hass)
    for state in hass.states.async_all():
        if async_should_expose(hass, ASSIST, state.entity_id):
            entity = entities.async_get(state.entity_id)
            names = _entity_names(hass, entity, state)
            area_id = er.async_get_effective_area_id(hass, entity) if entity else None
            yield Target(
                "entity", state.entity_id, names, area_id, state.domain, _device_class(state)
            )
    for area in ar.async_get(hass).async_list_areas():
        yield Target("area", area.id, _cleaned([area.name, *sorted(area.aliases)]), area.floor_id)
    for floor in fr.async_get(hass).async_list_floors():
        yield Target("floor", floor.floor_id, _cleaned([floor.name, *sorted(floor.aliases)]))


@callback
def collect_names(hass: HomeAssistant) -> list[dict[str, str | None]]:
    """The names as the control protocol has them, in an order that does not vary.

    The server drops the names past its limit, so entities come last, and their aliases last of all.
    """
    ranked = sorted(
        ((target, text) for target in targets(hass) for text in target.names),
        key=lambda pair: _rank(*pair),
    )
    return [
        {
            "text": text,
            "kind": target.kind,
            "domain": target.domain,
            "device_class": target.device_class,
            "id": target.id,
            "within": target.within,
        }
        for target, text in ranked
    ]


def _rank(target: Target, text: str) -> tuple[bool, bool, str, str]:
    return target.kind == "entity", text != target.names[0], target.kind, target.id


def _entity_names(
    hass: HomeAssistant, entity: er.RegistryEntry | None, state: State
) -> tuple[str, ...]:
    names = intent.async_get_entity_aliases(hass, entity, state=state)
    if entity and er.COMPUTED_NAME in entity.aliases:
        # The user may have put aliases before the entity's own name.
        names = [names[entity.aliases.index(er.COMPUTED_NAME)], *names]
    return _cleaned(names)


def _device_class(state: State) -> str | None:
    device_class = state.attributes.get("device_class")
    return str(device_class) if device_class else None


def _cleaned(names: Iterable[str]) -> tuple[str, ...]:
    """One name with a control character would make the server refuse the whole state."""
    printable = ("".join(c if c.isprintable() else " " for c in name) for name in names)
    return tuple(dict.fromkeys(line for name in printable if (line := " ".join(name.split()))))


@callback
def watch_names(hass: HomeAssistant, entry: ConfigEntry, changed: Callable[[], None]) -> None:
    """Call `changed` whenever the names may have changed, until the entry unloads."""

    @callback
    def on_event(_event: object) -> None:
        changed()

    @callback
    def affects_a_name(data: EventStateChangedData) -> bool:
        old, new = data["old_state"], data["new_state"]
        if old is None or new is None:
            return True
        return old.name != new.name or _device_class(old) != _device_class(new)

    for unsubscribe in (
        hass.bus.async_listen(ar.EVENT_AREA_REGISTRY_UPDATED, on_event),
        hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, on_event),
        hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, on_event),
        hass.bus.async_listen(fr.EVENT_FLOOR_REGISTRY_UPDATED, on_event),
        hass.bus.async_listen(EVENT_STATE_CHANGED, on_event, event_filter=affects_a_name),
        async_listen_entity_updates(hass, ASSIST, changed),
    ):
        entry.async_on_unload(unsubscribe)
