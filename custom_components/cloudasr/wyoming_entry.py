"""Looks after core's `wyoming` entry, which holds the speech-to-text entity.

That entity keeps what the server said when the entry loaded: its languages, the side that ends a
turn, and the audio that it prefers. If it expects the server to end a turn and the server does not,
a satellite listens on and on. So the entry is reloaded whenever it differs from the server.
"""

import asyncio
from typing import NamedTuple

from homeassistant.components import stt
from homeassistant.components.wyoming.data import load_wyoming_info
from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    SOURCE_IGNORE,
    SOURCE_USER,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
    ConfigFlowContext,
)
from homeassistant.const import CONF_HOST, CONF_PORT
from homeassistant.core import HomeAssistant, callback
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from .assistants import stt_entity_id
from .const import (
    CONF_OWNS_WYOMING_ENTRY,
    CONF_WYOMING_ENTRY,
    DOMAIN,
    END_OF_TURN,
    UNPROCESSED_AUDIO,
)
from .coordinator import Coordinator
from .issues import Issue, report
from .words import as_markdown

WYOMING = "wyoming"
DESCRIBE_TIMEOUT = 3


class Frozen(NamedTuple):
    """What core's entity keeps until its entry reloads."""

    languages: frozenset[str]
    server_ends_turn: bool
    prefers_unprocessed_audio: bool


class WyomingLink:
    """Makes or adopts core's entry, and keeps it current while the control channel is up."""

    def __init__(self, coordinator: Coordinator) -> None:
        self._hass = coordinator.hass
        self._entries = coordinator.hass.config_entries
        self._entry = coordinator.config_entry
        self._coordinator = coordinator
        self._last_wanted: Frozen | None = None
        self._was_deleted = False
        self._lock = asyncio.Lock()

    async def async_start(self) -> None:
        self._last_wanted = self._wanted
        self._entry.async_on_unload(self._coordinator.async_add_listener(self._on_status))
        await self.async_sync()
        self._entry.async_on_unload(
            async_dispatcher_connect(self._hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._on_entry_change)
        )

    async def async_sync(self) -> None:
        async with self._lock:
            core = linked_entry(self._hass, self._entry) or self._adopt()
            # An entry that the user deleted comes back only when they ask.
            if core is None and not self._was_deleted:
                core = await self._create()
            self._report()
            if core is not None:
                self._was_deleted = False
                await self._refresh(core)

    @callback
    def _on_status(self) -> None:
        if not self._coordinator.last_update_success:
            self._last_wanted = None
        elif self._wanted != self._last_wanted:
            self._last_wanted = self._wanted
            self._entry.async_create_task(self._hass, self.async_sync())

    @callback
    def _on_entry_change(self, change: ConfigEntryChange, changed: ConfigEntry) -> None:
        if changed.domain != WYOMING:
            return
        is_linked = changed.entry_id == self._entry.data.get(CONF_WYOMING_ENTRY)
        if is_linked:
            self._was_deleted = change is ConfigEntryChange.REMOVED
            self._report()
        elif changed.state is ConfigEntryState.LOADED and self._was_deleted:
            self._entry.async_create_task(self._hass, self.async_sync())

    @callback
    def _report(self) -> None:
        issues = []
        if core := linked_entry(self._hass, self._entry):
            if core.disabled_by:
                issues.append(Issue("wyoming_disabled", fix={}))
        elif self._was_deleted:
            issues.append(Issue("wyoming_deleted", fix={}))
        else:
            address = {key: as_markdown(str(value)) for key, value in self._address.items()}
            issues.append(Issue("wyoming_port", address))
        report(self._hass, self._entry, WYOMING, issues)

    @property
    def _wanted(self) -> Frozen:
        status = self._coordinator.data
        return Frozen(
            frozenset(status["languages"]),
            status["settings"].get(END_OF_TURN) == "server",
            bool(status["settings"].get(UNPROCESSED_AUDIO)),
        )

    @property
    def _address(self) -> dict[str, object]:
        return {key: self._entry.data[key] for key in (CONF_HOST, CONF_PORT)}

    @property
    def _unique_id(self) -> str:
        """The one that core's discovery gives this server."""
        server = self._coordinator.hello["server"]
        return f"{server['name']}._wyoming._tcp.local._{server['program']}"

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
        is_stale = _frozen(self._hass, self._entry) != self._wanted
        if is_stale and not core.disabled_by and not (changed and reloads_itself):
            await self._entries.async_reload(core.entry_id)


async def async_restore(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Enable core's entry, or add it again. Return whether there is one now."""
    if core := linked_entry(hass, entry):
        await hass.config_entries.async_set_disabled_by(core.entry_id, None)
    else:
        await hass.config_entries.async_reload(entry.entry_id)
    return linked_entry(hass, entry) is not None


async def async_keep_turns_ending(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """With the control channel down, ask the speech port whether the server still ends turns."""
    core, frozen = linked_entry(hass, entry), _frozen(hass, entry)
    if not (core and frozen and frozen.server_ends_turn):
        return
    try:
        async with asyncio.timeout(DESCRIBE_TIMEOUT):
            host, port = core.data[CONF_HOST], core.data[CONF_PORT]
            info = await load_wyoming_info(host, port, retries=0, retry_wait=0)
    except TimeoutError:
        return
    if info and info.asr and info.asr[0].requires_external_vad:
        async_release(hass, entry)


@callback
def async_release(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Have core ask the server anew, if it goes by a setting that the server may have dropped."""
    core, frozen = linked_entry(hass, entry), _frozen(hass, entry)
    if core and frozen and (frozen.server_ends_turn or frozen.prefers_unprocessed_audio):
        hass.config_entries.async_schedule_reload(core.entry_id)


@callback
def linked_entry(hass: HomeAssistant, entry: ConfigEntry) -> ConfigEntry | None:
    return hass.config_entries.async_get_entry(entry.data.get(CONF_WYOMING_ENTRY, ""))


def _frozen(hass: HomeAssistant, entry: ConfigEntry) -> Frozen | None:
    """What core's entity has, or None while there is no entity."""
    core, entity_id = linked_entry(hass, entry), stt_entity_id(hass, entry)
    if core is None or core.state is not ConfigEntryState.LOADED or entity_id is None:
        return None
    if (entity := stt.async_get_speech_to_text_entity(hass, entity_id)) is None:
        return None
    audio = entity.audio_processing
    return Frozen(
        frozenset(entity.supported_languages),
        not audio.requires_external_vad,
        not (audio.prefers_auto_gain_enabled or audio.prefers_noise_reduction_enabled),
    )
