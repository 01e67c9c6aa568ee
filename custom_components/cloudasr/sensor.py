"""Figures about the server and about each provider."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime

from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntity,
    SensorEntityDescription,
    SensorStateClass,
)
from homeassistant.const import MAX_LENGTH_STATE_STATE, UnitOfTime
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.typing import StateType

from .const import LAST_TRANSCRIPT
from .coordinator import CloudAsrEntry, Coordinator
from .devices import providers_by_id
from .entity import CloudAsrEntity
from .protocol import PROVIDER_STATES, Provider, Status

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class ServerDescription(SensorEntityDescription):
    value: Callable[[Status], StateType]


@dataclass(frozen=True, kw_only=True)
class ProviderDescription(SensorEntityDescription):
    value: Callable[[Provider], StateType]


def _last_transcript(status: Status) -> str | None:
    text = status["last"].get("text") if status["last"] else None
    return text and text[:MAX_LENGTH_STATE_STATE]


SERVER_SENSORS = (
    ServerDescription(
        key="last_latency",
        device_class=SensorDeviceClass.DURATION,
        native_unit_of_measurement=UnitOfTime.MILLISECONDS,
        suggested_display_precision=0,
        state_class=SensorStateClass.MEASUREMENT,
        value=lambda status: status["last"]["latency_ms"] if status["last"] else None,
    ),
    ServerDescription(
        key="last_provider",
        value=lambda status: status["last"]["provider"] if status["last"] else None,
    ),
    ServerDescription(
        key=LAST_TRANSCRIPT, entity_registry_enabled_default=False, value=_last_transcript
    ),
    ServerDescription(
        key="utterances",
        state_class=SensorStateClass.TOTAL_INCREASING,
        value=lambda status: status["utterances"],
    ),
    ServerDescription(
        key="failures",
        state_class=SensorStateClass.TOTAL_INCREASING,
        value=lambda status: status["failures"],
    ),
)

PROVIDER_SENSORS = (
    ProviderDescription(
        key="status",
        device_class=SensorDeviceClass.ENUM,
        options=list(PROVIDER_STATES),
        value=lambda provider: provider["state"] if provider["state"] in PROVIDER_STATES else None,
    ),
    ProviderDescription(
        key="audio_this_month",
        device_class=SensorDeviceClass.DURATION,
        native_unit_of_measurement=UnitOfTime.SECONDS,
        suggested_unit_of_measurement=UnitOfTime.MINUTES,
        suggested_display_precision=1,
        state_class=SensorStateClass.TOTAL,
        value=lambda provider: provider["audio_seconds"],
    ),
    ProviderDescription(
        key="calls_this_month",
        state_class=SensorStateClass.TOTAL,
        value=lambda provider: provider["calls"],
    ),
)


async def async_setup_entry(
    hass: HomeAssistant, entry: CloudAsrEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    coordinator = entry.runtime_data
    async_add_entities(ServerSensor(coordinator, description) for description in SERVER_SENSORS)
    known: set[str] = set()

    @callback
    def add_new_providers() -> None:
        current = providers_by_id(coordinator).keys()
        # Entities go with their device, so a provider that comes back is new again.
        known.intersection_update([*current, *entry.subentries])
        for provider_id in current - known:
            async_add_entities(
                [ProviderSensor(coordinator, each, provider_id) for each in PROVIDER_SENSORS],
                config_subentry_id=provider_id if provider_id in entry.subentries else None,
            )
        known.update(current)

    add_new_providers()
    entry.async_on_unload(coordinator.async_add_listener(add_new_providers))


class ServerSensor(CloudAsrEntity, SensorEntity):
    entity_description: ServerDescription

    @property
    def native_value(self) -> StateType:
        return self.entity_description.value(self.coordinator.data)


class ProviderSensor(CloudAsrEntity, SensorEntity):
    entity_description: ProviderDescription

    def __init__(
        self, coordinator: Coordinator, description: ProviderDescription, provider_id: str
    ) -> None:
        super().__init__(coordinator, description, provider_id)
        self._provider_id = provider_id

    @property
    def _provider(self) -> Provider | None:
        return providers_by_id(self.coordinator).get(self._provider_id)

    @property
    def available(self) -> bool:
        return super().available and self._provider is not None

    @property
    def native_value(self) -> StateType:
        provider = self._provider
        return self.entity_description.value(provider) if provider else None

    @property
    def last_reset(self) -> datetime | None:
        provider = self._provider
        if provider is None or self.state_class is not SensorStateClass.TOTAL:
            return None
        return datetime.fromisoformat(f"{provider['month']}-01").replace(tzinfo=UTC)
