"""The state that Home Assistant pushes: applied over the config file, and kept for a reboot."""

import asyncio
import logging
from pathlib import Path

from ..config.layers import Config, RemoteState, parse_state
from ..config.store import Store
from ..providers.registry import DECLARATIONS
from ..recognition.recognizer import Recognizer

_LOGGER = logging.getLogger(__name__)
# Formats 2 and 3 only add keys, so an earlier state reads as it is.
_FORMAT = 3


class PushedState:
    """Home Assistant's last state, and the config that results from it."""

    def __init__(self, folder: Path, base: Config) -> None:
        self._base = base
        self._store = Store(
            folder / "home-assistant.json",
            _FORMAT,
            lambda content: (parse_state(content["state"], DECLARATIONS), content["state"] == {}),
        )
        self._lock = asyncio.Lock()
        remote, was_cleared = self._store.load() or (RemoteState(), False)
        self.was_cleared = was_cleared
        """Whether the last state was the empty one, which a client sends as it is deleted."""
        self._adopt(remote)

    async def apply(self, state: object, recognizer: Recognizer) -> None:
        """ConfigError leaves everything as it was; StorageError leaves the new state in force."""
        async with self._lock:
            remote = parse_state(state, DECLARATIONS)
            if remote.home.skipped not in (0, self.remote.home.skipped):
                _LOGGER.warning(
                    "Skipped %d of the home's names and sentences, as malformed or too many.",
                    remote.home.skipped,
                )
            self._adopt(remote)
            self.was_cleared = state == {}
            if learning := recognizer.configure(self.config):
                await asyncio.shield(learning)
            await asyncio.to_thread(self._store.save, {"state": state})

    def _adopt(self, remote: RemoteState) -> None:
        self.remote = remote
        self.config = remote.over(self._base)
        self.all_providers = remote.all_providers(self._base)
