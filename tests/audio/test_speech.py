import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.word_cuts import EXTRA_WORDS, PLAIN, shortcut_rate, study
from benchmarks.word_cuts_audio import Noise, recorded_clips, synthetic_clips
from tests.fakes import silence, speak
from tests.fakes.recordings import samples, to_pcm
from tests.fakes.speech import PER_MS, RATE
from tests.support import SPEECH
from wyoming_cloudasr.audio.speech import SpeechMeter

COMMAND = silence(0.3) + speak("打开客厅的灯")
END_MS = len(COMMAND) // (2 * PER_MS)


def metered(pcm, chunk=3200):
    meter = SpeechMeter()
    for start in range(0, len(pcm), chunk):
        meter.feed(pcm[start : start + chunk])
    meter.close()
    return meter


def scaled(pcm, db):
    return to_pcm(samples(pcm) * 10 ** (db / 20))


def with_noise(pcm, level=30, offset=0):
    return to_pcm(samples(pcm) + np.random.default_rng(0).normal(offset, level, len(pcm) // 2))


def tone(hertz, seconds, level):
    return level * np.sin(2 * np.pi * hertz * np.arange(round(seconds * RATE)) / RATE)


@pytest.fixture(scope="module", params=["synthetic", "recorded"])
def clips(request):
    if request.param == "synthetic":
        return synthetic_clips()
    return recorded_clips(SPEECH) or pytest.skip("There are no recordings.")


def test_no_word_is_cut(clips):
    trials = study(clips, repeats=3, seed=7, endings=EXTRA_WORDS)
    assert sum(trial.is_at_risk for trial in trials) > 100
    assert [trial for trial in trials if trial.is_cut] == []


@pytest.mark.parametrize(("kind", "least"), [("silence", 0.8), ("room", 0.4)])
def test_plain_commands_get_the_shortcut(clips, kind, least):
    trials = study(clips, repeats=25, seed=7, endings=[PLAIN], noises=[Noise(kind)])
    assert shortcut_rate(trials) >= least


@pytest.mark.parametrize("offset", [0, 3000])
def test_steady_noise_after_a_command_is_quiet(offset):
    assert metered(with_noise(COMMAND + silence(1), offset=offset)).is_quiet_after(END_MS, 200)


def test_mains_hum_is_quiet_but_a_word_under_it_is_not():
    def hummed(pcm):
        return metered(to_pcm(samples(with_noise(pcm)) + tone(50, len(pcm) / 2 / RATE, 800)))

    word = scaled(speak("吧"), -25)
    assert hummed(COMMAND + silence(1)).is_quiet_after(END_MS, 200)
    assert not hummed(COMMAND + silence(0.6) + word + silence(0.3)).is_quiet_after(END_MS, 200)


@pytest.mark.parametrize(
    "ending",
    [
        pytest.param(silence(0.6) + scaled(speak("吧"), -30) + silence(0.5), id="quiet word"),
        pytest.param(silence(1) + speak("吧")[: 10 * 2 * PER_MS], id="word in the last 10 ms"),
        pytest.param(silence(1) + to_pcm(tone(7500, 0.06, 200)), id="hiss"),
        pytest.param(to_pcm(tone(400, 1, 150)), id="held hum"),
        pytest.param(speak("吧吧") + silence(1), id="speech runs on"),
        pytest.param(silence(0.1), id="too little quiet"),
    ],
)
def test_any_doubt_is_not_quiet(ending):
    assert not metered(with_noise(COMMAND + ending)).is_quiet_after(END_MS, 200)


def test_a_late_end_time_hides_no_word():
    word = speak("吧")[: 120 * 2 * PER_MS]
    plain, longer = (with_noise(COMMAND + silence(0.5) + end + silence(0.6)) for end in (b"", word))
    assert metered(plain).is_quiet_after(END_MS + 600, 200)
    assert not metered(longer).is_quiet_after(END_MS + 600, 200)


def test_noise_that_could_hide_a_word_is_not_quiet():
    assert not metered(with_noise(COMMAND + silence(1), 1000)).is_quiet_after(END_MS, 200)


@given(st.binary(max_size=3000), st.integers(-(10**6), 10**12), st.integers(0, 1000))
def test_a_scrap_of_audio_answers_any_question(pcm, end_ms, for_ms):
    meter = metered(pcm)
    assert meter.is_quiet_after(end_ms, for_ms) in (True, False)
    assert not meter.has_clear_speech()
    assert 0 <= meter.first_sound_ms() <= len(pcm) / (2 * PER_MS)


@pytest.mark.parametrize("chunk", [7, 320, 641, 10**6])
def test_chunk_size_changes_nothing(chunk):
    meter = metered(with_noise(COMMAND + silence(1.01)), chunk)
    assert meter.first_sound_ms() == 300
    assert meter.is_quiet_after(END_MS, 200)
    assert not meter.is_quiet_after(END_MS - 500, 200)


def test_only_digital_silence_is_inaudible():
    assert not metered(with_noise(silence(1), level=0.5, offset=500)).is_audible()
    assert metered(with_noise(silence(1), level=5)).is_audible()


def test_clear_speech_stands_out_of_the_noise():
    meter = metered(with_noise(COMMAND + silence(1)))
    assert meter.has_clear_speech()
    assert not meter.has_clear_speech(END_MS)
    assert not metered(with_noise(silence(2), 3000)).has_clear_speech()


def test_a_pause_must_be_long_enough():
    meter = metered(with_noise(COMMAND + silence(0.5)))
    assert meter.ends_in_pause(400)
    assert not meter.ends_in_pause(700)


def test_it_loads_no_numpy():
    check = "import sys, wyoming_cloudasr.audio.buffer; assert 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", check], check=True)
