"""The thread on which a model is loaded and run."""

import asyncio
import weakref
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from ..errors import BadRequestError
from .engine import Engine, Hints

_ENGINE_ERRORS = (ImportError, OSError, MemoryError, RuntimeError, ValueError, IndexError)


class Worker:
    """Runs one model off the event loop. It decodes one piece at a time, to bound the memory."""

    def __init__(self, folder: Path | None, is_whisper: bool, advice: str) -> None:
        self._folder = folder
        self._is_whisper = is_whisper
        self._advice = advice
        self._engine: Engine | None = None
        self._thread = ThreadPoolExecutor(1, "offline")

    async def load(self, code: str | None = None) -> None:
        """Load the model, and with a `code` get it ready for that language."""
        if self._engine is None or code:
            await asyncio.wrap_future(self._thread.submit(self._load, code))

    async def decode_piece(self, pcm: bytes, hints: Hints) -> tuple[str, int]:
        """The first piece of `pcm` as text, and that piece's length in bytes."""
        return await asyncio.wrap_future(self._thread.submit(self._decode_piece, pcm, hints))

    def _decode_piece(self, pcm: bytes, hints: Hints) -> tuple[str, int]:
        from .pieces import piece_length

        length = piece_length(pcm)
        try:
            return self._load(None).decode(pcm[:length], hints), length
        except _ENGINE_ERRORS as error:
            raise BadRequestError(f"The model failed: {error}", self._advice) from None

    def _load(self, code: str | None) -> Engine:
        try:
            self._engine = self._engine or self._new_engine(code)
            if code:
                self._engine.expect(code)
        except _ENGINE_ERRORS as error:
            raise BadRequestError(f"The model did not load: {error}", self._advice) from None
        return self._engine

    def _new_engine(self, code: str | None) -> Engine:
        if self._folder and self._is_whisper:
            from .whisper.engine import WhisperEngine

            return WhisperEngine(self._folder)
        from .sherpa import SherpaEngine

        return SherpaEngine(self._folder, code)


_IN_USE: weakref.WeakValueDictionary[Path | None, Worker] = weakref.WeakValueDictionary()


def worker_for(folder: Path | None, is_whisper: bool, advice: str) -> Worker:
    """Providers share a model: testing a changed option must not load 900 MB a second time."""
    return _IN_USE.setdefault(folder, Worker(folder, is_whisper, advice))
