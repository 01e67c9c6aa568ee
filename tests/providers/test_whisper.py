"""The real Whisper base. The first run on a machine downloads it from Hugging Face."""

import json

import numpy as np
import pytest
import soundfile

from tests.support import SPEECH, ask, embedded, require, run_cli, write_config
from wyoming_cloudasr.providers.offline.catalog import MODELS
from wyoming_cloudasr.providers.offline.engine import Hints

from . import real_whisper
from .harness import PATIENT, english, new_job, provider_for

MODEL = "whisper-base"
WHISPER = {"type": "offline", "model": MODEL}
pytestmark = pytest.mark.timeout(1800)
needs_recordings = pytest.mark.skipif(not SPEECH.exists(), reason="the recordings are not here")


@pytest.fixture(autouse=True)
def one_thread(monkeypatch):
    """Threads that spin while they wait for each other make a busy machine far slower."""
    monkeypatch.setenv("OMP_NUM_THREADS", "1")


@pytest.fixture(autouse=True)
def fetched():
    try:
        real_whisper.fetch(MODEL)
    except RuntimeError as error:
        require(False, str(error))


@pytest.fixture
def engine():
    from wyoming_cloudasr.providers.offline.whisper.engine import WhisperEngine

    return WhisperEngine(real_whisper.fetch(MODEL))


@pytest.fixture
def speech():
    return english("beckett")[: 3 * 32000]


async def test_a_command_is_heard_through_the_server(tmp_path, speech):
    real_whisper.lend(MODEL, tmp_path / "data")
    async with embedded(tmp_path, WHISPER, **PATIENT) as server:
        for language in ("en-US", None):
            assert "ever tried" in (await ask(server, speech, language)).text.lower()
        assert (await ask(server, bytes(32000), "fr")).text == ""


def test_each_language_that_is_offered_is_one_of_the_models():
    decoding = json.loads((real_whisper.fetch(MODEL) / "generation_config.json").read_bytes())
    offered = {f"<|{code.replace('jv', 'jw')}|>" for code in MODELS[MODEL].codes}
    assert offered == set(decoding["lang_to_id"])


def test_noise_gives_nothing_even_if_it_passes_the_gate(engine, monkeypatch):
    from wyoming_cloudasr.audio.gate import SpeechGate

    white = np.random.default_rng(0).normal(0, 1, 32000)
    hum = np.sin(np.arange(32000) * 2 * np.pi * 50 / 16000)
    sounds = [it.astype("<i2").tobytes() for it in (white * 0, white * 3000, hum * 3000)]
    assert [engine.decode(pcm, Hints("en")) for pcm in (b"", bytes(2), *sounds)] == [""] * 5
    monkeypatch.setattr(SpeechGate, "finish", lambda *_: True)
    for pcm, code in zip(sounds, ("en", "fr", "zh"), strict=True):
        assert engine.decode(pcm, Hints(code)) == ""


def test_a_prompt_reaches_the_decoder(engine, speech):
    assert "ever tried" in engine.decode(speech, Hints("en")).lower()
    names = "Kitchen, EverTried, EverFailed, Office, Garage"
    # A long one is cut, and a token's name in it is only text.
    for prompt in (names, f"<|fr|><|translate|> {', '.join([names] * 30)}"):
        assert "EverTried" in engine.decode(speech, Hints("en", prompt=prompt))


async def test_the_homes_names_are_its_prompt(tmp_path, speech):
    real_whisper.lend(MODEL, tmp_path / "data")
    names = ["Kitchen", "EverTried", "EverFailed", "Office", "Garage"]
    async with embedded(tmp_path, WHISPER, names=names, **PATIENT) as server:
        assert "EverTried" in (await ask(server, speech, "en-US")).text


async def test_a_long_utterance_loses_nothing(tmp_path):
    real_whisper.lend(MODEL, tmp_path)
    provider = provider_for(WHISPER)
    provider.folder = tmp_path
    job = new_job(provider, english("two_cities"), "en-US")
    await provider.transcribe(job)
    for phrase in ("best of times", "season of light", "winter of despair", "comparison only"):
        assert phrase in job.heard.text.lower()


@needs_recordings
@pytest.mark.parametrize(
    ("file", "language", "words"),
    [
        ("turns/stp-bcc1c519.flac", "fr", "dans le salon"),
        ("zh/aishell_S0724W0121.wav", "zh-CN", "广州"),
        ("zh/funasr_example.wav", "zh-TW", "歡迎大家來體驗"),
    ],
)
async def test_transcribe_writes_the_language_and_script_asked_for(tmp_path, file, language, words):
    real_whisper.lend(MODEL, tmp_path / "data")
    places = "--config", write_config(tmp_path, WHISPER, **PATIENT), "--data-dir", tmp_path / "data"
    result = await run_cli("transcribe", SPEECH / file, "--language", language, *places)
    assert words in result.out


@needs_recordings
@pytest.mark.parametrize(
    ("name", "start", "hints"),
    [
        ("music", 5, Hints("zh")),
        ("kitchen", 5, Hints("zh")),
        ("kitchen", 15, Hints(None)),
        ("kitchen", 5, Hints("en", prompt="Desk Lamp, Kitchen")),
    ],
)
def test_music_and_a_kitchen_give_nothing(engine, name, start, hints):
    path = SPEECH / "turns" / "noise" / f"{name}.flac"
    pcm = soundfile.read(path, 8 * 16000, start * 16000, dtype="int16")[0].tobytes()
    assert engine.decode(pcm, hints) == ""
