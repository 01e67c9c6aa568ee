"""The fakes of the upload services and of Volcengine, against official clients and breaches."""

import importlib.util
import io
import json
import logging
import sys
import wave
from pathlib import Path
from types import SimpleNamespace

import httpx
import openai
import pytest

from tests.support import require

from . import FakeOpenAI, FakeVolcengine, silence, speak
from .clients import RefusalError
from .doubao_client import DoubaoClient, frame
from .volcengine import PATH

SENTENCES = ["你好，小智。", "打开客厅的灯"]
SPEECH = speak(SENTENCES[0]) + silence(1.5) + speak(SENTENCES[1])


def wav_of(pcm):
    file = io.BytesIO()
    with wave.open(file, "wb") as wav:
        wav.setparams((1, 2, 16000, 0, "NONE", ""))
        wav.writeframes(pcm)
    return file.getvalue()


async def with_openai_sdk(vendor, key=None, pcm=SPEECH, **fields):
    async with openai.AsyncOpenAI(
        base_url=vendor.endpoint,
        api_key=key or vendor.api_key,
        max_retries=0,
        http_client=openai.DefaultAsyncHttpxClient(trust_env=False),
    ) as client:
        return await client.audio.transcriptions.create(file=("a.wav", wav_of(pcm)), **fields)


@pytest.mark.parametrize(
    ("service", "fields", "received"),
    [
        ("siliconflow", {"model": "FunAudioLLM/SenseVoiceSmall"}, None),
        ("groq", {"model": "whisper-large-v3", "language": "zh", "prompt": "筒灯"}, None),
        (
            "openai",
            {"model": "gpt-transcribe", "languages": ["zh-cn"], "keywords": ["筒灯", "射灯"]},
            {"model": "gpt-transcribe", "languages[]": ["zh-cn"], "keywords[]": ["筒灯", "射灯"]},
        ),
    ],
)
async def test_the_openai_sdk_gets_a_transcript(service, fields, received):
    async with FakeOpenAI(service=service) as vendor:
        assert (await with_openai_sdk(vendor, **fields)).text == "".join(SENTENCES)
    (task,) = vendor.tasks
    assert (task.params, task.audio, vendor.violations) == (received or fields, SPEECH, [])


async def test_the_openai_sdk_reads_segments_and_errors():
    async with FakeOpenAI(service="openai") as vendor:
        answer = await with_openai_sdk(vendor, model="whisper-1", response_format="verbose_json")
        assert [segment.text for segment in answer.segments] == SENTENCES
        assert answer.segments[1].start == pytest.approx(2.46, abs=0.05)
        with pytest.raises(openai.AuthenticationError):
            await with_openai_sdk(vendor, "wrong", model="whisper-1")
        vendor.inject("billing", "start")
        with pytest.raises(openai.RateLimitError) as refusal:
            await with_openai_sdk(vendor, model="whisper-1")
    assert (refusal.value.type, refusal.value.request_id) == ("insufficient_quota", "req_0123")


@pytest.mark.parametrize(
    ("service", "fields"),
    [
        ("siliconflow", {"model": "FunAudioLLM/SenseVoiceSmall", "language": "zh"}),
        ("groq", {"model": "whisper-large-v3", "language": "zh-CN"}),
        ("groq", {"model": "whisper-large-v3", "prompt": "灯" * 299}),
        ("groq", {"model": "whisper-large-v3", "keywords": ["灯"]}),
        ("groq", {"model": "whisper-large-v3", "pcm": b""}),
        ("openai", {"model": "gpt-transcribe", "keywords": ["<灯>"]}),
        ("openai", {"model": "gpt-transcribe", "language": "zh"}),
        ("openai", {"model": "gpt-transcribe", "response_format": "verbose_json"}),
    ],
)
async def test_an_upload_service_refuses_what_it_does_not_take(service, fields):
    async with FakeOpenAI(service=service) as vendor:
        with pytest.raises(openai.BadRequestError):
            await with_openai_sdk(vendor, **fields)
    assert (len(vendor.violations), vendor.tasks) == (1, [])


async def test_an_upload_must_be_a_container():
    async with FakeOpenAI(service="groq") as vendor, httpx.AsyncClient(trust_env=False) as http:
        reply = await http.post(
            f"{vendor.endpoint}/audio/transcriptions",
            headers={"Authorization": f"Bearer {vendor.api_key}"},
            data={"model": "whisper-large-v3"},
            files={"file": ("a.wav", SPEECH, "audio/wav")},
        )
    assert (reply.status_code, len(vendor.violations)) == (400, 1)


async def test_whisper_makes_up_words_for_silence():
    async with FakeOpenAI(service="groq") as vendor:
        fields = {"model": "whisper-large-v3", "pcm": silence(1)}
        assert (await with_openai_sdk(vendor, **fields)).text == "Thanks for watching!"
        assert (await with_openai_sdk(vendor, prompt="筒灯、射灯。", **fields)).text == "筒灯"


@pytest.fixture
def with_volcengines_client(monkeypatch):
    """Only the client's own file is loaded: the rest of its package needs 74 other packages."""
    package = importlib.util.find_spec("veadk")
    require(package, "run `pip install --no-deps veadk-python==1.1.19`")
    logs = SimpleNamespace(get_logger=logging.getLogger)
    monkeypatch.setitem(sys.modules, "veadk.utils.logger", logs)
    path = Path(package.origin).parent / "toolkits/audio/asr/asr_client.py"
    spec = importlib.util.spec_from_file_location("asr_client", path)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))

    async def audio():
        for start in range(0, len(SPEECH), 6400):
            yield SPEECH[start : start + 6400]

    async def run(vendor):
        # Without `url` it would dial Volcengine.
        client = module.AsrWsClient(vendor.app_id, vendor.access_token, url=vendor.endpoint + PATH)
        async with client:
            return [reply async for reply in client.execute_stream(audio())]

    return run


@pytest.mark.parametrize("quirks", [(), ("gzip", "negative_last_sequence"), ("padded_header",)])
async def test_volcengines_client_gets_a_transcript(with_volcengines_client, quirks):
    async with FakeVolcengine() as vendor:
        vendor.quirks.update(quirks)
        *earlier, last = await with_volcengines_client(vendor)
    assert last.is_last_package
    assert not any(reply.is_last_package for reply in earlier)
    result = last.payload_msg["result"]
    assert result["text"] == "".join(SENTENCES)
    assert [each["text"] for each in result["utterances"] if each["definite"]] == SENTENCES
    assert (vendor.tasks[0].audio, vendor.violations) == (SPEECH, [])


async def test_volcengines_client_reads_an_error(with_volcengines_client):
    async with FakeVolcengine() as vendor:
        vendor.inject("refused", "finish", after=1)
        last = (await with_volcengines_client(vendor))[-1]
    assert (last.code, last.payload_msg) == (55000031, {"error": "The server is busy."})


def settings(**request):
    content = {"audio": {"format": "pcm"}, "request": {"model_name": "bigmodel", **request}}
    return frame("11101000", json.dumps(content).encode())


@pytest.mark.parametrize(
    ("frames", "code"),
    [
        (["{}"], "45000000"),
        ([settings()[:-1]], "45000000"),
        ([settings(), frame("11210000", b"ab", sequence=1)], "45000000"),
        ([settings(), frame("11230000", b"ab", sequence=2)], "45000000"),
        ([frame("11200000", b"ab")], "45000001"),
        ([settings(), settings()], "45000001"),
        ([settings(vad={"end_window_size": 500})], "45000001"),
        ([settings(corpus={"context": {"hotwords": []}})], "45000001"),
        ([settings(), frame("11200000", b"a")], "45000151"),
    ],
)
async def test_volcengine_refuses_what_its_document_forbids(frames, code):
    async with FakeVolcengine() as vendor, DoubaoClient(vendor) as client:
        for each in frames:
            await client.send(each)
        with pytest.raises(RefusalError, match=code):
            await client.until("done")
    assert len(vendor.violations) == 1
