"""What every kind of model offers. All of it blocks, so it runs off the event loop."""

from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True)
class Hints:
    """What is known of the speech. Each engine uses what it can."""

    code: str | None = None
    """The spoken language. None leaves it to the model."""
    is_traditional: bool = False
    """Chinese is wanted in traditional characters."""
    is_command: bool = True
    prompt: str = ""
    """Text that the model takes to have come before the speech, so that it spells alike."""


class Engine(Protocol):
    """One loaded model."""

    def expect(self, code: str) -> None:
        """Get ready for speech in this language."""

    def decode(self, pcm: bytes, hints: Hints) -> str:
        """The words in one piece of audio, or nothing if it holds no speech."""
