"""Named paces for the fakes. Only the DashScope fake follows a profile's `pacing`.

DashScope's figures are from timed captures of Qwen-Audio 3.1 and Fun-ASR in Beijing, October 2026.
Those of Soniox and Deepgram are the medians of Pipecat's stt-benchmark of June 2026, 260 and 247 ms
from the end of speech to a forced final. They include the 200 ms of quiet that its client waits for
before it asks. A "-slow" profile takes the whole time from the request instead.
"""

from dataclasses import replace

from .vendor import Pacing, Timing

_PACING = Pacing(
    partial_interval=0.7,
    # With the round trip and 100 ms frames, a final then comes 1.05 or 1.41 s after speech that
    # 500 ms of silence ends, and 0.71 or 0.75 s after it with the near detector.
    far_lags=(0.46, 0.82),
    near_lags=(0.12, 0.16),
    end_time_excess=0.15,
)
# With the round trip, `task-started` takes 0.3 s, and so does the final after `finish-task`.
_CAPTURED = Timing(round_trip=0.04, start=0.26, finalise=0.26, pacing=_PACING)
# One capture of Soniox had its first message after 266 ms, and its last 280 ms after the audio.
_SONIOX = Timing(round_trip=0.04, start=0.226, finalise=0.24, settle=0.02, is_real_time=True)
# Deepgram gives 150 to 300 ms for its own work.
_DEEPGRAM = Timing(round_trip=0.04, finalise=0.207, settle=0.007, is_real_time=True)

PROFILES = {
    "instant": Timing(),
    "captured": _CAPTURED,
    "captured-cough": replace(_CAPTURED, pacing=replace(_PACING, opening_sound="咳咳")),
    "soniox": _SONIOX,
    "soniox-slow": replace(_SONIOX, settle=0.22),
    "deepgram": _DEEPGRAM,
    "deepgram-slow": replace(_DEEPGRAM, settle=0.207),
}
