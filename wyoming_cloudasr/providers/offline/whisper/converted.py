"""A Whisper model's folder, in which the converted model takes the published weights' place."""

import asyncio
import errno
import json
import logging
import os
import shutil
import signal
import sys
from dataclasses import asdict
from pathlib import Path

from ....config.store import DAMAGE, hand_to_folder_owner
from ..catalog import WHISPER_WEIGHTS, ModelFile
from ..errors import ConversionError
from ..store import ModelStore, file_as_found, has_size, is_exactly

_LOGGER = logging.getLogger(__name__)
CONVERTED = "int8"
_RECORD, _RECORD_VERSION = "files.json", 1
_SCRIPT = Path(__file__).with_name("convert.py")


class WhisperStore(ModelStore):
    """The model is converted in `int8.part`, which becomes `int8` once it is whole on the disk.

    Its bytes depend on CTranslate2's release and cannot be pinned, so their hashes are recorded
    beside them. Only then are the published weights deleted, which are four times the size.
    """

    @property
    def looks_whole(self) -> bool:
        converted = self._recorded_files()
        return bool(converted) and all(
            has_size(self.path(file), file) for file in (*converted, *self._kept_files)
        )

    @property
    def received_bytes(self) -> int:
        return self.model.size if self.looks_whole else super().received_bytes

    @property
    def has_leftovers(self) -> bool:
        return self._weights.exists()

    def is_ready(self) -> bool:
        return self._is_converted() and all(
            is_exactly(self.path(file), file) for file in self._kept_files
        )

    def lacking(self) -> list[ModelFile]:
        needed = self._kept_files if self._is_converted() else self.model.files
        return [file for file in needed if not is_exactly(self.path(file), file)]

    async def finish(self) -> None:
        if not await asyncio.to_thread(self._is_converted):
            _LOGGER.info("Converting %s for this machine.", self.model.title)
            part = self.folder / f"{CONVERTED}.part"
            try:
                for stale in (part, self.folder / CONVERTED):
                    await asyncio.to_thread(shutil.rmtree, stale, ignore_errors=True)
                part.mkdir()
                hand_to_folder_owner(part)
                await self._convert(part)
                await asyncio.to_thread(_record_and_sync, part)
                part.rename(self.folder / CONVERTED)
            finally:
                shutil.rmtree(part, ignore_errors=True)
            await asyncio.to_thread(_sync, self.folder)
        await asyncio.to_thread(self._weights.unlink, missing_ok=True)

    @property
    def _weights(self) -> Path:
        return self.folder / WHISPER_WEIGHTS

    @property
    def _kept_files(self) -> list[ModelFile]:
        return [file for file in self.model.files if file.name != WHISPER_WEIGHTS]

    def _recorded_files(self) -> list[ModelFile]:
        try:
            record = json.loads((self.folder / CONVERTED / _RECORD).read_bytes())
            files = record["files"] if record["version"] == _RECORD_VERSION else []
            return [
                ModelFile(f"{CONVERTED}/{it['name']}", it["size"], it["sha256"]) for it in files
            ]
        except (OSError, *DAMAGE):
            return []

    def _is_converted(self) -> bool:
        converted = self._recorded_files()
        return bool(converted) and all(is_exactly(self.path(file), file) for file in converted)

    async def _convert(self, target: Path) -> None:
        """In a child process, so that a lack of memory cannot end the server."""
        child = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", _SCRIPT, self.folder, target),
            stdin=asyncio.subprocess.DEVNULL,
            stdout=asyncio.subprocess.DEVNULL,
            stderr=asyncio.subprocess.PIPE,
            # If this process is killed, the child holds the lock for as long as it writes.
            pass_fds=self.lock_descriptors,
        )
        try:
            _, said = await child.communicate()
        finally:
            if child.returncode is None:
                child.kill()
                await child.wait()
        if not child.returncode:
            return
        lines = said.decode(errors="replace").strip().splitlines()
        reason = lines[-1] if lines else f"it ended with status {child.returncode}"
        if os.strerror(errno.ENOSPC) in reason:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        if child.returncode == -signal.SIGKILL:
            reason = "it was killed, most likely for lack of memory"
        raise ConversionError(
            f"Cannot convert {self.model.title}: {reason}",
            f"The download is kept. Check that {self.model.memory} is free.",
        )


def _record_and_sync(folder: Path) -> None:
    files = [asdict(file_as_found(path)) for path in sorted(folder.iterdir())]
    (folder / _RECORD).write_text(
        json.dumps({"version": _RECORD_VERSION, "files": files}, indent=1)
    )
    for path in folder.iterdir():
        hand_to_folder_owner(path)
        _sync(path)
    _sync(folder)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
