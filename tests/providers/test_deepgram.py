import pytest

from tests.fakes import FakeDashScope, FakeDeepgram, ScriptedEar, Word, silence
from tests.support import ask, embedded, run_cli, write_config
from wyoming_cloudasr.providers.events import Settled
from wyoming_cloudasr.providers.message import Message
from wyoming_cloudasr.recognition.decisions.completeness import covers

from .harness import (
    COMMAND,
    PATIENT,
    TEXT,
    failure_of,
    new_job,
    provider_for,
    refused_config,
    run_job,
    strict,
)


def deepgram(**options):
    return provider_for(FakeDeepgram(port=1).config(**options))


def result(text, start, end, is_final=True, **flags):
    """Its words share its time evenly."""
    step = (end - start) / max(len(text.split()), 1)
    words = [
        {"word": word, "start": start + at * step, "end": start + (at + 1) * step}
        for at, word in enumerate(text.split())
    ]
    times = {"start": start, "duration": end - start}
    channel = {"alternatives": [{"transcript": text, "words": words}]}
    return {"type": "Results", "is_final": is_final, "channel": channel, **times, **flags}


async def heard_after(*messages, **request):
    job = new_job(provider := deepgram(), b"", **request)
    task = await provider.protocol(job)
    for message in messages:
        for event in task.receive(Message(message)):
            job.report(event)
    return job.heard


async def query_for(language="en-US", request=None, **options):
    async with strict("deepgram") as vendor:
        await run_job(vendor.config(**options), language=language, **request or {})
    return vendor.tasks[0].params


@pytest.mark.parametrize("request_", [{}, {"is_command": False}, {"is_check": True}])
async def test_every_request_opts_out_of_training(request_):
    query = await query_for(request={"names": ["Roomba"]} | request_)
    assert query["mip_opt_out"] == "true"
    assert not query.keys() & {"keyterm", "diarize_model"}
    assert not deepgram().notices


async def test_opting_in_is_said():
    assert "mip_opt_out" not in await query_for(mip_opt_out=False)
    assert "trains on it" in deepgram(mip_opt_out=False).notices[0]


@pytest.mark.parametrize(
    ("requested", "own", "sent"),
    [
        ("zh-CN", None, "zh"),
        ("zh-TW", None, "zh-TW"),
        ("zh-HK", None, "zh-HK"),
        ("yue", None, "zh-HK"),
        ("de-DE", None, "de"),
        ("en-CA", None, "en"),
        ("pt-BR", None, "pt-BR"),
        ("nb-NO", None, "no"),
        (None, None, "en"),
        (None, "fr", "fr"),
        ("en-GB", "fr", "fr"),
        ("de-DE", "auto", "multi"),
    ],
)
async def test_languages(requested, own, sent):
    assert (await query_for(requested, source_language=own))["language"] == sent


async def test_with_no_language_named_it_is_no_backup_for_mandarin(tmp_path):
    async with FakeDashScope() as main, strict("deepgram") as backup:
        main.inject("billing", "start", times=None)
        async with embedded(tmp_path, main.config(), backup.config(), **PATIENT) as server:
            assert (await ask(server, COMMAND, None)).code == "billing"
            assert (await ask(server, COMMAND, "zh-CN")).text == TEXT


@pytest.mark.parametrize(("region", "host"), [(None, "api"), ("eu", "api.eu"), ("in", "api.in")])
def test_hosts(region, host):
    endpoint = deepgram(endpoint=None, region=region).endpoint
    assert endpoint.socket_url() == f"wss://{host}.deepgram.com"


@pytest.mark.parametrize(
    ("options", "a_minute"),
    [
        ({}, 0.0077),
        ({"source_language": "auto"}, 0.0092),
        ({"send_names": True, "speaker_labels": True}, 0.011),
        ({"model": "nova-2"}, None),
    ],
)
def test_prices(options, a_minute):
    price = deepgram(**options).config.price
    assert (price and price.amount) == a_minute


def test_pasted_keys_and_models():
    assert deepgram(api_key='"Token abc123"').options["api_key"] == "abc123"
    assert "Use nova-3" in str(refused_config("deepgram", model="flux-general-en"))


async def test_hot_words_stay_text_and_fit():
    names = ["Tom & Jerry=1", "客厅灯", *(f"Lamp {number}" for number in range(500))]
    terms = (await query_for(request={"names": names}, send_names=True))["keyterm"]
    assert len(terms) > 40 and terms == names[: len(terms)]


async def test_hot_words_that_are_refused_do_not_cost_the_command():
    async with strict("deepgram") as vendor:
        vendor.keyterm_limit = 3
        assert (await run_job(vendor.config(send_names=True), names=["Roomba"])).heard.text == TEXT
    assert vendor.connections == 2


async def test_an_older_model_is_sent_no_hot_words():
    options = {"model": "nova-2", "send_names": True}
    assert "keyterm" not in await query_for(request={"names": ["Roomba"]}, **options)
    assert "no hot words" in deepgram(**options).notices[0]


@pytest.mark.parametrize(
    ("request_", "silence_ms"),
    [({}, "500"), ({"needs_partials": True}, "1500"), ({"is_command": False}, "800")],
)
async def test_the_silence_that_closes_a_sentence(request_, silence_ms):
    assert (await query_for(request=request_))["endpointing"] == silence_ms


async def test_formatting_does_not_hold_a_command_back():
    assert (await query_for(smart_format=True))["no_delay"] == "true"


@pytest.mark.parametrize(("is_on", "speakers"), [(False, [None, None]), (True, ["0", "1"])])
async def test_speaker_labels(is_on, speakers):
    async with strict("deepgram") as vendor:
        vendor.ear = lambda: ScriptedEar([Word("news", 0, 300, "tv"), Word(" stop", 400, 700)])
        job = await run_job(vendor.config(speaker_labels=is_on), silence(1))
    assert [word.speaker for word in job.heard.answer_sentences[0].words] == speakers


@pytest.mark.parametrize(
    ("vendor_code", "stage", "code", "advice"),
    [
        ("INVALID_AUTH", "connect", "credentials", "`api_key`"),
        ("ASR_PAYMENT_REQUIRED", "connect", "billing", "no credit"),
        ("INSUFFICIENT_PERMISSIONS", "connect", "bad_request", "`model`"),
        ("Bad Request", "connect", "bad_request", "language"),
        ("TOO_MANY_REQUESTS", "connect", "throttled", "first project"),
        ("DATA-0000", "audio", "protocol", "`endpoint`"),
        ("SchemaError", "audio", "protocol", "`endpoint`"),
        ("NET-0000", "finish", "unavailable", "Try again"),
        ("NET-0001", "audio", "unavailable", "too slowly"),
    ],
)
async def test_errors(vendor_code, stage, code, advice):
    async with strict("deepgram") as vendor:
        vendor.fail_with(vendor_code, stage)
        error = await failure_of(vendor.config())
    assert (error.code, error.vendor_code) == (code, vendor_code)
    assert advice in error.advice


@pytest.mark.parametrize("change", [None, {"duration": 0.5}])
async def test_a_close_with_no_summary_of_all_the_audio_is_a_failure(change):
    def spoil(message):
        is_summary = message["type"] == "Metadata"
        return [message] if not is_summary else [message | change] if change else []

    async with strict("deepgram") as vendor:
        vendor.rewrite = spoil
        assert (await failure_of(vendor.config(), COMMAND[:40000])).code == "unavailable"


async def test_a_final_in_mid_sentence_closes_nothing():
    steps = [result("Turn the light", 0, 1), result("off.", 1, 1.2, speech_final=True)]
    assert not covers(await heard_after(steps[0]), 1200)
    heard = await heard_after(*steps)
    assert [sentence.text for sentence in heard.answer_sentences] == ["Turn the light off."]


async def test_a_repeated_reply_meets_no_later_request():
    task = await deepgram().protocol(new_job(deepgram()))
    reply = Message(result("Stop", 0, 1, from_finalize=True))
    for expected in ([Settled(1000)], []):
        task.audio_frames(silence(1), is_last=False)
        task.settle()
        assert [event for event in task.receive(reply) if isinstance(event, Settled)] == expected


async def test_in_steady_noise_a_span_with_no_words_closes_the_sentence():
    heard = await heard_after(result("Stop", 0, 1), result("uh", 1, 2, False), result("", 1, 3))
    assert (heard.text, heard.is_settled) == ("Stop", True)


async def test_spaces_go_only_from_between_chinese_words():
    heard = await heard_after(result("打开 Apple TV 和 客厅 灯 。", 0, 2, speech_final=True))
    assert heard.text == "打开 Apple TV 和客厅灯。"


async def test_check_proves_the_key(tmp_path):
    async with strict("deepgram") as vendor:
        config = write_config(tmp_path, vendor.config(), vendor.bad_config(name="wrong"))
        report = await run_cli("check", "--config", config, "--data-dir", tmp_path)
    assert report.status == 1
    assert "zh-HK" in report.out and "List price: USD 0.0077 a minute" in report.out
    assert report.out.count("FAILED") == report.out.count("Check `api_key`") == 1
