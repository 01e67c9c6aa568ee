"""Who can be heard in a live stream, and until when: the speaker, fainter talk, or nobody.

The trained detector finds voices. Loud sound right after a voice counts too, since the detector
misses the ends of some words. `python -m benchmarks.turn.study` measures the thresholds.
"""

import math
import struct
from bisect import bisect_left, insort
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field

from .detector import FRAME_BYTES, FRAME_MS, Detector, MicroDetector
from .second_opinion import SecondOpinion

_FRAME = struct.Struct(f"<{FRAME_BYTES // 2}h")
_VOICE_IS_SURE, _VOICE_BEGINS, _VOICE_GOES_ON, _VOICE_MAY_BEGIN = 0.8, 0.4, 0.35, 0.15
# Ratios of power, from dB.
_CLEAR_OVER_NOISE, _WORD_OVER_NOISE, _RISE_OVER_NOISE, _NEEDED_OVER_NOISE = (
    10 ** (decibels / 10) for decibels in (10, 6, 5, 13)
)
_SOUND_UNDER_PEAK, _RISE_UNDER_PEAK, _FAINT_UNDER_PEAK, _BEFORE_UNDER_PEAK, _SOFT_UNDER_PEAK = (
    10 ** (decibels / 10) for decibels in (9.5, 21.5, 9, 7, 4.5)
)
_NEW_UNDER_PEAK, _LAST_WORDS_OVER_NOISE = (10 ** (decibels / 10) for decibels in (27, 7.5))
# In frames.
_SYLLABLE, _LEAST_VOICE, _ONSET, _TALK_BEFORE, _PEAK, _STEADY_NOISE = 3, 6, 10, 8, 18, 60
_WORD_END = 16
"""How long other sound may extend a voice."""
_LEAST_SOUND = 16
"""Longer than a chime or a knock."""
_CHIME, _WAKE_SOUND = 8, 16
"""The loudest part of a wake sound, which the detector may take for a voice, and all of it."""
_STRAY_SOUND = 4
"""How much new sound after a voice may be a word that the detector missed."""
_MICRO_LAG, _SECOND_OPINION_LEAD = 12, 8


@dataclass(frozen=True)
class Hearing:
    """What a stream has held so far. Times are in ms of audio."""

    now_ms: int = 0
    has_speech: bool = False
    """A word's worth of voice, or clear sound that lasts longer than a chime."""
    voice_end_ms: int = 0
    """The end of the last talk, however faint."""
    sure_end_ms: int = 0
    """The same, without sound that the detector did not take for a voice."""
    speaker_end_ms: int = 0
    """The end of the loudest voice. What follows is, on the whole, well under it."""
    loud_start_ms: int = 0
    loud_end_ms: int = 0
    """Between these two it is surely that voice, and not a loud moment of other talk."""
    was_sound_before: bool = False
    """Whether something that may be talk came before the loudest voice."""
    is_unsure: bool = False
    """Whether noise could hide a word, or sound since the voice could be one."""
    is_sound_new: bool = False
    """Whether a sound has just begun that may be a word."""
    faint_power: float = 0
    talk_frames: Sequence[int] = field(default=(), repr=False)
    power_sums: Sequence[float] = field(default=(0,), repr=False)
    """Of the first so many frames. The track goes on adding to both lists."""

    def talk_ms(self, start_ms: int, end_ms: int) -> int:
        """How much talk there is between two times, without its pauses."""
        start, stop = (bisect_left(self.talk_frames, ms // FRAME_MS) for ms in (start_ms, end_ms))
        return (stop - start) * FRAME_MS

    def is_faint(self, start_ms: int, end_ms: int) -> bool:
        """Whether the sound between two times is well under the loudest voice."""
        start, stop = (min(max(ms, 0), self.now_ms) // FRAME_MS for ms in (start_ms, end_ms))
        return self.power_sums[stop] - self.power_sums[start] < (stop - start) * self.faint_power


class _LoudestStretch:
    """The stretch of frames with the most power over a threshold.

    Syllables of two voices overlap in level, so only a sum over many tells the voices apart.
    """

    def __init__(self, threshold: float) -> None:
        self.start = self.stop = self._run_start = 0
        self._threshold, self._gain, self._best = threshold, 0.0, -math.inf

    def add(self, at: int, power: float) -> None:
        if self._gain <= 0:
            self._gain, self._run_start = 0, at
        self._gain += power - self._threshold
        if self._gain > self._best:
            self._best, self.start, self.stop = self._gain, self._run_start, at + 1


class VoiceTrack:
    """Follows one stream. Each frame costs the same, however long the stream is."""

    def __init__(self, detector: Detector) -> None:
        self.hearing = Hearing()
        self._detector = detector
        self._lag = _MICRO_LAG if isinstance(detector, MicroDetector) else 0
        self._second = SecondOpinion()
        self._sorted_powers: list[float] = []
        self._last_powers: deque[float] = deque(maxlen=_STEADY_NOISE)
        self._voice_powers: deque[float] = deque(maxlen=_PEAK)
        self._talk: list[int] = []
        self._sounds: list[int] = []
        self._new_sounds = deque([0] * _STRAY_SOUND, maxlen=_STRAY_SOUND)
        self._power_sums = [0.0]
        self._noise = self._trough = self._level = self._peak = self._peak_in_use = 0.0
        self._own, self._loud = _LoudestStretch(0), _LoudestStretch(0)
        self._is_voice = self._is_rising = False
        self._run = self._end = self._sure_end = self._audible_end = 0
        self._voice_frames = self._sure_frames = 0

    def __len__(self) -> int:
        """The bytes heard."""
        return len(self._sorted_powers) * FRAME_BYTES

    def feed(self, pcm: bytes) -> None:
        """Take whole frames. The caller offers the rest again."""
        for at in range(0, len(pcm) - FRAME_BYTES + 1, FRAME_BYTES):
            frame = pcm[at : at + FRAME_BYTES]
            self._add(self._detector(frame), _power(frame))
            self._second.add(frame, 0 if self._lag else self._sure_end)
        if len(pcm) >= FRAME_BYTES:
            self.hearing = self._sum_up()

    def _add(self, chance: float, power: float) -> None:
        at, was_voice = len(self._sorted_powers), self._is_voice
        insort(self._sorted_powers, power)
        self._last_powers.append(power)
        self._power_sums.append(self._power_sums[-1] + power)
        self._noise = self._sorted_powers[at // 10]
        self._is_voice = chance >= (_VOICE_GOES_ON if was_voice else _VOICE_BEGINS)
        if self._is_voice and at >= _CHIME:
            self._sure_frames += chance >= _VOICE_IS_SURE
            self._voice_frames += 1
            self._voice_powers.append(power - self._noise)
            self._level = mean = sum(self._voice_powers) / len(self._voice_powers)
            self._peak = max(self._peak, mean) if self._voice_frames > _PEAK else mean
        # A fan that has just started is no longer sound once it has been steady for a while.
        floor = max(self._noise, min(self._last_powers))
        over_floor = _WORD_OVER_NOISE if self._peak else _CLEAR_OVER_NOISE
        is_sound = at >= _WAKE_SOUND and power > max(
            floor * over_floor, self._peak / _SOUND_UNDER_PEAK
        )
        is_audible = power > max(floor * _RISE_OVER_NOISE, self._peak / _RISE_UNDER_PEAK)
        self._audible_end = at + 1 if is_audible else self._audible_end
        # A room's echo only falls, and a new word rises from it.
        self._trough = power if self._is_voice and self._run > 1 else min(self._trough, power)
        is_new = power > max(
            max(floor, self._trough) * _RISE_OVER_NOISE, self._peak / _NEW_UNDER_PEAK
        )
        if is_new:
            self._new_sounds.append(at)
        self._is_rising = is_new or chance >= _VOICE_MAY_BEGIN
        if at >= _CHIME and (chance >= _VOICE_MAY_BEGIN or (is_audible and at >= _WAKE_SOUND)):
            self._sounds.append(at)
        self._run = self._run + 1 if self._is_voice or is_sound else 0
        # Where the detector has never been sure of a voice, only the level can tell.
        goes_by_level = self._sure_frames < _LEAST_VOICE
        if was_voice and not self._is_voice and self._sure_end == at:
            self._end = self._sure_end = max(at - self._lag, min(self._audible_end, at))
        if self._run >= _SYLLABLE:
            if self._is_voice or goes_by_level:
                self._sure_end = at + 1
            is_word = at < self._sure_end + _WORD_END
            # Sound that outlasts a word's end was none.
            self._end = at + 1 if is_word else self._sure_end if self._end == at else self._end
            if is_word:
                self._add_talk(at)

    def _add_talk(self, at: int) -> None:
        self._talk.append(at)
        new = self._talk[-1:]
        if not math.isclose(self._peak, self._peak_in_use, rel_tol=0.2):
            self._peak_in_use, new = self._peak, self._talk
            self._own = _LoudestStretch(self._peak / _FAINT_UNDER_PEAK)
            self._loud = _LoudestStretch(self._peak / _SOFT_UNDER_PEAK)
        for frame in new:
            power = self._power_sums[frame + 1] - self._power_sums[frame] - self._noise
            self._own.add(frame, power)
            self._loud.add(frame, power)

    def _sum_up(self) -> Hearing:
        is_near_noise = self._peak > 0 and (
            self._peak < self._noise * _NEEDED_OVER_NOISE
            or self._level < self._noise * _LAST_WORDS_OVER_NOISE
        )
        stray = max(self._new_sounds[0], self._second.end - _SECOND_OPINION_LEAD)
        return Hearing(
            now_ms=len(self._sorted_powers) * FRAME_MS,
            has_speech=self._voice_frames >= _LEAST_VOICE or len(self._talk) >= _LEAST_SOUND,
            voice_end_ms=max(self._end, self._second.end) * FRAME_MS,
            sure_end_ms=max(self._sure_end, self._second.end) * FRAME_MS,
            speaker_end_ms=min(self._own.stop, self._end) * FRAME_MS,
            loud_start_ms=(self._loud.start - _SYLLABLE + 1) * FRAME_MS,
            loud_end_ms=self._loud.stop * FRAME_MS,
            was_sound_before=bisect_left(self._sounds, self._loud.start - _SYLLABLE)
            >= _TALK_BEFORE,
            is_unsure=is_near_noise or stray > self._end,
            is_sound_new=0 < self._run < _ONSET or (not self._run and self._is_rising),
            faint_power=self._noise + self._peak / _BEFORE_UNDER_PEAK,
            talk_frames=self._talk,
            power_sums=self._power_sums,
        )


def _power(frame: bytes) -> float:
    """Less the mean, since cheap microphones have an offset."""
    samples = _FRAME.unpack(frame)
    mean = sum(samples) / len(samples)
    return max(math.hypot(*samples) ** 2 / len(samples) - mean**2, 1)
