"""The state that Home Assistant pushes: applied over the config file, and kept for a reboot."""

import asyncio
from pathlib import Path

from ..config.layers import Config, RemoteState, parse_state
from ..config.store import Store
from ..providers.registry import DECLARATIONS
from ..recognition.recognizer import Recognizer


class PushedState:
    def __init__(self, folder: Path, base: Config) -> None:
        self._base = base
        self._store = Store(
            folder / "home-assistant.json",
            1,
            lambda content: parse_state(content["state"], DECLARATIONS),
        )
        self._lock = asyncio.Lock()
        self.remote = self._store.load() or RemoteState()

    @property
    def config(self) -> Config:
        return self.remote.over(self._base)

    async def apply(self, state: object, recognizer: Recognizer) -> None:
        """ConfigError leaves everything as it was; StorageError leaves the new state in force."""
        async with self._lock:
            self.remote = parse_state(state, DECLARATIONS)
            if learning := recognizer.configure(self.config):
                await asyncio.shield(learning)
            await asyncio.to_thread(self._store.save, {"state": state})
