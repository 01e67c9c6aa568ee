"""A vendor's side of one task. It does no I/O."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar

from ...audio.framing import Framer
from ..errors import ProviderError
from ..events import Event
from ..message import Message

Command = dict[str, object] | str | bytes
"""An object travels as JSON text. Text and bytes travel as they are."""


class VendorProtocol(ABC):
    """What to send to a vendor during one task, and what its messages mean."""

    framer: Framer
    bills_per_call: ClassVar[bool] = False
    keepalive_seconds: float | None = None
    """Pad with silence when the client has sent nothing for this long."""
    replay_seconds: float = 0
    """How long to hold the audio back while an earlier task's results may be repeated."""
    cut_short: ProviderError | None = None
    """Set once the vendor may stop listening early: the error, should speech be lost by it."""
    ends_socket = False
    """Set when the vendor will hang up after this task, though it went well."""

    @abstractmethod
    def start(self) -> Command | None:
        """None if the open socket is itself the go-ahead."""

    @abstractmethod
    def finish(self) -> Command: ...

    def audio_frames(self, pcm: bytes, is_last: bool) -> Iterable[bytes]:
        return self.framer.frames(pcm, is_last)

    def decode(self, raw: str | bytes) -> Message | None:
        """None for a frame that says nothing, as binary ones do for most vendors."""
        return None if isinstance(raw, bytes) else Message.parse(raw)

    @abstractmethod
    def receive(self, message: Message) -> Iterable[Event]:
        """Raises ProviderError for a failure. Unknown messages give no events."""

    def close_error(self, reason: str) -> ProviderError | None:
        """The failure that a close frame's reason names, if any."""
        return None
