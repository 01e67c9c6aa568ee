"""The order of the providers, and the server's settings."""

from typing import Any

import probatio
from homeassistant.config_entries import ConfigFlowResult, OptionsFlow
from homeassistant.exceptions import HomeAssistantError

from .const import CONF_ORDER, CONF_SETTINGS
from .coordinator import Coordinator
from .forms import Fields, dropdown, form_fields, form_values
from .provider_flow import connected_coordinator


class SettingsFlow(OptionsFlow):
    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        if (coordinator := connected_coordinator(self.config_entry)) is None:
            return self.async_abort(reason="not_connected")
        in_force = coordinator.data["settings"]
        order = [provider["name"] for provider in coordinator.data["providers"]]
        if user_input is None:
            return self._show_form(coordinator, order, in_force)

        options = self.config_entry.options
        entered = form_values(coordinator.hello["settings"], user_input, in_force)
        entered_order = user_input.get(CONF_ORDER, order)
        try:
            # What the user has never changed is left to the server's config file.
            await coordinator.async_set_options(
                order=options.get(CONF_ORDER, []) if entered_order == order else entered_order,
                settings={
                    key: value
                    for key, value in entered.items()
                    if key in options.get(CONF_SETTINGS, {}) or value != in_force.get(key)
                },
            )
        except HomeAssistantError as error:
            return self._show_form(coordinator, entered_order, entered, str(error.__cause__))
        return self.async_create_entry(data=self.config_entry.options)

    def _show_form(
        self, coordinator: Coordinator, order: list[str], values: dict[str, Any], refusal: str = ""
    ) -> ConfigFlowResult:
        names = [provider["name"] for provider in coordinator.data["providers"]]
        fields: Fields = {}
        if len(names) > 1:
            marker = probatio.Optional(CONF_ORDER, description={"suggested_value": order})
            fields[marker] = dropdown(names, multiple=True)
        fields |= form_fields(coordinator.hello["settings"], values, expanded=bool(refusal))
        return self.async_show_form(
            step_id="init",
            data_schema=probatio.Schema(fields),
            errors={"base": "not_applied"} if refusal else None,
            description_placeholders={"detail": refusal},
        )
