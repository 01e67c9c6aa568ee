"""Raises Repairs, since Home Assistant shows no Wyoming error to the user."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_HOST, CONF_PORT
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN
from .coordinator import Coordinator
from .desired import subentry_of
from .protocol import Error

NEEDS_THE_USER = ("credentials", "billing", "capped")


@callback
def report_status(coordinator: Coordinator) -> None:
    """Make the Repairs match the status."""
    hass, entry = coordinator.hass, coordinator.config_entry
    prefix = f"{entry.entry_id}_status_"
    current = set()
    for provider in coordinator.data["providers"]:
        if (state := provider["state"]) not in NEEDS_THE_USER:
            continue
        subentry = subentry_of(entry, provider)
        # A new month is a new Repair, even if the last one was ignored.
        issue_id = f"{prefix}{state}_{provider['month']}_{provider['name']}"
        current.add(issue_id)
        ir.async_create_issue(
            hass,
            DOMAIN,
            issue_id,
            is_fixable=subentry is not None,
            data={
                "entry_id": entry.entry_id,
                "subentry_id": subentry.subentry_id if subentry else None,
                "state": state,
            },
            severity=ir.IssueSeverity.WARNING if state == "capped" else ir.IssueSeverity.ERROR,
            translation_key=state if subentry else f"{state}_on_server",
            translation_placeholders={
                "provider": subentry.title if subentry else provider["name"],
                "detail": _as_code(provider["error"]),
            },
        )
    if error := coordinator.apply_error:
        key = "not_stored" if error["code"] == "not_stored" else "state_refused"
        current.add(prefix + key)
        _raise_notice(hass, prefix + key, key, {"detail": _as_code(error)})
    for issue_id in _issue_ids(hass, prefix) - current:
        ir.async_delete_issue(hass, DOMAIN, issue_id)


@callback
def report_wyoming_port(hass: HomeAssistant, entry: ConfigEntry, *, unreachable: bool) -> None:
    issue_id = f"{entry.entry_id}_wyoming_port"
    if unreachable:
        address = {key: str(entry.data[key]) for key in (CONF_HOST, CONF_PORT)}
        _raise_notice(hass, issue_id, "wyoming_port", address)
    else:
        ir.async_delete_issue(hass, DOMAIN, issue_id)


@callback
def clear_issues(hass: HomeAssistant, entry: ConfigEntry) -> None:
    for issue_id in _issue_ids(hass, entry.entry_id):
        ir.async_delete_issue(hass, DOMAIN, issue_id)


def _raise_notice(hass: HomeAssistant, issue_id: str, key: str, values: dict[str, str]) -> None:
    ir.async_create_issue(
        hass,
        DOMAIN,
        issue_id,
        is_fixable=False,
        severity=ir.IssueSeverity.ERROR,
        translation_key=key,
        translation_placeholders=values,
    )


def _issue_ids(hass: HomeAssistant, prefix: str) -> set[str]:
    issues = ir.async_get(hass).issues
    return {each for domain, each in issues if domain == DOMAIN and each.startswith(prefix)}


def _as_code(error: Error | None) -> str:
    """A Repair is Markdown, where a vendor's words must not become a link or an image."""
    words = error["message"].replace("`", "'").split() if error else ["-"]
    return f"`{' '.join(words)}`"
