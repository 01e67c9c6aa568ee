"""The answers that automations and scripts expect when they have a satellite ask a question."""

from collections.abc import Callable, Iterator
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import EVENT_STATE_CHANGED, STATE_UNAVAILABLE
from homeassistant.core import EventStateChangedData, HomeAssistant, State, callback
from homeassistant.helpers.entity_platform import async_get_platforms
from homeassistant.helpers.template import is_template_string

from .const import ASK_QUESTION

_DOMAINS = ("automation", "script")


@callback
def collect_answers(hass: HomeAssistant) -> list[str]:
    """The sentence templates, in an order that does not vary."""
    configs = [
        # `raw_config` has a blueprint's inputs filled in. Home Assistant does not promise it.
        getattr(entity, "raw_config", None)
        for domain in _DOMAINS
        for platform in async_get_platforms(hass, domain)
        for entity in platform.entities.values()
        if entity.available
    ]
    return sorted(sentences_in(configs))


def sentences_in(config: object) -> set[str]:
    """Jinja templates are left out, since their words are known only when the action runs."""
    return {
        str(sentence)
        for step in _mappings_in(config)
        if _asks_a_question(step)
        for answer in _answers_of(step)
        for sentence in _as_list(answer.get("sentences"))
        # YAML reads an unquoted 1 as a number, and the action turns it back into text.
        if type(sentence) is int or (isinstance(sentence, str) and not is_template_string(sentence))
    }


def _mappings_in(config: object) -> Iterator[dict[Any, Any]]:
    """Looks everywhere, so that it need not know each way to nest actions."""
    waiting = [config]
    seen: set[int] = set()  # A YAML anchor can put one part in many places, or inside itself.
    while waiting:
        part = waiting.pop()
        if isinstance(part, dict | list) and id(part) not in seen:
            seen.add(id(part))
            if isinstance(part, dict):
                yield part
            waiting.extend(part.values() if isinstance(part, dict) else part)


def _asks_a_question(step: dict[Any, Any]) -> bool:
    action = step.get("action", step.get("service"))
    return isinstance(action, str) and action.lower() == ASK_QUESTION


def _answers_of(step: dict[Any, Any]) -> Iterator[dict[Any, Any]]:
    for data in (step.get("data"), step.get("data_template")):
        if isinstance(data, dict):
            yield from (each for each in _as_list(data.get("answers")) if isinstance(each, dict))


def _as_list(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]


@callback
def watch_answers(hass: HomeAssistant, entry: ConfigEntry, changed: Callable[[], None]) -> None:
    """Call `changed` whenever the answers may have changed, until the entry unloads."""

    @callback
    def comes_or_goes(data: EventStateChangedData) -> bool:
        # Scripts have no reload event, but an edit always removes the entity and adds it again.
        domain = data["entity_id"].partition(".")[0]
        return domain in _DOMAINS and _is_loaded(data["old_state"]) != _is_loaded(data["new_state"])

    @callback
    def on_event(_event: object) -> None:
        changed()

    entry.async_on_unload(
        hass.bus.async_listen(EVENT_STATE_CHANGED, on_event, event_filter=comes_or_goes)
    )


def _is_loaded(state: State | None) -> bool:
    return state is not None and state.state != STATE_UNAVAILABLE
