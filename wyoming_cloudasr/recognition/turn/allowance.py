"""How much audio a provider may be sent twice, so that ending turns here keeps the bill down."""

from collections import deque
from itertools import accumulate

from ...audio.voice import Hearing
from .thresholds import CLIENT_TALK_MS, SOFT_WORD_MS

_MOST_BILLED_SHARE, _TURNS = 1.1, 20
_COMMAND_SHARE = 0.7
"""How often a look under a television finds a command, and so saves the rest of the turn."""
_LEAST_MARGIN_SECONDS = 0.3
"""A tenth of a short turn, which is what one with no look leaves."""


class LookAllowance:
    """Keeps any 20 turns in a row within 1.1 times what Home Assistant would have sent."""

    def __init__(self) -> None:
        self._margins: deque[float] = deque(maxlen=_TURNS - 1)
        self._spare_seconds = self._spare()

    def covers(self, hearing: Hearing, replayed: float, has_word_times: bool) -> bool:
        """Whether a look may be risked now, in a turn whose looks have cost `replayed` seconds."""
        is_faint = hearing.talk_ms(hearing.speaker_end_ms, hearing.now_ms) >= SOFT_WORD_MS
        may_save = is_faint and hearing.was_sound_before and has_word_times
        at_risk_ms = hearing.now_ms - may_save * _COMMAND_SHARE * CLIENT_TALK_MS
        return replayed + at_risk_ms / 1000 <= self._spare_seconds

    def settle(self, usual: float, sent: float, billed: float, replayed: float) -> None:
        """Count a turn, in seconds. Home Assistant would have sent `usual`.

        Its last task was `sent` that much and `billed` that much, and its looks cost `replayed`.
        """
        # A vendor's rounding and its least billed length would have been paid anyway.
        usual = max(usual + min(billed - sent, 1), billed)
        self._margins.appendleft(usual * _MOST_BILLED_SHARE - billed - replayed)
        self._spare_seconds = self._spare()

    def _spare(self) -> float:
        """The least over every run of turns that the next is in. Later ones can take no look."""
        runs = enumerate(accumulate(self._margins, initial=0.0))
        return min(margin + (_TURNS - 1 - past) * _LEAST_MARGIN_SECONDS for past, margin in runs)
