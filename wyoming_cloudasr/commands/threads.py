"""Keeps work in a thread from holding up the event loop, or from running past its deadline."""

import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

_Item = TypeVar("_Item")
_LONGEST_RUN = 0.001
_REST = 0.00005


def paced(items: Iterable[_Item]) -> Iterator[_Item]:
    """Yield `items`, and sleep briefly after each millisecond of work on them.

    A busy thread keeps the GIL for 5 ms at a time, and the loop would wait that long after
    every system call. A sleep hands the GIL over at once.
    """
    rested = time.monotonic()
    for item in items:
        yield item
        if time.monotonic() - rested > _LONGEST_RUN:
            time.sleep(_REST)
            rested = time.monotonic()


def check_deadline(deadline: float) -> None:
    """Raise TimeoutError if `deadline`, a time.monotonic(), has passed."""
    if time.monotonic() > deadline:
        raise TimeoutError
