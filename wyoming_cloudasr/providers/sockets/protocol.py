"""A vendor's side of one task. It does no I/O."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar

from ...audio.framing import Framer
from ..errors import ProviderError
from ..events import Event
from ..message import Message


class VendorProtocol(ABC):
    framer: Framer
    bills_per_call: ClassVar[bool] = False
    keepalive_seconds: ClassVar[float | None] = None
    """Pad with silence when the client has sent nothing for this long."""
    finish_wait: float | None = None
    """For a vendor with no closing message: how long to wait for one more result."""
    cut_short: ProviderError | None = None
    """Set once the vendor may stop listening early: the error, should speech be lost by it."""
    ends_socket = False
    """Set when the vendor will hang up after this task, though it went well."""

    @abstractmethod
    def start(self) -> dict[str, object] | None:
        """None if the open socket is itself the go-ahead."""

    @abstractmethod
    def finish(self) -> dict[str, object]: ...

    @abstractmethod
    def receive(self, message: Message) -> Iterable[Event]:
        """Raises ProviderError for a failure. Unknown messages give no events."""
