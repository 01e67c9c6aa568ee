"""One provider's monthly caps."""

import math
from collections.abc import Callable

from ..config.options import Values
from .reservations import Reservations
from .usage import Ledger, Totals


class Caps:
    """What a provider may still use this month.

    An attempt reserves its call, and a recording its audio, before they are sent. So neither a
    crowd of utterances nor several processes can pass a cap together.
    """

    def __init__(self, name: str, options: Callable[[], Values], ledger: Ledger) -> None:
        self._name = name
        self._options = options
        self._ledger = ledger
        self._reserved = Reservations(ledger.folder, name)

    @property
    def is_reached(self) -> bool:
        return self._is_set and not self._has_room_beside(Totals())

    @property
    def is_out_of_minutes(self) -> bool:
        return self._seconds_left(Totals()) <= 0

    @property
    def has_room(self) -> bool:
        return not self._is_set or self._has_room_beside(self._reserved.total())

    @property
    def counts_calls(self) -> bool:
        return self._options()["monthly_calls"] is not None

    def reserve_call(self, holder: object) -> bool:
        if not self._is_set:
            return True
        with self._reserved.locked():
            if has_room := self.has_room:
                self._reserved.add(holder, 0, 1)
        return has_room

    def reserve_seconds(self, holder: object, wanted: float) -> float:
        """Return how many of the wanted seconds there is room for."""
        if self._options()["monthly_minutes"] is None:
            return wanted
        with self._reserved.locked():
            granted = max(min(wanted, self._seconds_left(self._reserved.total())), 0)
            self._reserved.add(holder, granted, 0)
        return granted

    def count(self, holder: object, seconds: float, calls: int) -> None:
        if not self._is_set:
            self._ledger.add(self._name, seconds, calls)
            return
        with self._reserved.locked():
            self._ledger.add(self._name, seconds, calls)
            self._reserved.use(holder, seconds, calls)

    def release(self, holder: object) -> None:
        self._reserved.release(holder)

    @property
    def _is_set(self) -> bool:
        return any(self._options()[key] is not None for key in ("monthly_minutes", "monthly_calls"))

    def _has_room_beside(self, reserved: Totals) -> bool:
        most_calls = self._options()["monthly_calls"]
        calls = self._ledger.this_month(self._name).calls + reserved.calls
        return (most_calls is None or calls < most_calls) and self._seconds_left(reserved) > 0

    def _seconds_left(self, reserved: Totals) -> float:
        minutes: float | None = self._options()["monthly_minutes"]
        if minutes is None:
            return math.inf
        return minutes * 60 - self._ledger.this_month(self._name).seconds - reserved.seconds
