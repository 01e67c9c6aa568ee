"""Home Assistant's own detector, microVAD, which hears soft words that Silero misses."""

from collections import deque

from .detector import MicroDetector

_SPEECH = 0.5
# In frames.
_TAIL, _SILENCE, _RESET = 17, 22, 31
"""How long it goes on after a word, the silence that ends a turn, and the speech that resets it."""
_PAUSE, _WARM_UP = 20, 56
"""To save CPU it starts only after a settled command's pause, on this much of the past."""


class SecondOpinion:
    def __init__(self) -> None:
        self.end = 0
        """The frame at which a last word would make Home Assistant wait as long as it now would."""
        self._detector: MicroDetector | None = None
        self._unheard: deque[bytes] = deque(maxlen=_WARM_UP)
        self._now = self._silence = self._run = 0

    def add(self, frame: bytes, voice_end: int) -> None:
        """`voice_end` is the frame at which the first detector last heard a voice."""
        self._now += 1
        self._unheard.append(frame)
        while self._unheard and 0 < voice_end <= self._now - _PAUSE:
            self._detector = self._detector or MicroDetector(is_primed=False)
            is_speech = self._detector(self._unheard.popleft()) > _SPEECH
            at = self._now - len(self._unheard)
            self._run = self._run + 1 if is_speech else 0
            self._silence += not is_speech and at > voice_end
            self._silence *= self._run < _RESET
            if is_speech and self._silence < _SILENCE:
                self.end = at - _TAIL - self._silence
