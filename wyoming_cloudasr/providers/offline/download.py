"""Downloading a model: mirrors in turn, resumed, and checked against the pinned hashes."""

import asyncio
import contextlib
import logging
import os
from collections.abc import AsyncGenerator, Callable, Sequence
from pathlib import Path

from ...config.store import hand_to_folder_owner
from ..errors import ProviderError
from ..sockets.endpoint import Endpoint
from .catalog import HubRepo, Mirror, Model, ModelFile
from .errors import DownloadError, WrongFileError
from .hub import read_hub_file
from .mirror import NotTheFileError, read_file
from .store import NO_SPACE, ModelStore
from .whisper.converted import WhisperStore

_LOGGER = logging.getLogger(__name__)
_PROGRESS_SECONDS = 1
_MOST_BREAKS = 20


def store_for(model: Model, data_folder: Path) -> ModelStore:
    return (WhisperStore if model.is_whisper else ModelStore)(model, data_folder)


class Downloader:
    """Fills one model's folder from its mirrors, and remembers how each mirror has behaved."""

    def __init__(self, store: ModelStore, mirrors: Sequence[Mirror]) -> None:
        self._store = store
        self._mirrors = list(mirrors)
        self._wrong: set[tuple[Mirror, ModelFile]] = set()
        """Copies with the wrong hash. Asking again would cost the whole download each time."""

    async def fetch(self, on_progress: Callable[[int], None]) -> None:
        """Return once the model is ready to load, or raise ProviderError."""
        store = self._store
        try:
            if not store.has_leftovers and await asyncio.to_thread(store.is_ready):
                return
            reporter = asyncio.create_task(self._report(on_progress))
            try:
                async with store.locked():
                    await self._fetch_lacking()
                    await store.finish()
            finally:
                reporter.cancel()
        except OSError as error:
            raise store.disk_error(error) from None

    async def _report(self, on_progress: Callable[[int], None]) -> None:
        while True:
            on_progress(self._store.received_bytes)
            await asyncio.sleep(_PROGRESS_SECONDS)

    async def _fetch_lacking(self) -> None:
        store = self._store
        # Whoever held the lock before may have done the work.
        if not (lacking := await asyncio.to_thread(store.lacking)):
            return
        for file in lacking:
            if store.path(file).exists():
                _LOGGER.warning("%s is damaged, so it is downloaded again.", store.path(file))
                store.path(file).unlink()
        store.check_room()
        for file in lacking:
            try:
                await self._fetch_file(file)
            except OSError as error:
                # A full disk would stop everything else on the machine, so the space is given back.
                if error.errno in NO_SPACE:
                    store.part_path(file).unlink(missing_ok=True)
                raise

    async def _fetch_file(self, file: ModelFile) -> None:
        failures = []
        for mirror in list(self._mirrors):
            try:
                await self._fetch_from(mirror, file)
            except ProviderError as error:
                failures.append(f"{_name_of(mirror)}: {error.message}")
                _LOGGER.debug("%s was not downloaded from %s", file.name, failures[-1])
                continue
            # The mirror that worked goes first for the next file: a blocked one costs a long wait.
            self._mirrors.sort(key=lambda other: other != mirror)
            return
        is_hopeless = all((mirror, file) in self._wrong for mirror in self._mirrors)
        kind = WrongFileError if is_hopeless else DownloadError
        raise kind(f"Cannot download {self._store.model.title}. {'; '.join(failures)}")

    async def _fetch_from(self, mirror: Mirror, file: ModelFile) -> None:
        store = self._store
        while (mirror, file) not in self._wrong:
            was_begun = store.part_size(file) > 0
            await self._complete_part(mirror, file)
            if await asyncio.to_thread(store.is_part_right, file):
                store.part_path(file).replace(store.path(file))
                return
            store.part_path(file).unlink(missing_ok=True)
            # If the part was begun elsewhere, the fault may be there: this mirror starts afresh.
            if not was_begun:
                self._wrong.add((mirror, file))
        raise WrongFileError(f"its {file.name} has the wrong SHA-256 hash")

    async def _complete_part(self, mirror: Mirror, file: ModelFile) -> None:
        """A broken connection is resumed at once, as long as each one brings something."""
        breaks = 0
        while (start := self._store.part_size(file)) < file.size:
            try:
                await self._append(mirror, file, start)
            except NotTheFileError:
                os.truncate(self._store.part_path(file), start)
                raise
            except DownloadError:
                breaks += 1
                if self._store.part_size(file) == start or breaks > _MOST_BREAKS:
                    raise

    async def _append(self, mirror: Mirror, file: ModelFile, start: int) -> None:
        path = self._store.part_path(file)
        with path.open("ab") as part:
            hand_to_folder_owner(path)

            def write(chunk: bytes) -> None:
                part.write(chunk)
                part.flush()

            async with contextlib.aclosing(_read(mirror, file, start)) as chunks:
                async for chunk in chunks:
                    # An SD card can stall for seconds, which must not hold up anyone's command.
                    await asyncio.to_thread(write, chunk)


def _name_of(mirror: Mirror) -> str:
    return "Hugging Face" if isinstance(mirror, HubRepo) else Endpoint.parse(mirror).authority


def _read(mirror: Mirror, file: ModelFile, start: int) -> AsyncGenerator[bytes, None]:
    if isinstance(mirror, HubRepo):
        return read_hub_file(mirror, file, start)
    return read_file(mirror, file, start)
