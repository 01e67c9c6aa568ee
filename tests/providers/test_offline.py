import asyncio
import threading

import numpy as np
import pytest
import soundfile

from tests.fakes import silence
from tests.support import SPEECH, Client, ask, embedded, serving, until
from wyoming_cloudasr.config.options import ConfigError
from wyoming_cloudasr.providers.offline import provider as offline_provider

from .harness import PATIENT, english, failure_of, new_job, provider_for
from .tiny_models import paraformer, sense_voice

OFFLINE = {"type": "offline"}


@pytest.fixture(scope="module")
def speech():
    return english("beckett")[: 3 * 32000]


@pytest.fixture(scope="module")
def bundled(speech):
    return provider_for(OFFLINE)


async def decoded(provider, pcm, language="en-US"):
    job = new_job(provider, pcm, language)
    await provider.transcribe(job)
    return job.heard


async def test_silence_and_noise_give_nothing(bundled):
    white = np.random.default_rng(0).normal(0, 1, 48000)
    rumble = np.convolve(white, np.ones(64) / 8, "same")
    hum = np.sin(np.arange(48000) * 2 * np.pi * 50 / 16000)
    click = np.pad(np.ones(40), 24000)
    for sound in (white * 0, white * 30, white * 3000, rumble * 1000, hum * 3000, click * 20000):
        assert (await decoded(bundled, sound.astype("<i2").tobytes())).text == ""


async def test_long_audio_is_cut_into_pieces_and_none_is_lost(bundled):
    pcm = english("two_cities")
    heard = await decoded(bundled, pcm)
    for phrase in ("best of times", "season of light", "winter of despair", "comparison only"):
        assert phrase in heard.text.lower()
    starts, ends = zip(*((s.start_ms, s.end_ms) for s in heard.spoken.sentences), strict=True)
    assert len(starts) > 1
    assert (0, *ends) == (*starts, len(pcm) // 32)


@pytest.mark.skipif(not SPEECH.exists(), reason="the shared recordings are not here")
@pytest.mark.parametrize(("before", "after"), [(0, 0), (0, 0.5), (1, 3)])
async def test_a_commands_end_is_heard_whatever_silence_the_client_adds(bundled, before, after):
    pcm = soundfile.read(SPEECH / "en" / "is_the_front_door_locked.wav", dtype="int16")[0].tobytes()
    padded = bytes(int(before * 32000)) + pcm + bytes(int(after * 32000))
    assert (await decoded(bundled, padded)).text == "Is the front door locked?"


async def test_the_bundled_model_takes_only_english(tmp_path, speech):
    async with embedded(tmp_path, OFFLINE, **PATIENT) as server:
        answer = await ask(server, speech, "zh-CN")
    assert answer.code == "unsupported_language"
    assert "en-US" in answer.error


async def test_the_server_answers_while_the_engine_decodes(tmp_path, monkeypatch, speech):
    from wyoming_cloudasr.providers.offline.sherpa import SherpaEngine

    entered, may_go_on, decode = threading.Event(), threading.Event(), SherpaEngine.decode

    def held_decode(*arguments):
        entered.set()
        assert may_go_on.wait(30)
        return decode(*arguments)

    monkeypatch.setattr(SherpaEngine, "decode", held_decode)
    async with embedded(tmp_path, OFFLINE, **PATIENT) as server, Client(server.uri) as other:
        asking = asyncio.create_task(ask(server, speech, "en-US"))
        await until(entered.is_set)
        assert (await other.describe()).asr
        may_go_on.set()
        assert "tried" in (await asking).text


@pytest.mark.parametrize(
    ("make", "codes"), [(paraformer, ["zh", "en"]), (sense_voice, ["zh", "en", "yue", "ja", "ko"])]
)
async def test_a_model_folder_is_loaded_and_run(tmp_path, speech, make, codes):
    provider = provider_for(OFFLINE | {"model_dir": str(make(tmp_path / "模型 a"))})
    assert provider.codes == codes
    assert (await decoded(provider, speech, "zh-CN")).text == "开灯"
    assert (await decoded(provider, silence(1))).text == ""


async def test_sensevoice_is_told_the_language_of_each_request(tmp_path, speech):
    provider = provider_for(OFFLINE | {"model_dir": str(sense_voice(tmp_path / "model"))})
    for language, text in [("zh-CN", "开灯"), ("en-US", "On"), (None, "カイ"), ("zh-TW", "开灯")]:
        assert (await decoded(provider, speech, language)).text == text


async def test_sensevoice_gets_the_features_that_its_model_asks_for(tmp_path, speech):
    from sherpa_onnx import OfflineRecognizer

    folder = sense_voice(tmp_path / "model", reports_level=True)
    untouched = OfflineRecognizer.from_sense_voice(
        str(folder / "model.int8.onnx"), str(folder / "tokens.txt")
    )
    stream = untouched.create_stream()
    stream.accept_waveform(16000, np.frombuffer(speech, "<i2") / 32768)
    untouched.decode_stream(stream)
    level = stream.result.text.partition("=")[2]
    assert float(level) > 5  # It is below zero if the samples are not scaled to 16 bits.
    provider = provider_for(OFFLINE | {"model_dir": str(folder)})
    for language, text in [("zh-CN", "开灯"), ("en-US", "On"), (None, "カイ"), ("zh-CN", "开灯")]:
        assert (await decoded(provider, speech, language)).text == f"{text}={level}"


async def test_sensevoice_is_loaded_once_for_a_home_with_one_language(
    tmp_path, monkeypatch, speech
):
    from wyoming_cloudasr.providers.offline import sherpa

    codes, load = [], sherpa.load_folder
    monkeypatch.setattr(sherpa, "load_folder", lambda *it: codes.append(it[1]) or load(*it))
    provider = provider_for(OFFLINE | {"model_dir": str(sense_voice(tmp_path / "model"))})
    await provider.maintain("en-US", lambda: None)
    await provider.prepare()
    for pcm, language in [(speech, "en-US"), (silence(0.5), None), (speech, "en-GB")]:
        await decoded(provider, pcm, language)
    assert codes == ["en"]


@pytest.mark.parametrize("missing", ["tokens.txt", "model.int8.onnx"])
def test_a_folder_that_lacks_a_file_is_a_config_error(tmp_path, missing):
    folder = paraformer(tmp_path / "model")
    (folder / missing).unlink()
    for path in (folder, tmp_path / "nowhere"):
        with pytest.raises(ConfigError, match=f"`model_dir`.*{missing}"):
            provider_for(OFFLINE | {"model_dir": str(path)})


async def test_a_damaged_folder_is_an_error_and_the_server_lives(tmp_path, speech):
    folders = [
        sense_voice(tmp_path / "no-metadata", lacking="lfr_window_size"),
        cut := paraformer(tmp_path / "cut-short"),
        tokens := paraformer(tmp_path / "bad-tokens"),
    ]
    (cut / "model.int8.onnx").write_bytes((cut / "model.int8.onnx").read_bytes()[:200])
    (tokens / "tokens.txt").write_text("not a table of tokens\n")
    tables = [OFFLINE | {"name": folder.name, "model_dir": str(folder)} for folder in folders]
    async with serving(tmp_path, *tables, **PATIENT) as server:
        for table in tables:
            answer = await ask(server, speech, name=table["name"])
            assert answer.code == "bad_request"
            assert "`model_dir`" in answer.error
        assert server.process.returncode is None


async def test_without_the_extra_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(offline_provider, "is_installed", lambda: False)
    assert "[offline]" in (await failure_of(OFFLINE)).advice


@pytest.mark.parametrize(
    ("pasted", "url"),
    [
        ("https://a.example", "https://a.example/"),
        ("HTTP://nas.local:8000/models", "http://nas.local:8000/models/"),
        ("https://a.example/x/model.int8.onnx", "https://a.example/x/"),
    ],
)
def test_mirrors_replace_the_usual_hosts(pasted, url):
    assert provider_for(OFFLINE | {"model": "SenseVoice", "mirrors": pasted}).mirrors == [url]


@pytest.mark.parametrize(
    "options",
    [
        {"model": "whisper"},
        {"mirrors": ["a.example/x"]},
        {"mirrors": ["file:///models"]},
        {"mirrors": ["https://me:secret@a.example/"]},
        {"mirrors": ["https://a.example/?key=secret"]},
        {"model_dir": "/models", "model": "paraformer"},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(ConfigError) as refusal:
        provider_for(OFFLINE | options)
    assert refusal.value.field == next(iter(options))
    assert "secret" not in str(refusal.value)
