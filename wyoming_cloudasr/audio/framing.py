"""Cutting audio into the frames, rate and encoding that a vendor takes."""

from typing import Literal

from . import BYTES_PER_MS, RATE

Law = Literal["alaw", "ulaw"]


class Framer:
    def __init__(
        self, frame_ms: int = 100, rate: int = RATE, law: Law | None = None, min_bytes: int = 0
    ) -> None:
        self.source_bytes = frame_ms * BYTES_PER_MS
        self._frame_bytes = self.source_bytes * rate // RATE
        self._min_pcm_bytes = min_bytes * (2 if law else 1)
        self._law = law
        self._held = b""
        self._resampler = None
        if rate != RATE:
            from .samples import Resampler

            self._resampler = Resampler(RATE, rate)

    def frames(self, pcm: bytes, is_last: bool) -> list[bytes]:
        """The frames that are now whole. The very last is padded with silence to `min_bytes`."""
        if self._resampler:
            pcm = self._resampler.feed_pcm(pcm) + (self._resampler.flush() if is_last else b"")
        pcm, size = self._held + pcm, self._frame_bytes
        end = len(pcm) if is_last else len(pcm) - len(pcm) % size
        self._held = pcm[end:]
        frames = [
            pcm[at : at + size].ljust(self._min_pcm_bytes, b"\0") for at in range(0, end, size)
        ]
        if self._law:
            from .samples import compand

            return [compand(frame, self._law) for frame in frames]
        return frames
