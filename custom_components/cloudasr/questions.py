"""Tells whether a satellite is waiting for the answer to a question.

Home Assistant has an event for the start of `ask_question` and none for its end, so the end is
read from the satellite's state.
"""

import asyncio
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import (
    ATTR_ENTITY_ID,
    EVENT_CALL_SERVICE,
    EVENT_STATE_CHANGED,
    STATE_UNAVAILABLE,
)
from homeassistant.core import Event, EventStateChangedData, HomeAssistant, callback
from homeassistant.helpers import config_validation as cv

from .const import ASK_QUESTION

# A satellite is briefly idle before it speaks and before it listens. Longer means a failed call.
LONGEST_IDLE_SECONDS = 10.0
LONGEST_QUESTION_SECONDS = 120.0

_IDLE, _LISTENING, _RESPONDING = "idle", "listening", "responding"


class _Question:
    """One satellite's question. It calls `close` when it is over."""

    def __init__(self, loop: asyncio.AbstractEventLoop, close: Callable[[], None]) -> None:
        self._loop = loop
        self._close = close
        self._was_spoken = False
        self._is_listening = False
        self._idle_timer: asyncio.TimerHandle | None = None
        self._overall_timer = loop.call_later(LONGEST_QUESTION_SECONDS, close)

    def follow(self, state: str) -> None:
        """Take the satellite's state at the call, and then each different one."""
        self._cancel_idle_timer()
        if self._is_listening or state == STATE_UNAVAILABLE:
            self._close()
        elif state == _RESPONDING:
            self._was_spoken = True
        elif state == _LISTENING:
            # Listening before the question is spoken belongs to the pipeline that the call cancels.
            self._is_listening = self._was_spoken
        elif state == _IDLE:
            self._idle_timer = self._loop.call_later(LONGEST_IDLE_SECONDS, self._close)

    def cancel_timers(self) -> None:
        self._overall_timer.cancel()
        self._cancel_idle_timer()

    def _cancel_idle_timer(self) -> None:
        if self._idle_timer:
            self._idle_timer.cancel()


class Questions:
    """The open questions of all satellites. It calls `changed` when `is_any_open` changes."""

    def __init__(self, hass: HomeAssistant, changed: Callable[[], None]) -> None:
        self._hass = hass
        self._changed = changed
        self._by_satellite: dict[str, _Question] = {}

    @property
    def is_any_open(self) -> bool:
        return bool(self._by_satellite)

    @callback
    def watch(self, entry: ConfigEntry) -> None:
        """Follow the questions until the entry unloads."""
        bus = self._hass.bus
        for stop in (
            bus.async_listen(EVENT_CALL_SERVICE, self._on_call, event_filter=_is_question),
            # `async_track_state_change_event` reports late, so the end of one question could
            # arrive after the start of the next.
            bus.async_listen(EVENT_STATE_CHANGED, self._on_state, event_filter=self._is_asking),
            self._cancel_timers,
        ):
            entry.async_on_unload(stop)

    @callback
    def _on_call(self, event: Event) -> None:
        # The event has the data as the caller wrote it, which may be a list of one satellite.
        satellite = cv.entity_ids(event.data["service_data"][ATTR_ENTITY_ID])[0]
        state = self._hass.states.get(satellite)
        if state is None or state.state == STATE_UNAVAILABLE:
            return
        was_any_open = self.is_any_open
        if earlier := self._by_satellite.get(satellite):
            earlier.cancel_timers()
        question = _Question(self._hass.loop, partial(self._close, satellite))
        self._by_satellite[satellite] = question
        question.follow(state.state)
        if not was_any_open:
            self._changed()

    @callback
    def _is_asking(self, data: EventStateChangedData) -> bool:
        return data["entity_id"] in self._by_satellite

    @callback
    def _on_state(self, event: Event[EventStateChangedData]) -> None:
        old, new = event.data["old_state"], event.data["new_state"]
        if old is None or new is None or old.state != new.state:
            question = self._by_satellite[event.data["entity_id"]]
            question.follow(new.state if new else STATE_UNAVAILABLE)

    @callback
    def _close(self, satellite: str) -> None:
        self._by_satellite.pop(satellite).cancel_timers()
        if not self.is_any_open:
            self._changed()

    @callback
    def _cancel_timers(self) -> None:
        for question in self._by_satellite.values():
            question.cancel_timers()


@callback
def _is_question(call: Mapping[str, Any]) -> bool:
    return f"{call['domain']}.{call['service']}" == ASK_QUESTION
