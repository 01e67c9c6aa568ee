"""The provider that is tried first."""

from homeassistant.components.select import SelectEntity, SelectEntityDescription
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import CloudAsrEntry
from .entity import CloudAsrEntity

PARALLEL_UPDATES = 1
DESCRIPTION = SelectEntityDescription(
    key="preferred_provider", entity_category=EntityCategory.CONFIG
)


async def async_setup_entry(
    hass: HomeAssistant, entry: CloudAsrEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    async_add_entities([PreferredProvider(entry.runtime_data, DESCRIPTION)])


class PreferredProvider(CloudAsrEntity, SelectEntity):
    @property
    def _order(self) -> list[str]:
        return [provider["name"] for provider in self.coordinator.data["providers"]]

    @property
    def options(self) -> list[str]:
        return sorted(self._order)

    @property
    def current_option(self) -> str | None:
        return next(iter(self._order), None)

    async def async_select_option(self, option: str) -> None:
        await self.coordinator.async_set_options(order=list(dict.fromkeys([option, *self._order])))
