"""The switch for early answers."""

from typing import Any

from homeassistant.components.switch import SwitchEntity, SwitchEntityDescription
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import CONF_SETTINGS
from .coordinator import CloudAsrEntry
from .entity import CloudAsrEntity

PARALLEL_UPDATES = 1
DESCRIPTION = SwitchEntityDescription(key="early_answer", entity_category=EntityCategory.CONFIG)


async def async_setup_entry(
    hass: HomeAssistant, entry: CloudAsrEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    async_add_entities([SettingSwitch(entry.runtime_data, DESCRIPTION)])


class SettingSwitch(CloudAsrEntity, SwitchEntity):
    @property
    def is_on(self) -> bool:
        return bool(self.coordinator.data["settings"][self.entity_description.key])

    async def async_turn_on(self, **kwargs: Any) -> None:
        await self._set(True)

    async def async_turn_off(self, **kwargs: Any) -> None:
        await self._set(False)

    async def _set(self, value: bool) -> None:
        settings = self.coordinator.config_entry.options.get(CONF_SETTINGS, {})
        await self.coordinator.async_set_options(
            settings=settings | {self.entity_description.key: value}
        )
