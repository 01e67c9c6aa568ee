"""The flows that lead from a provider's Repair to its fix."""

from typing import Any

import probatio
from homeassistant.components.repairs import FlowType, RepairsFlow, RepairsFlowResult
from homeassistant.config_entries import SOURCE_RECONFIGURE, SubentryFlowContext
from homeassistant.core import HomeAssistant
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN, SUBENTRY_PROVIDER
from .provider_flow import try_provider


class ProviderRepairFlow(RepairsFlow):
    def __init__(self, entry_id: str, subentry_id: str, state: str) -> None:
        self._entry_id = entry_id
        self._subentry_id = subentry_id
        self._state = state

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        return await self.async_step_confirm()

    async def async_step_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        issue = ir.async_get(self.hass).async_get_issue(DOMAIN, self.issue_id)
        if issue is None:
            return self.async_create_entry(data={})
        errors = {}
        if user_input is not None:
            if self._state != "billing":
                return await self._open_provider_form()
            # A balance is mended at the vendor's, and a passed test ends the provider's rest.
            entry = self.hass.config_entries.async_get_known_entry(self._entry_id)
            problem = await try_provider(entry, entry.subentries[self._subentry_id].data)
            if problem is None:
                return self.async_create_entry(data={})
            errors["base"] = "still_unpaid" if problem.key == "balance" else "not_confirmed"
        return self.async_show_form(
            step_id="confirm",
            data_schema=probatio.Schema({}),
            errors=errors,
            description_placeholders=issue.translation_placeholders,
        )

    async def _open_provider_form(self) -> RepairsFlowResult:
        form = await self.hass.config_entries.subentries.async_init(
            (self._entry_id, SUBENTRY_PROVIDER),
            context=SubentryFlowContext(source=SOURCE_RECONFIGURE, subentry_id=self._subentry_id),
        )
        if "reason" in form:
            return self.async_abort(reason="not_connected")
        # An abort keeps the Repair, until the server reports the provider well again.
        return self.async_abort(
            reason="continued", next_flow=(FlowType.CONFIG_SUBENTRIES_FLOW, form["flow_id"])
        )


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any]
) -> RepairsFlow:
    return ProviderRepairFlow(data["entry_id"], data["subentry_id"], data["state"])
