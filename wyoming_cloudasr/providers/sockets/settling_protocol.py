"""The side of a vendor that settles its words on request, and then goes on listening."""

from typing import ClassVar

from ...audio import BYTES_PER_MS
from ...audio.framing import Framer
from .protocol import Command, VendorProtocol

_ROUNDING_MS = 2
_REPLY_SLACK_MS = 120
"""How far the time in a reply may lie from its request, since vendors count in whole frames."""


class SettlingProtocol(VendorProtocol):
    """Such a vendor takes audio before any go-ahead, in frames of any size, with no padding."""

    settle_command: ClassVar[Command]
    keepalive_command: ClassVar[Command]
    settle_again_seconds: ClassVar[float | None] = None
    """For a vendor that may ignore a request: how long to wait before asking again."""
    most_settles: ClassVar[tuple[int, float] | None] = None
    """How many requests it takes in how many seconds."""
    most_ahead_seconds: ClassVar[float | None] = None
    """For a vendor that hangs up on a burst: how much audio may wait for it."""
    ends_socket = True

    def __init__(self) -> None:
        self.framer = Framer()
        self.worked_ms = 0
        """How much audio the vendor says that it has worked through."""
        self._sent_bytes = 0
        self._unreplied: list[int] = []
        self._unsettled: list[int] = []

    @property
    def sent_ms(self) -> int:
        return self._sent_bytes // BYTES_PER_MS

    def audio_frames(self, pcm: bytes, is_last: bool) -> list[bytes]:
        """Nothing is held back, so a request to settle covers all that was given."""
        self._sent_bytes += len(pcm)
        return [pcm] if pcm else []

    def settle(self) -> Command:
        """The request to settle all the audio so far."""
        self._unreplied.append(self.sent_ms)
        self._unsettled.append(self.sent_ms)
        return self.settle_command

    def met_request(self, final_ms: int, is_reply: bool) -> int | None:
        """Where the last request that has now been met was made, if there is a new one.

        `final_ms` is how much audio the vendor says is final. No reply names its request, and some
        never come. So a reply counts for the oldest request, unless its time fits a later one.
        """
        if is_reply and self._unreplied:
            nearest = min(self._unreplied, key=lambda at: abs(at - final_ms))
            own = nearest if abs(nearest - final_ms) <= _REPLY_SLACK_MS else self._unreplied[0]
            self._unreplied = [at for at in self._unreplied if at > own]
            final_ms = max(final_ms, own)
        met = [at for at in self._unsettled if at <= final_ms + _ROUNDING_MS]
        del self._unsettled[: len(met)]
        return max(met, default=None)
