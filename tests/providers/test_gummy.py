import itertools

from tests.fakes import silence, speak, translated
from tests.support import run_cli, write_config

from .harness import TEXT, TWO, failure_of, refused_config, run_job, strict

SOURCES = ["zh", "en", "ja", "yue", "ko", "de", "fr", "ru", "it", "es"]
PAIRS = {
    *itertools.product(["zh"], ["en", "ja", "ko"]),
    *itertools.product(["en"], ["zh", "ja", "ko"]),
    *itertools.product(SOURCES[2:], ["zh", "en"]),
}


async def test_recognition_in_each_of_the_ten_languages():
    async with strict("gummy") as vendor:
        for code in SOURCES:
            await run_job(vendor.config(), silence(0.3), code)
    assert [task.params["source_language"] for task in vendor.tasks] == SOURCES
    assert not any(task.params["translation_enabled"] for task in vendor.tasks)


async def test_only_the_documented_pairs_are_accepted():
    async with strict("gummy") as vendor:
        for source, target in itertools.product(SOURCES, repeat=2):
            pair = {"source_language": source, "translate_to": target}
            if (source, target) in PAIRS:
                await run_job(vendor.config(**pair), silence(0.3), target)
            else:
                assert refused_config("gummy", **pair).field == "translate_to"
    assert len(vendor.tasks) == len(PAIRS) == 22


async def test_every_option_reaches_the_wire():
    options = {"transcription_enabled": False, "max_end_silence": 900, "vocabulary_id": "vocab-1"}
    async with strict("gummy") as vendor:
        job = await run_job(vendor.config(translate_to="en", source_language="yue", **options))
    assert job.heard.text == translated(TEXT, "en")
    assert vendor.tasks[0].model == "gummy-realtime-v1"
    assert vendor.tasks[0].params == options | {
        "format": "pcm",
        "sample_rate": 16000,
        "source_language": "yue",
        "translation_enabled": True,
        "translation_target_languages": ["en"],
    }


def test_it_must_do_one_of_its_two_jobs():
    assert refused_config("gummy", transcription_enabled=False).field == "transcription_enabled"


async def test_a_stash_is_neither_lost_nor_repeated():
    async with strict("gummy") as vendor:
        vendor.quirks.add("stash")
        job = await run_job(vendor.config(), speak("早上好。今天的天气怎么样？"))
    assert [s.text for s in job.heard.spoken.sentences] == ["早上好。", "今天的天气怎么样？"]


async def test_the_one_sentence_model_never_gives_half_of_what_was_said():
    async with strict("gummy") as vendor:
        table = vendor.config(model="gummy-chat-v1")
        assert (await run_job(table)).heard.text == TEXT
        assert "more was said" in str(await failure_of(table, TWO))


async def test_check_says_that_it_is_retired(tmp_path):
    async with strict("gummy") as vendor:
        config = write_config(tmp_path, vendor.config())
        working = await run_cli("check", "--config", config)
        vendor.models.clear()
        gone = await run_cli("check", "--config", config)
    assert (working.status, gone.status) == (0, 1)
    assert "retirement date" in working.out
    assert any("ModelNotFound" in line and "dashscope" in line for line in gone.out.splitlines())
