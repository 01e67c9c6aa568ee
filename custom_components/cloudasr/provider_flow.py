"""Adds and changes a provider, with forms built from the server's declarations."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import probatio
from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigEntryState,
    ConfigSubentryFlow,
    SubentryFlowResult,
)
from homeassistant.const import CONF_NAME, CONF_TYPE
from homeassistant.helpers import selector
from homeassistant.helpers.translation import async_get_translations

from .client import ChannelError, RequestError
from .const import DOMAIN
from .coordinator import CloudAsrEntry, Coordinator
from .forms import form_fields, form_values
from .protocol import Option, ProviderType

FORGET_SECRETS = "forget_secrets"
CAUSES = ("key", "region", "balance", "network")
CODES = ("invalid_config", "throttled", "unavailable")


@dataclass(frozen=True)
class Problem:
    key: str
    """Names the translated message."""
    detail: str = ""
    field: str | None = None


def connected_coordinator(entry: CloudAsrEntry) -> Coordinator | None:
    if entry.state is ConfigEntryState.LOADED and entry.runtime_data.last_update_success:
        return entry.runtime_data
    return None


async def try_provider(entry: CloudAsrEntry, table: Mapping[str, Any]) -> Problem | None:
    """Have the server try a provider against its vendor."""
    if (coordinator := connected_coordinator(entry)) is None:
        return Problem("not_connected")
    try:
        await coordinator.client.request("test", provider=dict(table))
    except ChannelError:
        return Problem("not_connected")
    except RequestError as refusal:
        error = refusal.error
        key = error["code"] if error["code"] in CODES else "refused"
        if error["cause"] is not None and error["cause"] in CAUSES:
            key = error["cause"]
        return Problem(key, error["message"], error["field"])
    return None


class ProviderFlow(ConfigSubentryFlow):
    _declared: ProviderType
    _title: str
    _table: dict[str, Any]
    """What was saved or last entered, so that a secret need not be typed twice."""

    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        if (coordinator := connected_coordinator(self._get_entry())) is None:
            return self.async_abort(reason="not_connected")
        types = coordinator.provider_types
        if user_input is not None:
            self._table = {}
            return await self._begin(types[user_input[CONF_TYPE]])
        choice = selector.SelectSelector(
            {
                "options": [
                    selector.SelectOptionDict(value=key, label=declared["title"])
                    for key, declared in types.items()
                ],
                "mode": selector.SelectSelectorMode.LIST,
                "translation_key": "provider_type",
            }
        )
        return self.async_show_form(
            step_id="user",
            data_schema=probatio.Schema({probatio.Required(CONF_TYPE): choice}),
            last_step=False,
        )

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        if (coordinator := connected_coordinator(self._get_entry())) is None:
            return self.async_abort(reason="not_connected")
        self._table = dict(self._get_reconfigure_subentry().data)
        if (declared := coordinator.provider_types.get(self._table[CONF_TYPE])) is None:
            return self.async_abort(reason="unknown_type")
        return await self._begin(declared)

    async def async_step_cloud(self, user_input: dict[str, Any] | None) -> SubentryFlowResult:
        """The form of a provider with a page where its key comes from."""
        return await self._submit(user_input)

    async def async_step_local(self, user_input: dict[str, Any] | None) -> SubentryFlowResult:
        """The form of any other provider."""
        return await self._submit(user_input)

    async def _begin(self, declared: ProviderType) -> SubentryFlowResult:
        strings = await async_get_translations(
            self.hass, self.hass.config.language, "selector", [DOMAIN]
        )
        key = f"component.{DOMAIN}.selector.provider_type.options.{declared['type']}"
        self._declared, self._title = declared, strings.get(key, declared["title"])
        return self._show_form()

    @property
    def _options(self) -> list[Option]:
        # The server counts a month's use by name, so a provider keeps its name.
        fixed = CONF_NAME if self.source == SOURCE_RECONFIGURE else None
        return [option for option in self._declared["options"] if option["key"] != fixed]

    @property
    def _optional_secrets(self) -> set[str]:
        return {o["key"] for o in self._options if o["kind"] == "secret" and not o["required"]}

    def _show_form(self, problem: Problem | None = None) -> SubentryFlowResult:
        rare = {option["key"] for option in self._options if option["advanced"]}
        expanded = problem is not None and problem.field in rare
        fields = form_fields(self._options, self._table, expanded=expanded)
        # Blank keeps a secret, so changing to another way of signing in needs this.
        if self._optional_secrets & self._table.keys():
            fields[probatio.Optional(FORGET_SECRETS)] = selector.BooleanSelector()
        return self.async_show_form(
            step_id="cloud" if self._declared["key_url"] else "local",
            data_schema=probatio.Schema(fields),
            errors={"base": problem.key} if problem else None,
            description_placeholders={
                "title": self._title,
                "key_url": self._declared["key_url"] or "",
                "detail": problem.detail if problem else "",
            },
            last_step=True,
        )

    async def _submit(self, user_input: dict[str, Any] | None) -> SubentryFlowResult:
        if user_input is None:
            return self._show_form()
        entry = self._get_entry()
        forgotten = self._optional_secrets if user_input.get(FORGET_SECRETS) else set()
        before = {key: value for key, value in self._table.items() if key not in forgotten}
        self._table = form_values(self._options, user_input, before)
        # Defaults stay the server's, so that a later release can improve them.
        defaults = {option["key"]: option["default"] for option in self._options}
        table = {CONF_TYPE: self._declared["type"], CONF_NAME: self._name()}
        table |= {key: value for key, value in self._table.items() if value != defaults[key]}

        if problem := await try_provider(entry, table):
            return self._show_form(problem)
        if self.source == SOURCE_RECONFIGURE:
            subentry = self._get_reconfigure_subentry()
            return self.async_update_and_abort(
                entry, subentry, data=table, reason="reconfigure_successful"
            )
        name = table[CONF_NAME]
        if any(subentry.unique_id == name for subentry in entry.subentries.values()):
            return self._show_form(Problem("name_taken", field=CONF_NAME))
        is_plain = name == self._declared["type"]
        return self.async_create_entry(
            title=self._title if is_plain else name, data=table, unique_id=name
        )

    def _name(self) -> str:
        if self.source == SOURCE_RECONFIGURE:
            return str(self._get_reconfigure_subentry().data[CONF_NAME])
        entry, kind = self._get_entry(), self._declared["type"]
        taken = {subentry.unique_id for subentry in entry.subentries.values()}
        if coordinator := connected_coordinator(entry):
            # The same name would hide one of these.
            providers = coordinator.data["providers"]
            taken |= {each["name"] for each in providers if each["source"] == "config_file"}
        numbered = (f"{kind}-{number}" for number in itertools.count(2))
        return next(name for name in itertools.chain([kind], numbered) if name not in taken)
