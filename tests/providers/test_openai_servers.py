"""Servers and relays that differ from OpenAI's, through the whole server."""

import contextlib

import pytest

from tests.support import ask, embedded

from .harness import COMMAND, PATIENT, TEXT, failure_of, run_job, strict


@contextlib.asynccontextmanager
async def served(folder, service, **options):
    async with (
        strict("openai", service=service) as vendor,
        embedded(folder, vendor.config(**options), **PATIENT) as server,
    ):
        yield vendor, server


async def uploads_for(vendor, server, language="zh-CN"):
    """How many uploads one command takes. It must be heard."""
    before = len(vendor.http_calls)
    answer = await ask(server, COMMAND, language=language, transcript_names=["台灯"])
    assert answer.text == TEXT
    return len(vendor.http_calls) - before


@pytest.mark.parametrize("model", ["qwen3-asr", "gemma-4"])
async def test_llama_cpp_gives_the_spoken_words_alone(model):
    async with strict("openai", service="llama.cpp") as vendor:
        assert (await run_job(vendor.config(model=model))).heard.text == TEXT


async def test_xinference_is_refused_its_language_once(tmp_path):
    async with served(tmp_path, "xinference", send_names=True) as (vendor, server):
        assert [await uploads_for(vendor, server) for _ in range(3)] == [2, 1, 1]
        assert server.recognizer.ledger.this_month("openai").calls == 3
        assert "`language=zh`" in server.recognizer.providers[0].provider.notices[0]
    assert vendor.tasks[0].params.keys() == {"model", "prompt"}


async def test_one_refused_language_does_not_cost_the_others_their_hint(tmp_path):
    async with served(tmp_path, "xinference") as (vendor, server):
        await uploads_for(vendor, server)
        vendor.refused_fields.clear()
        await uploads_for(vendor, server, "en")
    assert [task.params.get("language") for task in vendor.tasks] == [None, "en"]


@pytest.mark.parametrize(
    ("field", "status", "said", "uploads"),
    [
        ("prompt", 400, "Unknown parameter: prompt", 2),
        ("language", 422, "不支持该语种", 2),
        ("prompt", 400, "Bad Request", 2),
        ("language", 500, "Internal Server Error", 3),
    ],
)
async def test_only_the_refused_field_is_left_out(tmp_path, field, status, said, uploads):
    async with served(tmp_path, "other", send_names=True) as (vendor, server):
        vendor.refused_fields[field] = status, said
        counts = [await uploads_for(vendor, server) for _ in range(4)]
    assert (counts[0], counts[2:]) == (uploads, [1, 1])
    assert vendor.tasks[-1].params.keys() == {"model", "language", "prompt"} - {field}


async def test_a_server_with_no_times_still_transcribes_a_recording():
    async with strict("openai") as vendor:
        vendor.refused_fields["response_format"] = 400, "Only json is supported, not verbose_json"
        assert (await run_job(vendor.config(), is_command=False)).heard.text == TEXT


@pytest.mark.parametrize("said", ["Internal Server Error", "CUDA out of memory"])
async def test_a_passing_fault_costs_no_field(tmp_path, said):
    async with served(tmp_path, "other") as (vendor, server):
        for faults in (1, 0, 1, 1, 0):
            vendor.fail_with("500", "connect", said, times=faults)
            await uploads_for(vendor, server)
    assert [task.params.get("language") for task in vendor.tasks[1:]] == ["zh"] * 4


@pytest.mark.parametrize(
    ("path", "model", "uploads"),
    [("/inference", None, 1), ("", "whisper", 2), ("/v1", "whisper", 2)],
)
async def test_whisper_cpp_is_found(tmp_path, path, model, uploads):
    async with strict("openai", service="whisper.cpp") as vendor:
        table = vendor.config(endpoint=f"127.0.0.1:{vendor.port}{path}", model=model)
        async with embedded(tmp_path, table, **PATIENT) as server:
            assert [await uploads_for(vendor, server) for _ in range(2)] == [uploads, 1]


@pytest.mark.parametrize(("base", "pasted"), [("", ""), ("/asr/v1", "/asr")])
async def test_a_base_with_or_without_v1_is_found(base, pasted):
    async with strict("openai") as vendor:
        vendor.base_path = base
        table = vendor.config(endpoint=f"127.0.0.1:{vendor.port}{pasted}")
        assert (await run_job(table)).heard.text == TEXT


async def test_a_missing_model_is_not_looked_for_at_other_paths():
    async with strict("openai") as vendor:
        assert "No such model" in str(await failure_of(vendor.config(model="absent")))
    assert len(vendor.http_calls) == 1


@pytest.mark.parametrize("service", ["openai", "new-api"])
async def test_no_credit_is_billing_after_one_upload(tmp_path, service):
    async with served(tmp_path, service) as (vendor, server):
        vendor.inject("billing", "start", times=None)
        assert (await ask(server, COMMAND)).code == "billing"
        assert server.recognizer.providers[0].state == "billing"
    assert len(vendor.http_calls) == 1
