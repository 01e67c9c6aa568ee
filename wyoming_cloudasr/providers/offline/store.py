"""A downloadable model's folder on disk."""

import asyncio
import contextlib
import errno
import fcntl
import hashlib
import os
import shutil
from collections.abc import AsyncIterator
from pathlib import Path

from ...config.store import hand_to_folder_owner
from .catalog import Model, ModelFile, megabytes
from .errors import DiskError

# Left free, so that usage and Home Assistant's own data can still be written.
_SPARE_BYTES = 50_000_000
_LOCK_POLL_SECONDS = 0.2
NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class ModelStore:
    """The files of one model in the data folder. A file grows as NAME.part until it is whole."""

    def __init__(self, model: Model, data_folder: Path) -> None:
        self.model = model
        self.folder = data_folder / "models" / model.folder_name
        self.lock_descriptors: tuple[int, ...] = ()
        self._data_folder = data_folder

    def path(self, file: ModelFile) -> Path:
        return self.folder / file.name

    def part_path(self, file: ModelFile) -> Path:
        return self.folder / f"{file.name}.part"

    def part_size(self, file: ModelFile) -> int:
        return _size(self.part_path(file))

    @property
    def looks_whole(self) -> bool:
        """Whether every file is in place with the right size. Unlike `is_ready`, it is instant."""
        return all(has_size(self.path(file), file) for file in self.model.files)

    @property
    def received_bytes(self) -> int:
        """It is read from the disk, so it shows another process's download too."""
        return sum(
            file.size if has_size(self.path(file), file) else min(self.part_size(file), file.size)
            for file in self.model.files
        )

    @property
    def has_leftovers(self) -> bool:
        """Whether `finish` has something to delete."""
        return False

    def is_ready(self) -> bool:
        """Whether the model can be loaded. It blocks for as long as hashing takes."""
        return not self.lacking()

    def lacking(self) -> list[ModelFile]:
        """The files that are absent or damaged. It blocks for as long as hashing takes."""
        return [file for file in self.model.files if not is_exactly(self.path(file), file)]

    async def finish(self) -> None:
        """Make the downloaded files ready to load. The caller holds the lock."""

    def check_room(self) -> None:
        """Raise DiskError if the rest of the download cannot be stored. It makes no folder."""
        folder = self.folder.absolute()
        nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
        if not (nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)):
            raise self.disk_error(OSError(errno.EACCES, f"{nearest} is not a writable folder"))
        needed = self.model.size - self.received_bytes + self.model.converted_size + _SPARE_BYTES
        if (free := shutil.disk_usage(nearest).free) < needed:
            raise DiskError(
                f"The disk is too full for {self.model.title}: it needs {megabytes(needed)} "
                f"free in {nearest}, and has {megabytes(free)}"
            )

    def disk_error(self, error: OSError) -> DiskError:
        advice = None if error.errno in NO_SPACE else "Check the data folder and its permissions."
        reason = error.strerror or error
        return DiskError(f"Cannot store {self.model.title} in {self.folder}: {reason}", advice)

    @contextlib.asynccontextmanager
    async def locked(self) -> AsyncIterator[None]:
        """Make the folder, and wait until no other provider or process is writing in it."""
        self._data_folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for folder in (self.folder.parent, self.folder):
            if not folder.is_dir():
                folder.mkdir(exist_ok=True)
                hand_to_folder_owner(folder)
        descriptor = os.open(self.folder, os.O_RDONLY)
        try:
            while not _try_lock(descriptor):  # noqa: ASYNC110 (a blocking wait cannot be cancelled)
                await asyncio.sleep(_LOCK_POLL_SECONDS)
            self.lock_descriptors = (descriptor,)
            yield
        finally:
            os.close(descriptor)

    def is_part_right(self, file: ModelFile) -> bool:
        """Whether the part has the pinned hash. If so, it is on the disk for good. It blocks."""
        if not is_exactly(self.part_path(file), file):
            return False
        with self.part_path(file).open("rb") as part:
            os.fsync(part.fileno())
        return True


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0


def has_size(path: Path, file: ModelFile) -> bool:
    return _size(path) == file.size


def is_exactly(path: Path, file: ModelFile) -> bool:
    return has_size(path, file) and file_as_found(path).sha256 == file.sha256


def file_as_found(path: Path) -> ModelFile:
    with path.open("rb") as stream:
        return ModelFile(path.name, _size(path), hashlib.file_digest(stream, "sha256").hexdigest())


def _try_lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
