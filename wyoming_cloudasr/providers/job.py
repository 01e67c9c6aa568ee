"""One provider's work on one stretch of audio."""

import asyncio
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from ..audio import BYTES_PER_MS, BYTES_PER_SECOND
from ..audio.buffer import AudioBuffer
from .assembler import Assembler
from .errors import ProviderError
from .events import Done, Ending, Event, Ready, Settled, Usage


@dataclass(frozen=True)
class Request:
    """What the client asks for, whichever provider gets the audio."""

    language: str | None = None
    """A normalised tag."""
    names: Sequence[str] = ()
    is_command: bool = True
    """A live command wants speed; a recording wants whole sentences and word times."""
    is_check: bool = False
    """A test of the settings, whose silence must reach the vendor."""
    session_id: str | None = None
    """An earlier session to carry on, for a vendor that declares `resumes_sessions`."""
    via: Sequence[str] = ()
    """The servers that have already forwarded this audio."""
    needs_partials: bool = False
    """The server ends the turn by the words so far."""


@dataclass
class Look:
    """A request for the words so far, to a vendor that settles them on its open stream."""

    end_byte: int
    began_at: float = field(default_factory=time.monotonic)
    is_answered: bool = False
    held: list[Event] = field(default_factory=list)
    """What the vendor has said since its answer, which is no part of the look's text."""

    @property
    def end_ms(self) -> int:
        return self.end_byte // BYTES_PER_MS


class Job:
    """The audio that a provider reads, and its record of what it sent and what it was told.

    A provider reports only facts here. Recognition judges whether they make an answer.
    """

    def __init__(
        self,
        request: Request,
        audio: AudioBuffer,
        translate_to: str | None,
        on_change: Callable[[], None],
        on_sent: Callable[[], None],
        backlog_allowance: Callable[[], float] = lambda: 0,
    ) -> None:
        self.request = request
        self.audio = audio
        self.backlog_allowance = backlog_allowance
        """The extra seconds that the vendor deserves for audio that it got in a burst."""
        self.heard = Assembler(translate_to)
        self.look: Look | None = None
        self.look_began = asyncio.Event()
        """For the provider to wait on, and to clear."""
        self.ready_at: float | None = None
        self.opened_at: float | None = None
        """When the task began to take audio. Some vendors take it before their go-ahead."""
        self.heard_at = 0.0
        """When the vendor last told something new."""
        self.sent_when_heard_ms = 0
        self.sent_bytes = 0
        self.calls = 1
        """More than one when the audio is longer than the vendor takes in one task."""
        self.ending = Ending.OPEN
        self.cut_short: ProviderError | None = None
        """Why the vendor stopped listening. It is the failure if speech was lost by that."""
        self.is_judged = asyncio.Event()
        """Set once the caller has its verdict, and needs nothing more from the vendor."""
        self.usage: dict[str, int] = {}
        self.session_id: str | None = None
        self.reused_socket = False
        self._on_change = on_change
        self._on_sent = on_sent

    @property
    def sent_seconds(self) -> float:
        return self.sent_bytes / BYTES_PER_SECOND

    @property
    def is_done(self) -> bool:
        return self.ending in (Ending.CUT_SHORT, Ending.FINISHED)

    def report(self, event: Event) -> None:
        match event:
            case Ready():
                self.ready_at = self.ready_at or time.monotonic()
                self.opened_at = self.opened_at or self.ready_at
            case Usage(totals):
                self.usage = totals
            case _ if self.look and self.look.is_answered:
                self.look.held.append(event)
                return
            case Settled(until_ms):
                self.heard.forced_at_ms = until_ms
                if self.look and until_ms >= self.look.end_ms:
                    self.look.is_answered = True
            case Done():
                self.heard.close()
                self.ending = Ending.CUT_SHORT if self.cut_short else Ending.FINISHED
            case _:
                if not self.heard.add(event):
                    return
                self.heard_at = time.monotonic()
                self.sent_when_heard_ms = self.sent_bytes // BYTES_PER_MS
        self._on_change()

    def begin_look(self) -> None:
        """Once the vendor has answered, `heard` stays as it is until `end_look`."""
        self.look = look = Look(len(self.audio))
        # With no audio since the last answer, there is nothing new to ask.
        look.is_answered = self.heard.forced_at_ms == look.end_ms
        self.look_began.set()

    def end_look(self) -> None:
        look, self.look = self.look, None
        for event in look.held if look else ():
            self.report(event)

    def report_ending(self, ending: Ending) -> None:
        """For a vendor that never says that it is done."""
        self.ending = ending
        self._on_change()

    def count_sent(self, count: int) -> None:
        self.opened_at = self.opened_at or time.monotonic()
        self.sent_bytes += count
        self._on_sent()
