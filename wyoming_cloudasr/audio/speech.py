"""Where a stream has sound that could be speech, judged by level against its own noise floor.

It leans towards "could be": a false alarm costs a round trip, a miss would cost a word.
The sums run in `math`, so that a server with 16 kHz clients never loads numpy.
"""

import math
import struct
from array import array
from itertools import groupby

from . import BYTES_PER_MS

WINDOW_MS = 20
_WINDOW_BYTES = WINDOW_MS * BYTES_PER_MS
_WINDOW = struct.Struct(f"<{_WINDOW_BYTES // 2}h")

# Levels are in dB over one 16-bit step; full scale is 90.
_DIGITAL_SILENCE_DB = 6.0
_OVER_FLOOR_DB = 5.0
_QUIETEST_WORD_DB = 45.0
"""How far under the loudest speech a word is still looked for."""
_NEEDED_HEADROOM_DB = 25.0
"""With less between speech and floor, a quiet word could hide in the noise."""
_CLEAR_UNDER_PEAK_DB = 15.0
_CLEAR_OVER_FLOOR_DB = 10.0
_CLEAR_MS = 160
_FADE_MS = 300
"""How long a word may ring on after the end that a vendor gives it."""
_GAP_MS = 60


class SpeechMeter:
    def __init__(self) -> None:
        self._levels = array("f")
        # The level of the sample differences, which shows a hiss (s, sh, x) over a hum.
        self._high_levels = array("f")
        self._unmeasured = b""

    def feed(self, pcm: bytes) -> None:
        pcm = self._unmeasured + pcm
        whole = len(pcm) - len(pcm) % _WINDOW_BYTES
        for offset in range(0, whole, _WINDOW_BYTES):
            self._measure(_WINDOW.unpack_from(pcm, offset))
        self._unmeasured = pcm[whole:]

    def close(self) -> None:
        """Measure the last scrap too: a word may just have begun in it."""
        if count := len(self._unmeasured) // 2:
            self._measure(struct.unpack_from(f"<{count}h", self._unmeasured))
        self._unmeasured = b""

    def _measure(self, samples: tuple[int, ...]) -> None:
        count = len(samples)
        # Less the mean, since cheap microphones have an offset.
        power = math.hypot(*samples) ** 2 / count - (sum(samples) / count) ** 2
        self._levels.append(10 * math.log10(max(power, 1)))
        high_power = math.dist(samples[1:], samples[:-1]) ** 2 / count
        self._high_levels.append(10 * math.log10(max(high_power, 1)))

    def is_audible(self) -> bool:
        """Anything but digital silence."""
        return max(self._levels, default=0) > _DIGITAL_SILENCE_DB

    def is_quiet_after(self, end_ms: int, for_ms: int = 0) -> bool:
        """True only if it is sure that no word begins after `end_ms` or runs on past it."""
        if not self._levels:
            return False
        floor, peak = _floor_and_peak(self._levels)
        if peak - floor < _NEEDED_HEADROOM_DB:
            return False
        runs = _runs(self._sounding())
        if not runs:
            return False
        start, end = runs[-1]
        quiet_ms = len(self._levels) * WINDOW_MS - end
        return start < end_ms and end <= end_ms + _FADE_MS and quiet_ms >= for_ms

    def first_sound_ms(self) -> int:
        runs = _runs(self._sounding()) if self._levels else []
        return runs[0][0] if runs else 0

    def has_clear_speech(self, after_ms: int | None = None) -> bool:
        """True if something stands well out of the noise for as long as a word."""
        if not self._levels:
            return False
        floor, peak = _floor_and_peak(self._levels)
        threshold = max(floor + _CLEAR_OVER_FLOOR_DB, peak - _CLEAR_UNDER_PEAK_DB)
        first = 0 if after_ms is None else (after_ms + _FADE_MS) // WINDOW_MS
        return sum(level > threshold for level in self._levels[first:]) * WINDOW_MS >= _CLEAR_MS

    def ends_in_pause(self, pause_ms: int) -> bool:
        """For choosing where to cut a recording; it judges by the last ten seconds."""
        recent = self._levels[-10_000 // WINDOW_MS :]
        if not recent:
            return False
        floor, peak = _floor_and_peak(recent)
        threshold = max(floor + _OVER_FLOOR_DB, peak - _NEEDED_HEADROOM_DB)
        return max(recent[-max(pause_ms // WINDOW_MS, 1) :]) <= threshold

    def _sounding(self) -> list[bool]:
        low, high = _threshold(self._levels), _threshold(self._high_levels)
        return [a > low or b > high for a, b in zip(self._levels, self._high_levels, strict=True)]


def _floor_and_peak(levels: "array[float]") -> tuple[float, float]:
    ranked = sorted(levels)
    # The peak passes over a click, which is shorter than any word.
    return ranked[len(ranked) // 10], ranked[max(len(ranked) - 4, 0)]


def _threshold(levels: "array[float]") -> float:
    floor, peak = _floor_and_peak(levels)
    return max(floor + _OVER_FLOOR_DB, peak - _QUIETEST_WORD_DB)


def _runs(sounding: list[bool]) -> list[tuple[int, int]]:
    """Start and end in ms of each stretch of sound."""
    runs: list[tuple[int, int]] = []
    start = 0
    for is_sound, windows in groupby(sounding):
        end = start + sum(WINDOW_MS for _ in windows)
        if is_sound:
            is_same_sound = bool(runs) and start - runs[-1][1] <= _GAP_MS
            runs.append((runs.pop()[0] if is_same_sound else start, end))
        start = end
    return runs
