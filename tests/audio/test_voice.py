import os
import subprocess
import sys

import numpy as np
import pytest

from tests.fakes import silence, speak
from tests.fakes.mixing import chime
from tests.fakes.recordings import samples, to_pcm
from tests.providers.harness import english
from wyoming_cloudasr.audio.detector import MicroDetector, can_run_silero, detector_type
from wyoming_cloudasr.audio.pace import Pace
from wyoming_cloudasr.audio.voice import VoiceTrack

ROOM = np.random.default_rng(0).normal(0, 30, 16000 * 8)


def hearing_of(pcm, detector=None):
    track = VoiceTrack((detector or detector_type())())
    track.feed(to_pcm(samples(pcm) + ROOM[: len(pcm) // 2]))
    return track.hearing


@pytest.fixture(scope="module")
def phrase():
    """Its words end at 1.2 s."""
    return english("beckett")[:40000]


@pytest.mark.parametrize("detector", [None, MicroDetector])
def test_either_detector_finds_the_end_of_a_phrase(phrase, detector):
    hearing = hearing_of(phrase + silence(2), detector)
    assert hearing.has_speech
    assert 1100 < hearing.speaker_end_ms <= hearing.voice_end_ms < 1400


@pytest.mark.parametrize(("under_db", "is_speaker"), [(0, True), (4, True), (12, False)])
def test_talk_well_under_the_speaker_is_told_apart(phrase, under_db, is_speaker):
    talk = samples(english("two_cities")[38000:140000])
    talk *= samples(phrase[10000:]).std() / talk.std() / 10 ** (under_db / 20)
    hearing = hearing_of(phrase + to_pcm(talk))
    assert hearing.voice_end_ms > 4000
    assert (hearing.speaker_end_ms > 3000) is is_speaker


@pytest.mark.parametrize("is_before", [False, True])
def test_only_talk_that_came_first_is_noted(phrase, is_before):
    talk = samples(english("two_cities")[38000:100000])
    talk = to_pcm(talk * samples(phrase[10000:]).std() / talk.std() / 4)
    hearing = hearing_of(talk * is_before + phrase + talk)
    assert hearing.was_sound_before is is_before
    assert hearing.is_faint(500, 1200) is is_before


def test_home_assistants_detector_holds_the_turn_for_words_that_the_first_one_misses(phrase):
    def deaf_after_the_phrase():
        detector, frames = detector_type()(), iter(range(1000))
        return lambda frame: detector(frame) * (next(frames) < len(phrase) // 1024)

    talk = samples(english("two_cities")[38000:100000])
    talk = to_pcm(talk * samples(phrase[10000:]).std() / talk.std() / 4)
    hearing = hearing_of(phrase + talk + silence(1), deaf_after_the_phrase)
    assert hearing.is_unsure
    assert 2700 < hearing.sure_end_ms < 3500


def test_clatter_after_a_voice_does_not_extend_it(phrase):
    clatter = np.random.default_rng(1).normal(0, samples(phrase[10000:]).std() / 2, 16000 * 4)
    clatter *= np.arange(len(clatter)) // 3200 % 3 < 2
    assert hearing_of(phrase + to_pcm(clatter)).voice_end_ms < 1200 + 700


@pytest.mark.parametrize("has_sound", [False, True])
def test_faint_sound_after_a_voice_makes_the_pause_unsure(phrase, has_sound):
    hiss = np.random.default_rng(1).normal(0, samples(phrase[10000:]).std() / 4, 4800)
    hearing = hearing_of(phrase + silence(0.2) + to_pcm(hiss * has_sound) + silence(0.1))
    assert hearing.is_unsure is has_sound


def test_a_rooms_echo_does_not(phrase):
    echo = np.random.default_rng(1).normal(0, samples(phrase[10000:]).std() / 4, 9600)
    echo *= np.geomspace(1, 0.1, len(echo))
    assert not hearing_of(phrase[:37800] + to_pcm(echo)).is_unsure


def test_clear_sound_counts_though_it_is_no_voice():
    hearing = hearing_of(silence(0.6) + speak("打开客厅的灯") + silence(1))
    assert hearing.has_speech
    assert hearing.voice_end_ms == pytest.approx(2040, abs=100)


@pytest.mark.parametrize("lead", [0, 1.5])
def test_a_chime_is_no_speech(lead):
    assert not hearing_of(silence(lead) + to_pcm(chime() * 6000) + silence(2)).has_speech


@pytest.mark.parametrize(
    ("machine", "flags", "can_run"),
    [
        ("x86_64", "flags : sse4_2 avx avx2 fma f16c bmi2", True),
        ("x86_64", "flags : sse4_2 aes", False),
        ("x86_64", "", False),
        ("aarch64", "Features : fp asimd", True),
    ],
)
def test_silero_is_kept_from_processors_that_it_would_crash(machine, flags, can_run):
    assert can_run_silero(machine, flags) is can_run


def test_the_detector_starts_no_threads_and_leaves_the_environment_alone():
    code = (
        "import os; from wyoming_cloudasr.audio.detector import detector_type;"
        "detector_type()()(bytes(1024));"
        "print(len(os.listdir('/proc/self/task')), os.environ['OMP_THREAD_LIMIT'])"
    )
    env = os.environ | {"OMP_THREAD_LIMIT": "8"}
    assert subprocess.check_output([sys.executable, "-c", code], env=env).split() == [b"1", b"8"]


def at_speed(speed, seconds, chunk=0.02):
    return [(chunk, chunk / speed)] * round(seconds / chunk)


@pytest.mark.parametrize(
    ("arrivals", "is_live"),
    [
        pytest.param(at_speed(1, 3), True, id="a microphone"),
        pytest.param(at_speed(1, 3, chunk=0.5), True, id="in large chunks"),
        pytest.param(at_speed(1000, 3), False, id="a file"),
        pytest.param(at_speed(1.25, 30), False, id="a little fast"),
        pytest.param(at_speed(1000, 2) + at_speed(1, 1.5), True, id="a buffer first"),
        pytest.param([*at_speed(1, 1), (0.02, 1), *at_speed(1000, 1)], True, id="catching up"),
        pytest.param([*at_speed(1000, 9), (0.02, 2)], False, id="an upload that stalled"),
    ],
)
def test_pace(arrivals, is_live):
    pace, seconds, now = Pace(), 0, 0
    for length, gap in arrivals:
        seconds, now = seconds + length, now + gap
        pace.note(seconds, now)
    assert pace.is_live is is_live
