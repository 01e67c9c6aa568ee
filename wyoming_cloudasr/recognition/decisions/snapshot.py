"""What failover looks at, and what it can ask for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from ...providers.errors import ProviderError
from .deadlines import Deadlines


class State(Enum):
    """Where an attempt stands. The last three are final, and only an action leads to them."""

    STARTING = auto()
    """The vendor has not given its go-ahead. Most are sent no audio until then."""
    WORKING = auto()
    """The vendor has given its go-ahead, and its text has no verdict yet."""
    COMPLETE = auto()
    """Its text holds everything that was said."""
    DOUBTFUL = auto()
    """It has no more to say, but its text may lack the end."""
    EMPTY = auto()
    """It found no words in clear speech, and its provider is set to pass such speech on."""
    BROKEN = auto()
    """It ended with an error, which has not been counted against its provider yet."""
    SUCCEEDED = auto()
    """It has been counted in its provider's favour."""
    FAILED = auto()
    """It has been counted against its provider, and stopped."""
    CANCELLED = auto()
    """It was stopped because it was not needed, which says nothing of its provider."""


class Role(Enum):
    IN_ORDER = auto()
    """Its provider was the next in the order."""
    PROBE = auto()
    """A provider that failed last time, run beside a sound one to see if it has recovered."""
    RETRY = auto()
    """A provider's second attempt. An utterance gets one, or more to wait for a free stream."""


@dataclass(frozen=True)
class ProviderFacts:
    name: str
    has_failed: bool = False
    """Whether its last attempt before this utterance failed."""
    has_room: bool = True
    """Whether it is under its monthly caps."""
    is_local: bool = False
    was_doubtful: bool = False
    work_seconds: float = 0
    usual_wait: float = 0


@dataclass(frozen=True)
class AttemptFacts:
    number: int
    """Its place among the utterance's attempts."""
    provider: ProviderFacts
    role: Role
    state: State
    started_at: float
    ready_at: float | None = None
    ended_at: float = math.inf
    """When it got its verdict or its error."""
    is_billed: bool = False
    error: ProviderError | None = None
    text_length: int = 0

    @property
    def is_running(self) -> bool:
        return self.state in (State.STARTING, State.WORKING)


@dataclass(frozen=True)
class Snapshot:
    """One utterance at one moment."""

    providers: Sequence[ProviderFacts]
    """In the order in which they are tried."""
    attempts: Sequence[AttemptFacts]
    deadlines: Deadlines
    is_answered: bool = False


@dataclass(frozen=True)
class Start:
    provider: str
    role: Role = Role.IN_ORDER
    delay: float = 0


@dataclass(frozen=True)
class Cancel:
    attempt: int


@dataclass(frozen=True)
class Fail:
    """Stop the attempt, and count its error, or else a timeout, against its provider."""

    attempt: int


@dataclass(frozen=True)
class Succeed:
    attempt: int


@dataclass(frozen=True)
class Answer:
    """Give the client this attempt's text."""

    attempt: int
    wait: float
    """How long its provider kept us waiting."""
    must_rest: bool = False
    """Whether it was so late that another provider was billed for nothing."""


@dataclass(frozen=True)
class GiveUp:
    """Give the client an error."""


@dataclass(frozen=True)
class Wait:
    """Step again at this time, or as soon as anything changes."""

    until: float


@dataclass(frozen=True)
class End:
    """The client has its answer, and every probe has succeeded or failed."""


Action = Start | Cancel | Fail | Succeed | Answer | GiveUp | Wait | End
