"""How finished a text is. This module imports nothing heavy, so decisions can use it."""

from enum import Enum, auto


class Wholeness(Enum):
    """What the words say about whether the speaker has finished."""

    WHOLE = auto()
    """After repair, a command or trigger whose devices and values are settled in this home."""
    MAY_GO_ON = auto()
    """A whole command that also starts a different one: "5 minutes ... and 30 seconds"."""
    UNFINISHED = auto()
    """The start of a command, a text that is plainly broken off, or only fillers."""
    FREE_TEXT = auto()
    """Anything else, and any text in a language that Home Assistant has no sentences for."""
