"""What every provider offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from ..config.providers import Declaration, ProviderConfig
from ..text.languages import code_of
from .errors import ProviderError
from .job import Job, Request
from .vocabulary import Vocabulary


@dataclass(frozen=True)
class Download:
    """How far a model's download has come."""

    received_bytes: int
    total_bytes: int
    error: ProviderError | None = None


class Provider(ABC):
    """One configured vendor or engine: what it can do, and how it transcribes one job."""

    declaration: ClassVar[Declaration]
    closes_sentences: ClassVar[bool] = False
    """It sends finals during silence, so an answer may be ready at `audio-stop`."""
    settles_in_stream: ClassVar[bool] = False
    """It settles its words on request and goes on listening, so a look needs no replay."""
    bills_open_time: ClassVar[bool] = False
    """It bills the time for which a task is open, with or without audio."""
    detects_language = True
    """If not, it takes speech in a language that nobody named for its main language."""
    is_local = False
    """It is slow when busy, so a second try beside the first would only slow it more."""
    folder: Path
    """The data folder. It is set right after construction."""
    max_seconds: float | None = None
    """The most audio that one task takes."""
    max_speed: float | None = None
    """The most seconds of a recording to send each second. None if it takes a burst."""
    work_speed: float | None = None
    """The seconds of audio that it works through each second, if that is near real time."""
    revision_seconds: float = 0
    """How long after a final it may still send a corrected one."""
    work_seconds: float = 0
    """How long it usually works after the audio ends. Its deadlines are that much later."""
    download: Download | None = None
    """The fetching of its model, if it needs one that is not here yet."""
    vocabulary: Vocabulary | None = None
    """Its managed hot-word list, if it has one."""

    def __init__(self, config: ProviderConfig) -> None:
        self.config = config
        self.name = config.name
        self.options = config.values
        self.translate_to: str | None = config.values.get("translate_to")

    @property
    @abstractmethod
    def spoken_codes(self) -> Sequence[str]:
        """The languages it understands, the main one first."""

    @property
    def codes(self) -> Sequence[str]:
        """The languages it answers in."""
        return [self.translate_to] if self.translate_to else self.spoken_codes

    def answers_in(self, code: str) -> bool:
        return code in self.codes

    def spoken_code(self, request: Request) -> str | None:
        """None leaves it to the vendor. A request for the target says nothing of the speech."""
        if own := self.options.get("source_language"):
            return None if own == "auto" else str(own)
        code = code_of(request.language) if request.language else None
        return None if code == self.translate_to else code

    @property
    def notices(self) -> list[str]:
        """What the user should know about this configuration."""
        return []

    @property
    def secrets(self) -> list[str]:
        return self.config.secrets

    @abstractmethod
    async def transcribe(self, job: Job) -> None:
        """Report events up to Done, or raise ProviderError. The caller owns the deadline."""

    async def prepare(self) -> None:  # noqa: B027
        """Learn what must be known before routing, or raise ProviderError."""

    async def maintain(self, language: str | None, on_change: Callable[[], None]) -> None:  # noqa: B027
        """Keep ready for the next utterance, until cancelled. It starts nothing billable."""

    def close(self) -> None:  # noqa: B027
        """Drop whatever is kept between utterances."""
