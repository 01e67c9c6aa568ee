"""The `volcengine` provider. The conformance suite covers it too."""

import gzip
import json

import pytest

from tests.fakes import silence, speak
from tests.fakes.volcengine import LOG_ID, server_frame
from tests.support import Client, ask, run_cli, until, write_config
from tests.support.sound import write_sound
from wyoming_cloudasr.config.providers import Price
from wyoming_cloudasr.providers.errors import ProtocolError
from wyoming_cloudasr.providers.events import Done, Final, Partial, Ready, Sentence, Usage
from wyoming_cloudasr.providers.registry import DECLARATIONS
from wyoming_cloudasr.providers.volcengine.task import DoubaoTask

from .harness import (
    COMMAND,
    PATIENT,
    TEXT,
    failure_of,
    provider_for,
    refused_config,
    run_job,
    served,
    strict,
)


def reply(*utterances, last=False, **body):
    listed = [{"text": text, "definite": definite} for text, definite in utterances]
    return server_frame(json.dumps({"result": {"utterances": listed}} | body).encode(), last=last)


def events_of(*frames):
    task = DoubaoTask({})
    return [event for frame in frames for event in task.receive(task.decode(frame))]


def final(text, number):
    return Final(Sentence(text, number=number))


def test_the_bytes_are_the_simplest_valid_ones():
    task = DoubaoTask({})
    assert task.start().hex(" ", 4) == "1110 10000000 00027b7d"
    assert task.audio_frames(b"ab", is_last=True) == [bytes.fromhex("11200000 00000002 6162")]
    assert task.finish() == bytes.fromhex("11220000 00000000")


def test_a_closed_sentence_is_reported_once_unless_it_changes():
    assert events_of(
        reply(),
        reply(("开灯", True)),
        reply(("开灯", True), ("关", False)),
        reply(("开灯。", True), ("关门", False), last=True, audio_info={"duration": 2100}),
    ) == [
        *(Ready(), final("开灯", 0), Partial("关", 1), final("开灯。", 0), final("关门", 1)),
        *(Usage({"duration": 3}), Done()),
    ]


def test_a_sentence_that_awaits_its_second_pass_stays_open_with_the_next():
    assert events_of(
        reply(("开等", False), ("关门", False)), reply(("开灯", True), ("关门", False))
    ) == [Ready(), Partial("开等关门", 0), final("开灯", 0), Partial("关门", 1)]


@pytest.mark.parametrize("is_definite", [False, True])
@pytest.mark.parametrize("last", [False, True])
def test_an_empty_entry_is_no_sentence(is_definite, last):
    frames = reply(("", is_definite)), reply(("开灯", True), ("", is_definite), last=last)
    assert events_of(*frames) == [Ready(), final("开灯", 0), *[Done()] * last]


def test_words_that_give_way_to_an_empty_entry_are_taken_back():
    frames = reply(("开灯", True), ("嗯", False)), reply(("开灯", True), ("", False))
    assert events_of(*frames)[-2:] == [Partial("嗯", 1), Partial("", 1)]


def test_text_with_no_sentences_replaces_the_last():
    frames = reply(result={"text": "开"}), reply(result={"text": "开灯"}, last=True)
    assert events_of(*frames) == [Ready(), Partial("开", 0), final("开灯", 0), Done()]


def test_empty_audio_is_no_speech():
    assert events_of(reply(), server_frame(b'{"error": "x"}', code=45000002)) == [Ready(), Done()]


@pytest.mark.parametrize(
    "frame",
    [
        b"",
        b"\x21\x90\x10\x00\0\0\0\0",
        reply()[:-1],
        reply() + b"x",
        b"\x11\xf0\x10\x00\0\0",
        server_frame(b"[]"),
        b"\x11\x90\x11\x00\0\0\0\2{}",
        b"\x11\x90\x11\x00\0\0\0\x14" + gzip.compress(b"{}")[:20],
        server_frame(b"{}" + b" " * 5_000_000, zipped=True),
        reply(("开灯关门", True)),
        reply(result={"text": "开灯关门开窗"}, last=True),
    ],
    ids=range(11),
)
def test_a_frame_that_may_hide_or_double_words_is_an_error(frame):
    with pytest.raises(ProtocolError):
        events_of(reply(("开灯", True), ("关门", True)), frame)


async def test_both_ways_to_sign_in_and_both_models():
    async with strict("volcengine") as vendor:
        for table in (vendor.config(), vendor.token_config(model="bigasr")):
            assert (await run_job(table)).heard.text == TEXT
    assert [task.model for task in vendor.tasks] == list(vendor.resources)


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"api_key": None}, "api_key"),
        ({"api_key": None, "app_id": 1}, "access_token"),
        ({"api_key": None, "access_token": "t"}, "app_id"),
        ({"app_id": 1, "access_token": "t"}, "app_id"),
        ({"end_window_size": 100}, "end_window_size"),
    ],
)
def test_a_mistake_names_its_field(options, field):
    assert refused_config("volcengine", **options).field == field


def test_the_usual_host_and_the_price(monkeypatch):
    monkeypatch.setenv("VOLCENGINE_API_KEY", "k")
    assert provider_for({"type": "volcengine"}).endpoint.host == "openspeech.bytedance.com"
    prices = [
        DECLARATIONS["volcengine"].price(provider_for({"type": "volcengine", **options}).options)
        for options in ({}, {"model": "bigasr"}, {"billing": "concurrent"})
    ]
    assert prices == [Price(1 / 60, "CNY", "minute"), Price(4.5 / 60, "CNY", "minute"), None]


async def test_options_and_hot_words_reach_the_vendor():
    names = ['"筒灯"', *(f"第{number}号房间的灯" for number in range(2000))]
    options = {"enable_itn": False, "end_window_size": 900, "output_zh_variant": "tw"}
    async with strict("volcengine") as vendor:
        await run_job(vendor.config(**options), names=names)
        await run_job(vendor.config(send_names=True), names=names)
        await run_job(vendor.config(send_names=True, vocabulary_id="own"), names=names)
    plain, with_names, with_table = (task.params for task in vendor.tasks)
    assert options.items() < plain.items()
    assert "corpus" not in plain
    words = [each["word"] for each in json.loads(with_names["corpus"]["context"])["hotwords"]]
    assert words == names[:14]
    assert with_table["corpus"] == {"boosting_table_id": "own"}


@pytest.mark.parametrize(
    ("stage", "status", "vendor_code", "said", "code", "advice"),
    [
        ("connect", 401, "401", "Invalid X-Api-Key", "credentials", "Ark"),
        ("connect", 403, "403", "requested resource not granted", "billing", "Activate"),
        ("connect", 401, "401", "requested grant not found", "credentials", "seedasr"),
        ("connect", 400, "400", "Bad", "bad_request", "Activate"),
        ("audio", None, "45000001", "Bad", "bad_request", LOG_ID),
        ("audio", None, "45000081", "Timeout", "unavailable", "too slowly"),
        ("start", None, "45000292", "Over quota", "throttled", "streams"),
        ("start", None, "45000292", "quota exceeded for types: x_lifetime", "billing", "Top up"),
        ("start", None, "55000000", "quota exceeded for types: qpm", "throttled", "Wait"),
        ("audio", None, "55000031", "Busy", "unavailable", "Try again"),
        ("finish", None, "55000999", "Internal", "unavailable", "55000999"),
    ],
)
async def test_errors_and_their_advice(stage, status, vendor_code, said, code, advice):
    async with strict("volcengine") as vendor:
        vendor.fail_with(vendor_code, stage, said, status=status)
        error = await failure_of(vendor.config())
    assert (error.code, error.message) == (code, said)
    assert advice in str(error)


async def test_the_answer_is_ready_at_the_stop(tmp_path):
    async with served(tmp_path, "volcengine") as (vendor, server), Client(server.uri) as client:
        await client.begin()
        await client.send_audio(COMMAND)
        await until(lambda: vendor.tasks and vendor.tasks[0].sentences)
        vendor.inject("stalled", "finish")
        await client.stop()
        assert (await client.answer()).text == TEXT
        assert len(vendor.tasks) == 1


async def test_a_stream_that_is_freed_a_second_late_costs_no_command(tmp_path):
    async with served(tmp_path, "volcengine") as (vendor, server):
        vendor.stream_quota = 1
        assert [(await ask(server, COMMAND)).text for _ in range(2)] == [TEXT] * 2
    assert len(vendor.tasks) == 2


@pytest.mark.parametrize(("given", "sent"), [(200, 300), (10000, 5000)])
async def test_a_silence_that_the_vendor_no_longer_takes_is_brought_within_its_limits(given, sent):
    async with strict("volcengine") as vendor:
        await run_job(vendor.config(end_window_size=given))
    assert vendor.tasks[0].params["end_window_size"] == sent


async def test_check_and_subtitles(tmp_path):
    path = write_sound(tmp_path / "talk.wav", speak(TEXT) + silence(1.56) + speak("关门"))
    async with strict("volcengine") as vendor:
        config = write_config(tmp_path, vendor.config(), **PATIENT)
        places = "--config", config, "--data-dir", tmp_path
        assert (await run_cli("check", *places)).status == 0
        done = await run_cli("transcribe", *places, "--format", "srt", path)
    assert done.out.count("-->") == 2
    assert "2\n00:00:03,000 -->" in done.out
    assert vendor.tasks[1].params["end_window_size"] == 800
