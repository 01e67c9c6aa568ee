"""Configures and watches a wyoming-cloudasr server. Speech goes through core's `wyoming`."""

import asyncio
from contextlib import suppress
from functools import partial

from homeassistant.const import CONF_HOST, Platform
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import ConfigEntryAuthFailed, ConfigEntryNotReady

from .client import ChannelError, Client, PairingError, RequestError
from .const import CONF_OWNS_WYOMING_ENTRY, DOMAIN, LOGGER
from .coordinator import CloudAsrEntry, Coordinator
from .devices import update_devices
from .issues import clear_issues, report_status
from .wyoming_entry import WyomingLink, linked_entry

PLATFORMS = [Platform.BINARY_SENSOR, Platform.SELECT, Platform.SENSOR, Platform.SWITCH]


async def async_setup_entry(hass: HomeAssistant, entry: CloudAsrEntry) -> bool:
    try:
        client = await Client.connect(hass, entry.data)
    except ChannelError as error:
        failure = ConfigEntryAuthFailed if isinstance(error, PairingError) else ConfigEntryNotReady
        raise failure(translation_domain=DOMAIN, translation_key=error.key) from error

    coordinator = entry.runtime_data = Coordinator(hass, entry, client)
    await coordinator.async_start()
    for reflect in (update_devices, report_status):
        reflect(coordinator)
        entry.async_on_unload(coordinator.async_add_listener(partial(reflect, coordinator)))
    entry.async_on_unload(partial(clear_issues, hass, entry))
    await WyomingLink(coordinator).async_start()
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    return True


async def async_unload_entry(hass: HomeAssistant, entry: CloudAsrEntry) -> bool:
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: CloudAsrEntry) -> None:
    if entry.data.get(CONF_OWNS_WYOMING_ENTRY) and (core := linked_entry(hass, entry)):
        await hass.config_entries.async_remove(core.entry_id)
    try:
        await _clear_server(hass, entry)
    except (ChannelError, RequestError) as error:
        LOGGER.warning(
            "The server at %s keeps the keys and names that it was sent (%s). "
            "Delete its data folder to remove them",
            entry.data[CONF_HOST],
            error,
        )


async def _clear_server(hass: HomeAssistant, entry: CloudAsrEntry) -> None:
    client = await Client.connect(hass, entry.data)
    listener = asyncio.create_task(client.listen(lambda _status: None))
    try:
        await client.request("apply", state={})
    finally:
        await client.close()
        with suppress(ChannelError):
            await listener
