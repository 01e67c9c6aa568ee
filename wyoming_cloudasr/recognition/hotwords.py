"""Keeps each vendor's hot-word list in step with the home's names, in the background."""

import asyncio
import contextlib
import hashlib
import logging
import time
from collections.abc import Sequence
from pathlib import Path

from ..config.store import StorageError, Store
from ..providers.base import Provider
from ..providers.errors import ProviderError, UnavailableError
from ..providers.vocabulary import Vocabulary

_LOGGER = logging.getLogger(__name__)
# An update that comes within 5 minutes of the last may not apply.
UPDATE_GAP_SECONDS = 305
_FIRST_RETRY_SECONDS = 5
_RECHECK_SECONDS = 3600


class HotWords:
    def __init__(self, folder: Path, server_id: str) -> None:
        self._server_id = server_id
        self._store = Store(
            folder / "hot-words.json",
            1,
            lambda content: {tag: float(at) for tag, at in content["written_at"].items()},
        )
        self._written_at = self._store.load() or {}
        """By tag: when we last wrote a list that may still exist."""
        self._created: set[str] = set()
        """A new list may be slow to show, and must not be made twice."""
        self._names: Sequence[str] = ()
        self._renamed = asyncio.Event()
        self._saving = asyncio.Lock()

    def set_names(self, names: Sequence[str]) -> None:
        if names != self._names:
            self._names = names
            self._renamed.set()
            self._renamed = asyncio.Event()

    async def keep_in_step(self, provider: Provider) -> None:
        if (vocabulary := provider.vocabulary) is None:
            return
        tag = "ca" + hashlib.sha256(f"{self._server_id}/{provider.name}".encode()).hexdigest()[:7]
        is_wanted = provider.options["send_names"] and not provider.options["vocabulary_id"]
        retry = _FIRST_RETRY_SECONDS
        while is_wanted or tag in self._written_at:
            renamed = self._renamed
            try:
                words = vocabulary.words(self._names) if is_wanted else []
                pause = await self._sync(vocabulary, tag, words, provider.options["vocabulary_id"])
                retry = _FIRST_RETRY_SECONDS
            except ProviderError as error:
                error.hide(provider.secrets)
                level = logging.WARNING if retry == _FIRST_RETRY_SECONDS else logging.DEBUG
                _LOGGER.log(level, "%s has no fresh hot words: %s", provider.name, error)
                pause = retry if error.is_retryable else _RECHECK_SECONDS
                retry = min(retry * 2, _RECHECK_SECONDS)
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(pause):
                    await renamed.wait()

    async def _sync(
        self, vocabulary: Vocabulary, tag: str, words: list[str], own_id: str | None
    ) -> float:
        """Returns the seconds until the next look."""
        if not words and tag not in self._written_at:
            return _RECHECK_SECONDS
        stored = await vocabulary.find(tag)
        if not words:
            vocabulary.active_id = None
            if stored and stored.id != own_id:
                await vocabulary.delete(stored.id)
            del self._written_at[tag]
            self._created.discard(tag)
            await self._save()
            return _RECHECK_SECONDS
        if stored:
            self._created.discard(tag)
        vocabulary.active_id = stored.id if stored and stored.is_usable else None
        if not stored or set(stored.words) != set(words):
            since = time.time() - self._written_at.get(tag, 0)
            # A time in the future means that the clock was set back.
            if 0 <= since < UPDATE_GAP_SECONDS and (stored or tag in self._created):
                return UPDATE_GAP_SECONDS - since
            self._written_at[tag] = time.time()
            await self._save()
            if stored:
                await vocabulary.update(stored.id, tag, words)
            else:
                await vocabulary.create(tag, words)
                self._created.add(tag)
            return 0  # Look again: a list is used only once the vendor shows it as ready.
        if not stored.is_usable:
            raise UnavailableError("The list is not deployed yet", "It will be checked again.")
        self._written_at.setdefault(tag, 0)
        return _RECHECK_SECONDS

    async def _save(self) -> None:
        try:
            async with self._saving:  # Or an older write could land last.
                await asyncio.to_thread(self._store.save, {"written_at": dict(self._written_at)})
        except StorageError as error:
            _LOGGER.warning("%s", error)
