import pytest

from tests.fakes import FAKES, Timing, silence, speak, translated
from tests.support import Client, ask

from .harness import (
    COMMAND,
    TEXT,
    TRANSLATORS,
    TWO,
    failure_of,
    refused_config,
    run_job,
    served,
    strict,
    without,
)

pytestmark = pytest.mark.parametrize("kind", TRANSLATORS)
IN_ENGLISH = translated("打开灯关上门", "en")


def no_translations(message):
    if "tokens" in message:
        spoken = [it for it in message["tokens"] if it.get("translation_status") != "translation"]
        return [message | {"tokens": spoken}]
    is_translation = message.get("method", "").startswith("translated")
    return [] if is_translation else without("translations")(message)


def spoken_language(vendor):
    task = vendor.tasks[0]
    if vendor.TYPE == "tingwu":
        return vendor.meetings[task.input["dataId"]].parameters["transcription"]["model"]
    if vendor.TYPE == "soniox":
        return task.params.get("language_hints", [None])[0]
    return task.params.get("source_language") or task.params.get("srcLanguage")


@pytest.mark.parametrize(
    ("source", "text", "tag"), [("ja", "でんきをつけて", "en-GB"), ("yue", "開燈", "zh-CN")]
)
async def test_the_pipeline_has_the_target_and_the_provider_the_source(
    tmp_path, kind, source, text, tag
):
    if (kind, source) == ("soniox", "yue"):
        source, text = "ko", "불켜"  # It has no Cantonese.
    options = {"source_language": source, "translate_to": tag}
    async with served(tmp_path, kind, **options) as (vendor, server), Client(server.uri) as client:
        advertised = (await client.describe()).asr[0].models[0].languages
        answer = await client.say(speak(text) + silence(1), tag)
    assert tag in advertised
    assert {each[:2] for each in advertised} == {tag[:2]}
    assert (answer.text, answer.language) == (translated(text, tag), tag)
    assert spoken_language(vendor).endswith(source)


async def test_with_no_source_the_vendor_detects_it(tmp_path, kind):
    async with served(tmp_path, kind, translate_to="en") as (vendor, server):
        assert (await ask(server, COMMAND, "en-US")).text == translated(TEXT, "en")
    assert spoken_language(vendor) in (None, "auto", "multilingual")


async def test_a_client_that_names_the_spoken_language_gets_the_target(tmp_path, kind):
    async with served(tmp_path, kind, translate_to="en") as (vendor, server):
        answer = await ask(server, COMMAND, "ja-JP")
    assert (answer.text, answer.language) == (translated(TEXT, "en"), "en-US")
    assert spoken_language(vendor) == "ja"


async def test_a_lagging_translation_is_waited_for(tmp_path, kind):
    async with served(tmp_path, kind, Timing(finalise=0.02), translate_to="en") as (vendor, server):
        vendor.quirks.add("lagging_translations")
        answer = await ask(server, TWO, "en-US", speed=20)
    assert answer.text == IN_ENGLISH
    assert all(chunk.isascii() for chunk in answer.chunks)


async def test_every_quirk_at_once(kind):
    async with strict(kind) as vendor:
        vendor.quirks.update(FAKES[kind].QUIRKS - {"closes_after_voice_end"})
        job = await run_job(vendor.config(translate_to="en"), TWO, "en-US")
    assert job.heard.text == IN_ENGLISH


async def test_sentences_without_ids(kind):
    async with strict(kind) as vendor:
        vendor.rewrite = without("sentence_id", "sentenceId", "taskId")
        job = await run_job(vendor.config(translate_to="en"), TWO, "en-US")
    assert job.heard.text == IN_ENGLISH


async def test_speech_already_in_the_target_language_passes(kind):
    async with strict(kind) as vendor:
        vendor.rewrite = no_translations
        vendor.quirks.add("closes_after_voice_end")
        assert (await run_job(vendor.config(translate_to="zh"))).heard.text == TEXT


@pytest.mark.parametrize(("source", "target"), [(None, "en"), ("yue", "zh")])
async def test_a_missing_translation_is_an_error(kind, source, target):
    if (kind, source) == ("soniox", "yue"):
        source = "ja"
    async with strict(kind) as vendor:
        vendor.rewrite = no_translations
        vendor.quirks.add("closes_after_voice_end")
        table = vendor.config(source_language=source, translate_to=target)
        assert (await failure_of(table, language=target)).is_retryable


def test_the_target_must_differ_from_the_source(kind):
    assert refused_config(kind, source_language="zh-CN", translate_to="cn").field == "translate_to"
