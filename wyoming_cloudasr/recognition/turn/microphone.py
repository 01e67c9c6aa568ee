"""What kind of stream an utterance's audio is, and what the voice detector hears in it."""

import math
import time

from ...audio import BYTES_PER_MS, BYTES_PER_SECOND
from ...audio.detector import detector_type
from ...audio.pace import Pace
from ...audio.voice import Hearing, VoiceTrack
from ..attempts import Attempts

_PIPELINE_CHUNK_BYTES = 10 * BYTES_PER_MS
"""Home Assistant's pipelines send this size, and its other requests and most clients do not."""
_MOST_ODD_CHUNKS = 2
_PACE_KNOWN_BYTES = 400 * BYTES_PER_MS
_MOST_UNHEARD_BYTES = 40 * BYTES_PER_SECOND
"""More would hold up the other streams while the detector catches up."""


class Microphone:
    def __init__(self, attempts: Attempts) -> None:
        self.last_audio_at = math.inf
        self.pace = Pace()
        self._attempts = attempts
        self._voice: VoiceTrack | None = None
        self._chunks = self._odd_chunks = 0

    def note_chunk(self, size: int) -> None:
        self.last_audio_at = time.monotonic()
        self.pace.note(self._attempts.audio.seconds, self.last_audio_at)
        self._chunks += 1
        self._odd_chunks += size != _PIPELINE_CHUNK_BYTES

    @property
    def is_pipeline(self) -> bool:
        is_known = self._chunks * _PIPELINE_CHUNK_BYTES >= _PACE_KNOWN_BYTES
        return is_known and self._odd_chunks <= _MOST_ODD_CHUNKS

    @property
    def is_live(self) -> bool:
        """A pipeline never ends its own audio, however fast that comes."""
        is_pace_known = len(self._attempts.audio) >= _PACE_KNOWN_BYTES
        return self.is_pipeline or (is_pace_known and self.pace.is_live)

    def hear(self) -> Hearing | None:
        """None if too much has come unheard."""
        heard_bytes = len(self._voice or ())
        if len(self._attempts.audio) - heard_bytes > _MOST_UNHEARD_BYTES:
            return None
        if self._voice is None:
            self._voice = VoiceTrack(detector_type()())
        self._voice.feed(self._attempts.audio.since(heard_bytes))
        return self._voice.hearing

    def close(self) -> None:
        """Free the detector's 3 MB now, and not when the garbage collector next runs."""
        self._voice = None
