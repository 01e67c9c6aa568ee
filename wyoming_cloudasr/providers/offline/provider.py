"""The `offline` provider."""

import asyncio
import logging
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from ...audio import BYTES_PER_MS
from ...config.providers import ProviderConfig
from ...errors import install_hint
from ...text.languages import code_of
from ..base import Download, Provider
from ..errors import BadRequestError, ProviderError
from ..events import Done, Final, Ready, Sentence
from ..job import Job, Request
from ..name_prompt import hear_without_echo, prompt_names, prompt_of
from .catalog import LARGE_MODEL_WORK_SECONDS, MODELS, Mirror, Model, megabytes
from .download import Downloader, store_for
from .engine import Hints
from .errors import ModelMissingError
from .folder import is_sense_voice
from .models import is_installed, is_whisper_installed
from .options import DECLARATION
from .store import ModelStore
from .worker import Worker, worker_for

_LOGGER = logging.getLogger(__name__)
_FIRST_RETRY_SECONDS, _LONGEST_RETRY_SECONDS = 15, 1800
_ARRIVAL_POLL_SECONDS = 1


class Offline(Provider):
    """The embedded engine, with the bundled model, a downloaded one, or the user's own folder."""

    declaration = DECLARATION
    is_local = True
    max_seconds = 15

    def __init__(self, config: ProviderConfig) -> None:
        super().__init__(config)
        self._model = MODELS.get(self.options["model"])
        self._own_folder = Path(self.options["model_dir"]) if self.options["model_dir"] else None
        self._codes = list(self._model.codes) if self._model else ["en"]
        if self._own_folder:
            more = ["yue", "ja", "ko"] if is_sense_voice(self._own_folder) else []
            self._codes = ["zh", "en", *more]
            self.work_seconds = LARGE_MODEL_WORK_SECONDS
        if self._model:
            self.work_seconds = self._model.work_seconds
        self._has_right_files = False
        self._downloads_by_itself = False

    @cached_property
    def store(self) -> ModelStore | None:
        """Where its model is kept, if that is one that must be downloaded."""
        return store_for(self._model, self.folder) if self._model else None

    @property
    def mirrors(self) -> Sequence[Mirror]:
        return self.options["mirrors"] or (self._model.mirrors if self._model else ())

    @property
    def spoken_codes(self) -> Sequence[str]:
        return self._codes

    async def prepare(self) -> None:
        """Load the model. If that is not here yet, set `download` and check that it would fit."""
        require_engine(self._model)
        if self.store and not await self._has_model(self.store):
            self.download = self.download or _download_so_far(self.store)
            self.store.check_room()
        else:
            await self._worker.load()

    async def maintain(self, language: str | None, on_change: Callable[[], None]) -> None:
        try:
            require_engine(self._model)
            if self.store:
                await self._download_until_whole(self.store, on_change)
            code = code_of(language) if language else None
            await self._worker.load(code if code in self._codes else None)
        except ProviderError as error:
            _LOGGER.warning("%s: %s", self.name, error)

    async def transcribe(self, job: Job) -> None:
        require_engine(self._model)
        await self.require_model()
        job.report(Ready())
        hints = self._hints(job.request)
        is_prompted = self._model and self._model.is_whisper and job.request.is_command
        names = prompt_names(job.request) if is_prompted else []
        await self._worker.load(hints.code)
        pcm = await job.audio.read(0, sys.maxsize)
        while pcm:
            text, length = await self._hear_piece(pcm, hints, names)
            start_ms = job.sent_bytes // BYTES_PER_MS
            job.count_sent(length)
            job.report(Final(Sentence(text, start_ms, job.sent_bytes // BYTES_PER_MS)))
            pcm = pcm[length:]
        job.report(Done())

    async def require_model(self) -> None:
        """Raise ModelMissingError, which says why, if the model is not here yet."""
        if self.store and not await self._has_model(self.store):
            raise self._missing_error(self.store)

    async def _hear_piece(self, pcm: bytes, hints: Hints, names: Sequence[str]) -> tuple[str, int]:
        """The text of the audio's first piece, and that piece's length."""
        length = 0

        async def hear(names: Sequence[str]) -> list[Sentence]:
            nonlocal length
            prompted = replace(hints, prompt=prompt_of(names))
            text, length = await self._worker.decode_piece(pcm, prompted)
            return [Sentence(text)] if text else []

        return "".join(it.text for it in await hear_without_echo(hear, names)), length

    def _hints(self, request: Request) -> Hints:
        return Hints(self.spoken_code(request), request.language == "zh-TW", request.is_command)

    @cached_property
    def _worker(self) -> Worker:
        if self.store:
            advice = f"Check that {self.store.model.memory} is free, or choose another `model`."
            return worker_for(self.store.folder, self.store.model.is_whisper, advice)
        return worker_for(self._own_folder, False, "Check `model_dir`, or install again.")

    async def _has_model(self, store: ModelStore) -> bool:
        """The hashes are checked once, before the files are first loaded."""
        if not self._has_right_files and store.looks_whole:
            try:
                self._has_right_files = await asyncio.to_thread(store.is_ready)
            except OSError as error:
                raise store.disk_error(error) from None
        if self._has_right_files:
            self.download = None
        return self._has_right_files

    def _missing_error(self, store: ModelStore) -> ModelMissingError:
        title, download = store.model.title, self.download
        if download and download.error:
            return ModelMissingError(download.error.message, download.error.advice)
        if store.looks_whole:
            return ModelMissingError(f"The files of {title} in {store.folder} are damaged")
        advice = "Wait until the download ends." if self._downloads_by_itself else None
        received, size = store.received_bytes, store.model.size
        if store.model.is_whisper and received == size:
            return ModelMissingError(f"{title} is downloaded, but not converted yet", advice)
        share = f"{megabytes(received)} of {megabytes(size)}"
        return ModelMissingError(f"{title} is not downloaded yet: {share} are here", advice)

    async def _download_until_whole(self, store: ModelStore, on_change: Callable[[], None]) -> None:
        def on_progress(received: int) -> None:
            before = self.download
            # The last error stands until bytes arrive, so that it does not blink with each retry.
            if before and before.received_bytes == received:
                return
            self._log_progress(store, received)
            self.download = Download(received, store.model.size)
            on_change()

        self._downloads_by_itself = True
        downloader = Downloader(store, self.mirrors)
        delay = _FIRST_RETRY_SECONDS
        while not self._has_right_files:
            try:
                await downloader.fetch(on_progress)
                self._has_right_files = True
            except ProviderError as error:
                if not self.download or str(self.download.error) != str(error):
                    _LOGGER.warning("%s: %s", self.name, error)
                self.download = _download_so_far(store, error.with_traceback(None))
                on_change()
                await _wait_for_files(store, delay)
                delay = min(delay * 2, _LONGEST_RETRY_SECONDS)
        _LOGGER.info("%s: %s is in %s.", self.name, store.model.title, store.folder)
        self.download = None
        on_change()

    def _log_progress(self, store: ModelStore, received: int) -> None:
        model, before = store.model, self.download
        if not before:
            _LOGGER.info("%s: Downloading %s.", self.name, model.summary)
        elif received * 10 // model.size > before.received_bytes * 10 // model.size:
            percent = received * 100 // model.size
            _LOGGER.info("%s: %d%% of %s is downloaded.", self.name, percent, model.title)


def require_engine(model: Model | None) -> None:
    lacks_whisper = model and model.is_whisper and not is_whisper_installed()
    if lacks_whisper or not is_installed():
        part = "Whisper's part of the" if is_installed() else "The"
        raise BadRequestError(
            f"{part} embedded engine is not installed",
            f"{install_hint('offline')} (or build the image with OFFLINE=true).",
        )


def _download_so_far(store: ModelStore, error: ProviderError | None = None) -> Download:
    return Download(store.received_bytes, store.model.size, error)


async def _wait_for_files(store: ModelStore, seconds: float) -> None:
    """The wait ends early if the `download` command or the user brings the files meanwhile."""

    def arrival() -> tuple[bool, bool]:
        return store.received_bytes == store.model.size, store.looks_whole

    deadline, before = time.monotonic() + seconds, arrival()
    while time.monotonic() < deadline and arrival() == before:  # noqa: ASYNC110
        await asyncio.sleep(_ARRIVAL_POLL_SECONDS)
