"""Every time that the end of a turn goes by. Times are in ms of audio unless they say seconds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Patience:
    """How long a pause ends the turn after each kind of text, and how long a turn may last."""

    settled_ms: int
    may_go_on_ms: int
    free_text_ms: int
    """What Home Assistant's detector waits at the same setting, less the lag of ours."""
    unfinished_ms: int
    no_speech_ms: int
    cap_ms: int

    @property
    def late_look_ms(self) -> int:
        return self.free_text_ms - LOOK_TAKES_MS

    @property
    def last_look_ms(self) -> int:
        """About when Home Assistant would stop the audio."""
        return self.free_text_ms - 120


PATIENCE = {
    "quick": Patience(300, 700, 750, 1500, 4200, 15_000),
    "normal": Patience(560, 1000, 1200, 2000, 4200, 15_000),
    "relaxed": Patience(1000, 1500, 1750, 3000, 8500, 30_000),
}
# Home Assistant sends "default" for a satellite whose owner has chosen nothing.
PATIENCE_BY_SENSITIVITY = {"aggressive": "quick", "relaxed": "relaxed"}

LOOK_PAUSE_MS = 250
"""After this much quiet, a look at the words may speed up a command."""
LOOK_TAKES_MS = 350
ONSET_MS = 300
"""How long a new sound takes to show whether it is a voice."""
SOFT_WORD_MS = 800
"""This much faint talk is more than a soft last word."""
WORDLESS_MS = 700
"""After a command, this much voice in which the vendor hears no word is other sound."""
BACKGROUND_WAIT_MS = 1250
"""After a command. Background talk that still goes on by then does not hold the turn."""
ONLY_BACKGROUND_MS = 8000
STALL_SECONDS = 2.5
"""With no audio for this long, a whole command is answered."""
SILENCE_ANSWER_SECONDS = 0.5
"""How long a turn with no sign of speech waits for its provider."""

CLIENT_WAIT_MS, CLIENT_TALK_MS = 1250, 11_000
"""What Home Assistant's detector sends after the last word, and in all with a television on."""
LEFT_OPEN_MS = 16_000
LEFT_OPEN_QUIET_MS = 8000
LEFT_OPEN_AGAIN_QUIET_MS = 3000
"""Longer than Home Assistant's most relaxed wait, so that its detector wins once it is back."""
DICTATION_QUIET_MS = 30_000

EARLY_UNFINISHED_SECONDS = 1.5
EARLY_LEAST_PAUSE_MS = 500
