"""How an utterance ended."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

from ..errors import CloudAsrError, printable
from ..providers.errors import ProviderError
from .turn.decision import EndedBy

_LOGGER = logging.getLogger(__name__)


@dataclass(frozen=True)
class Outcome:
    """The transcript or the error that a client gets, and how it came about."""

    audio_seconds: float = 0
    latency: float = 0
    """From the end of the audio to the answer."""
    error: CloudAsrError | None = None
    provider: str | None = None
    heard: str = ""
    text: str = ""
    """After command repair."""
    language: str | None = None
    reused_socket: bool = False
    failures: Sequence[tuple[str, ProviderError]] = ()
    """The providers that failed along the way."""
    also_billed: Sequence[str] = ()
    ended_by: EndedBy | None = None
    wait: float | None = None
    """From the last word to the answer, if anything says when that word was."""
    dropped: tuple[str, str] = ("", "")
    """The background talk that was left out before and after the speaker's words."""

    def log(self) -> None:
        figures = f"{self.audio_seconds:.1f} s of audio, {self.latency * 1000:.0f} ms"
        if self.error:
            _LOGGER.warning("No transcript (%s; %s): %s", self.error.code, figures, self.error)
            return
        notes = "".join(f" | {name} failed: {error}" for name, error in self.failures)
        notes += "".join(f" | also sent to {name}" for name in self.also_billed)
        level = logging.WARNING if notes else logging.INFO
        if self.ended_by not in (None, EndedBy.CLIENT):
            waited = "" if self.wait is None else f", {self.wait:.2f} s after the last word"
            notes = f" | ended by {self.ended_by}{waited}{notes}"
        if any(self.dropped):
            _LOGGER.debug('Left out "%s" before and "%s" after', *map(printable, self.dropped))
        _LOGGER.log(level, "%s: %s%s", self.provider or "No provider needed", figures, notes)
        _LOGGER.debug('Heard "%s", answered "%s"', printable(self.heard), printable(self.text))
