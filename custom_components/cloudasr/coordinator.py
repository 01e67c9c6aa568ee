"""Keeps the control channel up: the desired state goes down it, and status comes up."""

import asyncio
import random
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import CoreState, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.debounce import Debouncer
from homeassistant.helpers.start import async_at_started
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator

from .answers import watch_answers
from .assistants import watch_assistants
from .client import ChannelError, Client, PairingError, RequestError
from .const import CONF_SETTINGS, DOMAIN, LOGGER, TITLE
from .desired import desired_state
from .names import watch_names
from .problems import Problem
from .protocol import Error, Feature, Hello, ProviderType, Status
from .providers import ListedProvider, list_providers
from .questions import Questions
from .sentences import Sentences

FIRST_RETRY = 1.0
LONGEST_RETRY = 30.0
HOME_DEBOUNCE = 3.0

type CloudAsrEntry = ConfigEntry[Coordinator]


class Coordinator(DataUpdateCoordinator[Status]):
    """The link to one server. `last_update_success` says whether the channel is up."""

    config_entry: CloudAsrEntry

    def __init__(self, hass: HomeAssistant, entry: CloudAsrEntry, client: Client) -> None:
        super().__init__(hass, LOGGER, config_entry=entry, name=TITLE)
        self.client = client
        self.data = client.status
        self.apply_error: Error | None = None
        self.home_listeners: list[Callable[[], None]] = []
        """Called when the home's names, sentences or assistants may have changed."""
        self._sentences = Sentences(hass)
        self._questions = Questions(hass, self._on_question_change)
        self._applied: dict[str, Any] | None = None
        self._applying = asyncio.Lock()

    @property
    def hello(self) -> Hello:
        return self.client.hello

    @property
    def provider_types(self) -> dict[str, ProviderType]:
        return {declared["type"]: declared for declared in self.hello["provider_types"]}

    @property
    def providers(self) -> dict[str, ListedProvider]:
        return list_providers(self.config_entry, self.data)

    def offers(self, feature: Feature) -> bool:
        return feature in self.hello.get("features", [])

    def can_switch_off(self, provider: ListedProvider) -> bool:
        """Release 0.1 of the server cannot, so there a provider is off by not being sent."""
        return provider.subentry is not None or self.offers(Feature.PROVIDER_LIST)

    async def async_start(self) -> None:
        hass, entry = self.hass, self.config_entry
        entry.async_create_background_task(hass, self._stay_connected(), f"{DOMAIN} channel")
        debouncer = Debouncer(
            hass, LOGGER, cooldown=HOME_DEBOUNCE, immediate=False, function=self._on_home_change
        )
        entry.async_on_unload(debouncer.async_shutdown)
        watch_names(hass, entry, debouncer.async_schedule_call)
        watch_assistants(hass, entry, debouncer.async_schedule_call)
        watch_answers(hass, entry, debouncer.async_schedule_call)
        self._sentences.watch(entry, debouncer.async_schedule_call)
        if self.offers(Feature.QUESTION):
            self._questions.watch(entry)
        entry.async_on_unload(entry.add_update_listener(self._on_entry_change))
        if hass.state is CoreState.running:
            await self.async_sync()
        else:
            entry.async_on_unload(async_at_started(hass, self._on_home_change))

    async def async_set_options(self, **options: object) -> None:
        """Change the entry's options and wait for the server. A failure changes nothing."""
        entry = self.config_entry
        before = entry.options
        self.hass.config_entries.async_update_entry(entry, options={**before, **options})
        try:
            await self._apply()
        except (ChannelError, RequestError) as error:
            self.hass.config_entries.async_update_entry(entry, options=before)
            if isinstance(error, ChannelError):
                raise HomeAssistantError(
                    translation_domain=DOMAIN, translation_key="not_connected"
                ) from error
            raise HomeAssistantError(
                translation_domain=DOMAIN,
                translation_key="not_applied",
                translation_placeholders={"detail": Problem.of(error.error).detail(self.hass)},
            ) from error

    async def async_set_setting(self, key: str, value: object) -> None:
        settings = self.config_entry.options.get(CONF_SETTINGS, {})
        await self.async_set_options(settings=settings | {key: value})

    async def async_request_refresh(self) -> None:
        """The server pushes every change, so there is nothing to ask for."""

    async def async_sync(self) -> None:
        """Send the desired state, if the server does not have it yet."""
        # Until Home Assistant has started, names are missing. The server has its stored state.
        if self.hass.state is CoreState.running:
            # A refusal becomes a Repair, and a new connection applies the state again.
            with suppress(ChannelError, RequestError):
                await self._apply()

    @callback
    def _on_home_change(self, *_: object) -> None:
        for listener in self.home_listeners:
            listener()
        # This is not awaited, since the debouncer drops a change that comes while it waits.
        self.config_entry.async_create_task(self.hass, self.async_sync())

    @callback
    def _on_question_change(self) -> None:
        self.config_entry.async_create_background_task(
            self.hass, self._send_question(), f"{DOMAIN} question"
        )

    async def _send_question(self) -> None:
        # A new connection starts with no question open, and is told if there is one.
        with suppress(ChannelError):
            await self.client.request("question", open=self._questions.is_any_open)

    async def _on_entry_change(self, *_: object) -> None:
        await self.async_sync()
        # A provider's title or switch can change with no new status from the server.
        self.async_update_listeners()

    async def _apply(self) -> None:
        async with self._applying:
            sentences = await self._sentences.async_collect()
            state = desired_state(self.hass, self.config_entry, self.hello, sentences)
            if state == self._applied:
                return
            self._applied = None
            try:
                await self.client.request("apply", state=state)
            except RequestError as refusal:
                self._set_apply_error(refusal.error)
                if refusal.error["code"] != "not_stored":
                    raise
            else:
                self._set_apply_error(None)
            self._applied = state

    @callback
    def _set_apply_error(self, error: Error | None) -> None:
        if error != self.apply_error:
            if error:
                LOGGER.warning("The server did not take its settings: %s", error["message"])
            self.apply_error = error
            self.async_update_listeners()

    async def _stay_connected(self) -> None:
        try:
            while True:
                await self._listen()
                features = self.hello.get("features")
                self.client = await self._reconnect()
                if self.hello.get("features") != features:
                    await self.client.close()
                    # The server's features decide which entities there are.
                    self.hass.config_entries.async_schedule_reload(self.config_entry.entry_id)
                    return
                self._applied = None
                LOGGER.info("Connected to the server again")
                self.async_set_updated_data(self.client.status)
                if self._questions.is_any_open:
                    self._on_question_change()
                self.config_entry.async_create_task(self.hass, self.async_sync())
        except PairingError as error:
            LOGGER.warning("The server must be paired again: %s", error)
            self.config_entry.async_start_reauth(self.hass)

    async def _listen(self) -> None:
        try:
            await self.client.listen(self.async_set_updated_data)
        except ChannelError as error:
            self.last_update_success = False
            self.async_update_listeners()
            if isinstance(error, PairingError):
                raise
            LOGGER.warning("Lost the server, and will keep trying: %s", error)
        finally:
            await self.client.close()

    async def _reconnect(self) -> Client:
        delay = FIRST_RETRY
        while True:
            await asyncio.sleep(delay * random.uniform(0.8, 1))
            try:
                return await Client.connect(self.hass, self.config_entry.data)
            except PairingError:
                raise
            except ChannelError as error:
                LOGGER.debug("The server is still away: %s", error)
            delay = min(delay * 2, LONGEST_RETRY)


def connected_coordinator(entry: CloudAsrEntry) -> Coordinator | None:
    if entry.state is ConfigEntryState.LOADED and entry.runtime_data.last_update_success:
        return entry.runtime_data
    return None
