"""What every way to end a turn offers to an utterance."""

import math
from abc import ABC, abstractmethod

from ..attempt import Attempt
from ..attempts import Attempts
from .background import Split
from .decision import EndedBy
from .microphone import Microphone


class Mode(ABC):
    def __init__(self, attempts: Attempts) -> None:
        self.microphone = Microphone(attempts)
        self.ask_again_at = math.inf
        self.empty_at = math.inf
        """When a turn with no sign of speech stops waiting for its provider."""
        self._attempts = attempts

    @abstractmethod
    def wants_step(self) -> bool:
        """Whether the audio that has just come may change what `step` says."""

    @abstractmethod
    async def step(self, is_stopped: bool) -> EndedBy | None:
        """Why the turn is over, if it is. After that it is not asked again."""

    async def speech(self, winner: Attempt) -> Split:
        """The speaker's part of the winner's text. Its end is 0 if nothing says when that was."""
        return Split("", winner.job.heard.text, "", winner.job.heard.end_ms or 0)
