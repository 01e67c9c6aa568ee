import json
import time

import pytest

from tests.fakes import PROFILES, FakeSoniox, ScriptedEar, Word, silence, speak
from tests.support import ask, run_cli, until, write_config
from wyoming_cloudasr.providers.message import Message
from wyoming_cloudasr.recognition.decisions.completeness import covers

from .harness import COMMAND, TEXT, failure_of, new_job, provider_for, run_job, served, strict

REPLY, ENDPOINT = "<fin>", "<end>"


def soniox(**options):
    return provider_for(FakeSoniox(port=1).config(**options))


def tokens(*texts, at=0, is_final=True, **fields):
    times = ({"start_ms": ms, "end_ms": ms + 60} for ms in range(at, at + 9000, 120))
    return [
        {"text": text, "is_final": is_final, **span, **fields}
        for text, span in zip(texts, times, strict=False)
    ]


def said(*groups, final_ms=0, **fields):
    return {
        "tokens": [it for group in groups for it in group],
        "final_audio_proc_ms": final_ms,
    } | fields


async def heard_after(*steps, pcm=b"", options=None, **request):
    """Each step is a message, or the ms of audio after which the vendor is asked to settle."""
    provider = soniox(**options or {})
    job = new_job(provider, pcm, **request)
    task = await provider.protocol(job)
    for step in steps:
        if isinstance(step, int):
            task.audio_frames(bytes(32 * (step - task.sent_ms)), is_last=False)
            task.settle()
        else:
            for event in task.receive(Message(step)):
                job.report(event)
    return job.heard


async def test_the_key_goes_in_the_handshake_alone():
    async with strict("soniox") as vendor:
        await run_job(vendor.config(), language="nb-NO", names=["Roomba"])
    (task,) = vendor.tasks
    assert vendor.api_key not in json.dumps(task.params)
    assert (task.model, task.params["language_hints"]) == ("stt-rt-v6", ["no"])
    assert task.params["enable_speaker_diarization"] and "context" not in task.params


@pytest.mark.parametrize(
    ("region", "host"), [(None, "stt-rt"), ("EU", "stt-rt.eu"), ("jp", "stt-rt.jp")]
)
def test_hosts(region, host):
    assert soniox(endpoint=None, region=region).endpoint.socket_url() == f"wss://{host}.soniox.com"


def test_it_has_sixty_languages_and_no_cantonese():
    assert len(set(soniox().codes)) == 60
    assert not soniox().answers_in("yue")


@pytest.mark.parametrize(
    ("options", "an_hour"),
    [({}, 0.12), ({"translate_to": "en"}, 0.18), ({"send_names": True}, 1.08)],
)
def test_prices(options, an_hour):
    price = soniox(**options).config.price
    assert (price.cost(3600, 1), price.currency) == (pytest.approx(an_hour), "USD")


async def test_billed_hot_words_are_bounded_and_their_cost_is_said():
    names = [f"Lamp {number}" for number in range(2000)]
    async with strict("soniox") as vendor:
        await run_job(vendor.config(send_names=True), names=names)
    assert vendor.tasks[0].params["context"] == {"terms": names[:50]}
    assert "USD 0.0008" in soniox(send_names=True).notices[0]


@pytest.mark.parametrize(
    ("error_type", "code", "advice"),
    [
        ("unauthenticated", "credentials", "`region`"),
        ("permission_denied", "credentials", "real-time"),
        ("temp_api_key_session_expired", "credentials", "lasting key"),
        ("organization_balance_exhausted", "billing", "Add funds"),
        ("project_monthly_budget_exhausted", "billing", "budget"),
        ("model_not_available", "bad_request", "`model`"),
        ("invalid_request", "bad_request", "options"),
        ("request_timeout", "unavailable", "too slowly"),
        ("max_duration_reached", "unavailable", "too long"),
        ("max_concurrent_connections_reached", "throttled", "too many streams"),
        ("something_new", "unavailable", "Try again"),
    ],
)
@pytest.mark.parametrize("stage", ["start", "audio"])
async def test_errors(error_type, code, advice, stage):
    async with strict("soniox") as vendor:
        vendor.fail_with(error_type, stage)
        error = await failure_of(vendor.config())
    assert error.code == code
    assert advice in error.advice and "request 3d37a3bd" in str(error)


async def test_an_older_error_has_only_a_code_which_may_be_text():
    async with strict("soniox") as vendor:
        vendor.rewrite = lambda _: [{"error_code": "402", "error_message": "No."}]
        assert (await failure_of(vendor.config())).code == "billing"


async def test_a_clean_close_with_no_last_message_is_a_failure():
    async with strict("soniox") as vendor:
        vendor.rewrite = lambda message: [] if message.get("finished") else [message]
        assert (await failure_of(vendor.config(), speak(TEXT))).code == "unavailable"


async def test_audio_does_not_wait_for_a_first_message():
    async with strict("soniox") as vendor:
        vendor.rewrite = lambda it: [it] if it["tokens"] or it.get("finished") else []
        assert (await run_job(vendor.config())).heard.text == TEXT


async def test_a_burst_is_held_back_to_what_the_vendor_takes():
    pcm = silence(5) + COMMAND
    async with strict("soniox", PROFILES["soniox"]) as vendor:
        began = time.monotonic()
        assert (await run_job(vendor.config(), pcm)).heard.text == TEXT
    assert time.monotonic() - began > len(pcm) / 32000 - 0.2


async def test_a_warm_socket_starts_no_stream_until_there_is_audio(tmp_path):
    async with served(tmp_path, "soniox", keep_warm=True) as (vendor, server):
        await until(lambda: server.recognizer.providers[0].provider._pool._idle)
        assert not vendor.tasks
        assert (await ask(server, COMMAND)).text == TEXT
        assert server.recognizer.last.reused_socket


async def test_pieces_make_words_with_their_speakers():
    heard = await heard_after(
        said(tokens("Wh", "at", " ", "ne", "xt", "?", speaker="1")),
        said(tokens("It", "'", "s", " 3", ".", "5", at=900, speaker=2), tokens(ENDPOINT)),
    )
    assert heard.text == "What next? It's 3.5"
    words = [(word.text, word.speaker) for word in heard.answer_sentences[0].later_by(5).words]
    assert words == [("What", "1"), ("next?", "1"), ("It's", "2"), ("3.5", "2")]


async def test_final_tokens_close_no_sentence_and_progress_clears_no_guess():
    first = said(tokens("Lights"), tokens(" on", at=400, is_final=False), final_ms=300)
    heard = await heard_after(first, said(final_ms=300))
    assert (heard.text, heard.is_settled) == ("Lights on", False)


async def test_a_guess_that_came_to_nothing_is_not_the_answer():
    guess = said(tokens("Hm", is_final=False))
    heard = await heard_after(guess, said(final_ms=900, finished=True))
    assert (heard.text, heard.was_left_open) == ("", False)


async def test_a_guess_that_was_never_settled_leaves_the_text_in_doubt():
    last = said(tokens("Lights"), tokens(" on", at=400, is_final=False), final_ms=300)
    heard = await heard_after(last, said(final_ms=300, finished=True))
    assert (heard.text, heard.was_left_open) == ("Lights on", True)


async def test_a_word_ends_where_its_sound_does():
    pcm = silence(0.6) + speak("ah ah") + silence(1)
    async with strict("soniox") as vendor:
        vendor.ear = lambda: ScriptedEar([Word("on.", 600, 1060)])
        heard = (await run_job(vendor.config(), pcm)).heard
    assert heard.end_ms == pytest.approx(1060, abs=40)
    assert covers(heard, 1060) and not covers(heard, 1400)


@pytest.mark.parametrize(("final_ms", "end_ms"), [(0, 660), (780, 780), (3000, 1160)])
async def test_sound_that_goes_on_extends_a_word_only_so_far(final_ms, end_ms):
    message = said(tokens("on", at=600), tokens(ENDPOINT), final_ms=final_ms)
    heard = await heard_after(message, pcm=silence(0.6) + speak("啊" * 10))
    assert heard.end_ms == end_ms


async def test_a_word_that_a_look_cut_is_whole_again():
    heard = await heard_after(
        600,
        said(tokens("The", " tem", ".", at=420), tokens(REPLY), final_ms=600),
        said(tokens("per", "ature", at=660), tokens(ENDPOINT), final_ms=1800),
    )
    assert heard.text == "The temperature"


async def test_a_recording_is_split_at_its_sentences():
    talk = said(tokens("It", " is", " 3", ".", "5", ".", " Go", " on", "!", "好", "。", "对"))
    heard = await heard_after(talk, said(finished=True), is_command=False)
    assert [it.text for it in heard.answer_sentences] == ["It is 3.5.", "Go on!", "好。", "对"]


async def test_a_translation_is_whole_only_with_its_last_piece():
    steps = [
        said(tokens("Licht", translation_status="original")),
        said(tokens(" an", ".", at=400, translation_status="original")),
        said(tokens("Light", translation_status="translation"), tokens(ENDPOINT)),
        said(tokens(" on", ".", translation_status="translation")),
    ]
    assert not (await heard_after(*steps[:3], options={"translate_to": "en"})).is_settled
    heard = await heard_after(*steps, options={"translate_to": "en"})
    assert (heard.text, heard.is_settled) == ("Light on.", True)


async def test_speech_that_needed_no_translation_is_the_answer():
    message = said(tokens("Licht", " an", translation_status="none"), tokens(ENDPOINT))
    heard = await heard_after(message, options={"translate_to": "de"})
    assert (heard.text, heard.lacks_translation) == ("Licht an", False)


async def test_check_proves_the_key_on_a_stream(tmp_path):
    async with strict("soniox") as vendor:
        config = write_config(tmp_path, vendor.config(), vendor.bad_config(name="wrong"))
        result = await run_cli("check", "--config", config, "--data-dir", tmp_path)
    assert result.status == 1
    assert "List price: USD 0.002 a minute" in result.out
    assert result.out.count("FAILED") == result.out.count("Check `api_key` and `region`") == 1
