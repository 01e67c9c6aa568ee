"""Command repair as a service: built off the event loop, and swapped when the names change."""

import asyncio
import logging
from collections.abc import Sequence

from ..text.repair import Repairer

_LOGGER = logging.getLogger(__name__)


class Commands:
    def __init__(self) -> None:
        self._names: Sequence[str] | None = None
        self._repairer: Repairer | None = None
        self._has_tried = asyncio.Event()
        self._lock = asyncio.Lock()

    async def learn(self, names: Sequence[str]) -> None:
        async with self._lock:
            try:
                if names != self._names:
                    self._repairer = await asyncio.to_thread(Repairer, names)
                    self._names = names
            except (ImportError, OSError, ValueError) as error:
                _LOGGER.warning("Command repair is off (%s). Install the project again.", error)
            finally:
                self._has_tried.set()

    async def expect(self, extra_names: Sequence[str]) -> None:
        """Index a request's own names while the person speaks, so that the answer need not."""
        if self._repairer:
            await asyncio.to_thread(self._repairer.repair, "", None, extra_names)

    async def repair(self, text: str, language: str | None, extra_names: Sequence[str]) -> str:
        """It waits only in the first moments after the start."""
        await self._has_tried.wait()
        return self._repairer.repair(text, language, extra_names) if self._repairer else text
