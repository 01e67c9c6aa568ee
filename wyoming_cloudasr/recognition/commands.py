"""Command repair as a service: built off the event loop, and swapped when the names change."""

import asyncio
from collections.abc import Sequence

from ..text.repair import Repairer


class Commands:
    def __init__(self) -> None:
        self._names: Sequence[str] | None = None
        self._repairer: Repairer | None = None
        self._is_built = asyncio.Event()
        self._lock = asyncio.Lock()

    async def learn(self, names: Sequence[str]) -> None:
        async with self._lock:
            if names != self._names:
                self._repairer = await asyncio.to_thread(Repairer, names)
                self._names = names
                self._is_built.set()

    async def repair(self, text: str, language: str | None, extra_names: Sequence[str]) -> str:
        """It waits only in the first moments after the start."""
        await self._is_built.wait()
        assert self._repairer
        return self._repairer.repair(text, language, extra_names)
