"""The order of the providers, and the server's settings."""

from collections.abc import Mapping
from typing import Any

import probatio
from homeassistant.config_entries import ConfigFlowResult, OptionsFlow
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import selector

from .client import RequestError
from .const import (
    CONF_OFFERS_EARLY_ANSWER,
    CONF_ORDER,
    CONF_SETTINGS,
    CONF_SWITCHED_OFF,
    EARLY_ANSWER,
    UNPROCESSED_AUDIO,
)
from .coordinator import Coordinator, connected_coordinator
from .forms import Fields, choice_list, form_fields, form_values, problem_placeholders
from .problems import Problem
from .protocol import Option
from .provider_checks import NOT_CONNECTED

# The server adds these to its config file's, so the form shows only what was entered here.
ADDED_LISTS = ("replacements", "wake_words")


class SettingsFlow(OptionsFlow):
    """The form behind the gear of the server's entry."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        if (coordinator := connected_coordinator(self.config_entry)) is None:
            return self.async_abort(reason="not_connected")
        stored = self.config_entry.options.get(CONF_SETTINGS, {})
        shown = coordinator.data["settings"] | {key: stored.get(key) for key in ADDED_LISTS}
        switched_off = self.config_entry.options.get(CONF_SWITCHED_OFF, [])
        order = [p.name for p in coordinator.providers.values() if p.name not in switched_off]
        if user_input is None:
            return self._show_form(coordinator, order, shown)

        options = self._options(coordinator)
        entered = form_values(options, user_input, shown)
        entered_order = user_input.get(CONF_ORDER, order)
        keys = {option["key"] for option in options}
        # What the user has never changed is left to the server's config file.
        settings = {key: value for key, value in stored.items() if key not in keys} | {
            key: value for key, value in entered.items() if key in stored or value != shown.get(key)
        }
        lists = {} if entered_order == order else _lists_for(coordinator, entered_order)
        try:
            await coordinator.async_set_options(settings=settings, **lists)
        except HomeAssistantError as error:
            cause = error.__cause__
            problem = Problem.of(cause.error) if isinstance(cause, RequestError) else NOT_CONNECTED
            return self._show_form(coordinator, entered_order, entered, problem)
        return self.async_create_entry(data=self.config_entry.options)

    def _options(self, coordinator: Coordinator) -> list[Option]:
        """The settings in this form. Those for the end of a turn have entities instead."""
        options = [
            option
            for option in coordinator.hello["settings"]
            if self.config_entry.data.get(CONF_OFFERS_EARLY_ANSWER)
            or not option["key"].startswith(EARLY_ANSWER)
        ]
        more = {option["key"]: option for option in coordinator.hello.get("more_settings", [])}
        if UNPROCESSED_AUDIO in more:
            options.append(more[UNPROCESSED_AUDIO])
        return options + [{**more[key], "advanced": False} for key in ADDED_LISTS if key in more]

    def _show_form(
        self,
        coordinator: Coordinator,
        order: list[str],
        values: Mapping[str, Any],
        problem: Problem | None = None,
    ) -> ConfigFlowResult:
        titles = {each.name: each.title(self.hass) for each in coordinator.providers.values()}
        options = self._options(coordinator)
        fields: Fields = {}
        if len(titles) > 1:
            marker = probatio.Optional(CONF_ORDER, description={"suggested_value": order})
            fields[marker] = choice_list(
                titles, selector.SelectSelectorMode.DROPDOWN, multiple=True
            )
        rare = {option["key"] for option in options if option["advanced"]}
        fields |= form_fields(options, values, expanded=bool(problem and problem.field in rare))
        return self.async_show_form(
            step_id="init",
            data_schema=probatio.Schema(fields),
            errors={"base": problem.key} if problem else None,
            description_placeholders=problem_placeholders(
                self.hass, problem, "options.step.init", options
            ),
        )


def _lists_for(coordinator: Coordinator, order: list[str]) -> dict[str, list[str]]:
    """A provider that is taken out of the order is switched off."""
    left_out = [
        each.name
        for each in coordinator.providers.values()
        if each.name not in order and coordinator.can_switch_off(each)
    ]
    return {CONF_ORDER: order, CONF_SWITCHED_OFF: sorted(left_out)}
