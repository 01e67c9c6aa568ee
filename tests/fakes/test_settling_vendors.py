"""The fakes of Soniox and Deepgram: their rules, their pace, and the vendors' own SDKs."""

import time

import pytest
from deepgram import AsyncDeepgramClient, DeepgramClientEnvironment
from soniox import AsyncSonioxClient
from soniox.types import RealtimeSTTConfig, StructuredContext, TranslationConfig
from websockets.exceptions import ConnectionClosed, InvalidStatus

from . import FAKES, PROFILES, FakeDeepgram, FakeSoniox, silence, speak, translated
from .clients import CLIENTS, DeepgramClient, RefusalError, SonioxClient, eventually
from .recordings import recording

FIRST, SECOND = speak("turn off") + silence(0.3), speak("the lights") + silence(0.3)


def frames(pcm):
    return [pcm[at : at + 3200] for at in range(0, len(pcm), 3200)]


async def with_sonioxs_sdk(vendor, **settings):
    client = AsyncSonioxClient(
        api_key=vendor.api_key,
        websocket_base_url=f"{vendor.endpoint}/transcribe-websocket",
        api_base_url=vendor.http_url,
    )
    audio = {"audio_format": "pcm_s16le", "sample_rate": 16000, "num_channels": 1}
    config = RealtimeSTTConfig(model="stt-rt-v6", **audio, **settings)
    async with client, client.realtime.stt.connect(config=config) as stream:
        for frame in frames(FIRST):
            await stream.send_byte_chunk(frame)
        await stream.finalize()
        await stream.keep_alive()
        for frame in frames(SECOND):
            await stream.send_byte_chunk(frame)
        await stream.finish()
        return [event async for event in stream.receive_events()]


async def test_sonioxs_sdk():
    async with FakeSoniox() as vendor:
        context = StructuredContext(terms=["Roomba"])
        events = await with_sonioxs_sdk(vendor, context=context, enable_speaker_diarization=True)
    finals = [token for event in events for token in event.tokens if token.is_final]
    assert "".join(token.text for token in finals) == "turn off.<fin> The lights"
    spoken = [token for token in finals if token.text != "<fin>"]
    assert {(token.end_ms - token.start_ms, token.speaker) for token in spoken} == {(60, "1")}
    assert events[-1].finished and not vendor.violations


async def test_sonioxs_sdk_translates():
    async with FakeSoniox() as vendor:
        translation = TranslationConfig(type="one_way", target_language="de")
        events = await with_sonioxs_sdk(vendor, translation=translation)
    tokens = [
        it for event in events for it in event.tokens if it.translation_status == "translation"
    ]
    expected = f"{translated('turn off', 'de')}. {translated('The lights', 'de')}"
    assert ("".join(token.text for token in tokens).strip(), vendor.violations) == (expected, [])


async def test_deepgrams_sdk():
    async with FakeDeepgram() as vendor:
        hosts = dict.fromkeys(("base", "agent_rest"), vendor.http_url)
        hosts |= dict.fromkeys(("production", "agent"), vendor.endpoint)
        client = AsyncDeepgramClient(
            api_key=vendor.api_key, environment=DeepgramClientEnvironment(**hosts)
        )
        settings = {"encoding": "linear16", "sample_rate": 16000, "endpointing": 500}
        settings |= {"punctuate": True, "mip_opt_out": True, "diarize_model": "latest"}
        terms = ["Foyer Light", "Roomba"]
        async with client.listen.v1.connect(model="nova-3", keyterm=terms, **settings) as stream:
            for frame in frames(FIRST):
                await stream.send_media(frame)
            await stream.send_finalize()
            await stream.send_keep_alive()
            for frame in frames(SECOND):
                await stream.send_media(frame)
            await stream.send_close_stream()
            *results, summary = [message async for message in stream]
    finals = [(it.channel.alternatives[0].transcript, it.from_finalize) for it in results]
    assert finals == [("turn off.", True), ("The lights", False)]
    assert (summary.type, vendor.tasks[0].params["keyterm"]) == ("Metadata", terms)
    assert not vendor.violations


@pytest.mark.parametrize(
    "settings",
    [
        {"api_key": FakeSoniox.api_key},
        {"language_hints": ["en", "en"]},
        {"language_hints": ["yue"]},
        {"audio_format": "auto"},
        {"context": {"terms": ["x" * 10_001]}},
    ],
)
async def test_soniox_refuses(settings):
    async with FakeSoniox() as vendor:
        with pytest.raises(RefusalError, match="invalid_request"):
            await SonioxClient(vendor, **settings).recognise(FIRST)
        assert vendor.violations


@pytest.mark.parametrize(
    ("sent", "error"),
    [
        pytest.param([""], "invalid_request", id="no audio"),
        pytest.param([bytes(3200), b""], "request_timeout", id="an empty binary frame"),
        pytest.param([{"type": "finalize"}] * 6, "limit_exceeded", id="too many requests"),
        pytest.param([bytes(32000)] * 8, "limit_exceeded", id="a long burst"),
    ],
)
async def test_soniox_hangs_up(sent, error):
    async with FakeSoniox(PROFILES["soniox"]) as vendor, SonioxClient(vendor) as client:
        await client.start()
        for message in sent:
            await client.send(message)
        vendor.audio_limit = 1
        await eventually(lambda: vendor.tasks[0].error)
        assert vendor.tasks[0].error == error


@pytest.mark.parametrize(
    "query", [{"language": "de-DE"}, {"keywords": "x"}, {"punctuate": True}, {"keyterm": "x" * 500}]
)
async def test_deepgram_refuses(query):
    async with FakeDeepgram() as vendor:
        with pytest.raises(InvalidStatus, match="400"):
            await DeepgramClient(vendor, **query).recognise(FIRST)


async def test_deepgram_closes_on_an_empty_frame():
    async with FakeDeepgram() as vendor, DeepgramClient(vendor) as client:
        await client.send(b"")
        with pytest.raises(ConnectionClosed, match=r"1008.*DATA-0000"):
            await client.until("done")


@pytest.mark.parametrize(("kind", "least"), [("soniox", 1.9), ("deepgram", 1.5)])
async def test_a_burst_is_worked_through_at_about_real_time(kind, least):
    async with FAKES[kind](PROFILES[kind]) as vendor:
        began = time.monotonic()
        await CLIENTS[kind](vendor).recognise(silence(2))
        assert time.monotonic() - began > least


async def test_a_request_in_mid_word_spoils_it_and_the_listener_goes_on():
    pcm = recording(1)
    async with FakeSoniox() as vendor, SonioxClient(vendor) as client:
        vendor.teach(pcm, "kitchen")
        await client.start()
        half = len(pcm) // 6400 * 3200
        await client.send_audio(pcm[:half])
        await client.send({"type": "finalize"})
        await client.send_audio(pcm[half:] + silence(0.3))
        await client.finish()
    (text,) = client.finals.values()
    assert text != "kitchen" and "kitchen".endswith(text)
