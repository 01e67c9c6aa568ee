"""The base of every entity."""

from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.entity import EntityDescription
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .const import DOMAIN
from .coordinator import Coordinator


class CloudAsrEntity(CoordinatorEntity[Coordinator]):
    _attr_has_entity_name = True

    def __init__(
        self, coordinator: Coordinator, description: EntityDescription, device_id: str | None = None
    ) -> None:
        """Without a `device_id`, the entity is the server's."""
        super().__init__(coordinator)
        device_id = device_id or coordinator.config_entry.entry_id
        self.entity_description = description
        self._attr_translation_key = description.key
        self._attr_unique_id = f"{device_id}_{description.key}"
        self._attr_device_info = DeviceInfo(identifiers={(DOMAIN, device_id)})
