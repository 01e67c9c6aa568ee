"""One device for the server, and one for each provider."""

from homeassistant.core import callback
from homeassistant.helpers import device_registry as dr

from .const import DOMAIN, TITLE
from .coordinator import Coordinator
from .desired import subentry_of
from .protocol import Provider


def providers_by_id(coordinator: Coordinator) -> dict[str, Provider]:
    """The providers in use, by the id of their subentry or else by one made from their name."""
    entry = coordinator.config_entry
    providers = {}
    for provider in coordinator.data["providers"]:
        if subentry := subentry_of(entry, provider):
            providers[subentry.subentry_id] = provider
        elif provider["source"] != "home_assistant":
            providers[f"{entry.entry_id}_provider_{provider['name']}"] = provider
    return providers


@callback
def update_devices(coordinator: Coordinator) -> None:
    entry = coordinator.config_entry
    registry = dr.async_get(coordinator.hass)
    server = registry.async_get_or_create(
        config_entry_id=entry.entry_id,
        identifiers={(DOMAIN, entry.entry_id)},
        entry_type=dr.DeviceEntryType.SERVICE,
        name=TITLE,
        model="wyoming-cloudasr",
        sw_version=coordinator.hello["server"]["version"],
    )
    providers = providers_by_id(coordinator)
    for provider_id, provider in providers.items():
        subentry = entry.subentries.get(provider_id)
        declared = coordinator.provider_types.get(provider["type"])
        registry.async_get_or_create(
            config_entry_id=entry.entry_id,
            config_subentry_id=subentry.subentry_id if subentry else None,
            identifiers={(DOMAIN, provider_id)},
            entry_type=dr.DeviceEntryType.SERVICE,
            name=provider["name"],
            model=declared["title"] if declared else provider["type"],
            via_device_id=server.id,
        )
    wanted = {(DOMAIN, key) for key in (entry.entry_id, *entry.subentries, *providers)}
    for device in dr.async_entries_for_config_entry(registry, entry.entry_id):
        if not device.identifiers & wanted:
            registry.async_remove_device(device.id)
