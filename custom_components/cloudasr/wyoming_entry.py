"""Looks after core's `wyoming` entry, which holds the speech-to-text entity."""

import asyncio

from homeassistant.components import stt
from homeassistant.config_entries import (
    SOURCE_IGNORE,
    SOURCE_USER,
    ConfigEntry,
    ConfigEntryState,
    ConfigFlowContext,
)
from homeassistant.const import CONF_HOST, CONF_PORT
from homeassistant.core import HomeAssistant, callback
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers import entity_registry as er

from .const import CONF_OWNS_WYOMING_ENTRY, CONF_WYOMING_ENTRY, DOMAIN
from .coordinator import Coordinator
from .issues import report_wyoming_port

WYOMING = "wyoming"


class WyomingLink:
    def __init__(self, coordinator: Coordinator) -> None:
        self._hass = coordinator.hass
        self._entries = coordinator.hass.config_entries
        self._entry = coordinator.config_entry
        self._coordinator = coordinator
        self._languages: set[str] | None = None
        self._lock = asyncio.Lock()

    async def async_start(self) -> None:
        self._languages = set(self._coordinator.data["languages"])
        self._entry.async_on_unload(self._coordinator.async_add_listener(self._on_status))
        await self._sync()

    @callback
    def _on_status(self) -> None:
        if not self._coordinator.last_update_success:
            self._languages = None
        elif (languages := set(self._coordinator.data["languages"])) != self._languages:
            self._languages = languages
            self._entry.async_create_task(self._hass, self._sync())

    @property
    def _address(self) -> dict[str, object]:
        return {key: self._entry.data[key] for key in (CONF_HOST, CONF_PORT)}

    @property
    def _unique_id(self) -> str:
        """The one that core's discovery gives this server."""
        server = self._coordinator.hello["server"]
        return f"{server['name']}._wyoming._tcp.local._{server['program']}"

    async def _sync(self) -> None:
        async with self._lock:
            core = linked_entry(self._hass, self._entry) or self._adopt() or await self._create()
            report_wyoming_port(self._hass, self._entry, unreachable=core is None)
            if core is not None:
                await self._refresh(core)

    def _adopt(self) -> ConfigEntry | None:
        taken = {each.data.get(CONF_WYOMING_ENTRY) for each in self._entries.async_entries(DOMAIN)}
        for core in self._entries.async_entries(WYOMING):
            if core.source == SOURCE_IGNORE or core.entry_id in taken:
                continue
            if core.unique_id == self._unique_id or core.data == self._address:
                self._link(core, owned=False)
                return core
        return None

    async def _create(self) -> ConfigEntry | None:
        context = ConfigFlowContext(source=SOURCE_USER)
        if self._unique_id_is_free():
            context["unique_id"] = self._unique_id
        result = await self._entries.flow.async_init(WYOMING, context=context, data=self._address)
        if result["type"] is FlowResultType.FORM:
            self._entries.flow.async_abort(result["flow_id"])
        if result["type"] is not FlowResultType.CREATE_ENTRY:
            return None
        self._link(result["result"], owned=True)
        return result["result"]

    def _link(self, core: ConfigEntry, *, owned: bool) -> None:
        link = {CONF_WYOMING_ENTRY: core.entry_id, CONF_OWNS_WYOMING_ENTRY: owned}
        self._entries.async_update_entry(self._entry, data={**self._entry.data, **link})

    def _unique_id_is_free(self) -> bool:
        return self._entries.async_entry_for_domain_unique_id(WYOMING, self._unique_id) is None

    async def _refresh(self, core: ConfigEntry) -> None:
        """Core follows neither a new address nor new languages by itself."""
        for flow in self._entries.flow.async_progress_by_handler(
            WYOMING, match_context={"unique_id": self._unique_id}
        ):
            self._entries.flow.async_abort(flow["flow_id"])
        # With the discovered id on the entry, core shows no second card for this server.
        unique_id = self._unique_id if self._unique_id_is_free() else core.unique_id
        reloads_itself = bool(core.update_listeners)
        changed = self._entries.async_update_entry(
            core, data={**core.data, **self._address}, unique_id=unique_id
        )
        if not core.disabled_by and not (changed and reloads_itself) and self._is_stale(core):
            await self._entries.async_reload(core.entry_id)

    def _is_stale(self, core: ConfigEntry) -> bool:
        if core.state is not ConfigEntryState.LOADED:
            return True
        for registered in er.async_entries_for_config_entry(
            er.async_get(self._hass), core.entry_id
        ):
            if entity := stt.async_get_speech_to_text_entity(self._hass, registered.entity_id):
                return set(entity.supported_languages) != set(self._coordinator.data["languages"])
        return True


@callback
def linked_entry(hass: HomeAssistant, entry: ConfigEntry) -> ConfigEntry | None:
    return hass.config_entries.async_get_entry(entry.data.get(CONF_WYOMING_ENTRY, ""))
