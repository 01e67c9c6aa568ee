"""A task that ends in good order may still have lost its last words."""

import pytest

from tests.fakes import FakeDashScope, FakeHuawei, speak
from tests.support import ask, embedded

from .harness import COMMAND, PATIENT, TEXT


def dashscope_sentence(message):
    return (message.get("payload", {}).get("output") or {}).get("sentence") or {}


def huawei_finals(message):
    return [segment for segment in message.get("segments", []) if segment["is_final"]]


async def test_a_partial_that_is_never_closed_gives_way_to_a_backup(tmp_path):
    def first_word_only(message):
        sentence = dashscope_sentence(message)
        return (
            [] if sentence.get("sentence_end") or len(sentence.get("text", "")) > 1 else [message]
        )

    async with FakeDashScope() as vendor, FakeHuawei() as backup:
        vendor.rewrite = first_word_only
        async with embedded(tmp_path, vendor.config(), backup.config(), **PATIENT) as server:
            answer = await ask(server, COMMAND, speed=3)
    assert answer.text == TEXT


@pytest.mark.parametrize("interim_results", [False, True])
async def test_a_huawei_final_with_no_result_is_a_failure(tmp_path, interim_results):
    def without_result(message):
        for segment in huawei_finals(message):
            del segment["result"]
        return [message]

    async with FakeHuawei() as vendor:
        vendor.rewrite = without_result
        async with embedded(
            tmp_path, vendor.config(interim_results=interim_results), **PATIENT
        ) as server:
            assert (await ask(server, COMMAND)).code == "unavailable"


async def test_a_late_partial_with_no_id_is_not_a_second_sentence(tmp_path):
    def huawei_echo(message):
        late = [segment | {"is_final": False} for segment in huawei_finals(message)]
        return [message, message | {"segments": late}] if late else [message]

    def dashscope_echo(message):
        (sentence := dashscope_sentence(message)).pop("sentence_id", None)
        late = sentence | {"sentence_end": False, "text": TEXT[:2]}
        echo = message | {"payload": {"output": {"sentence": late}}}
        return [message, echo] if sentence.get("sentence_end") else [message]

    for fake, rewrite in ((FakeHuawei, huawei_echo), (FakeDashScope, dashscope_echo)):
        async with fake() as vendor, embedded(tmp_path, vendor.config(), **PATIENT) as server:
            vendor.rewrite = rewrite
            assert (await ask(server, COMMAND)).text == TEXT


async def test_no_speech_after_a_partial_is_a_failure(tmp_path):
    async with FakeDashScope() as vendor, embedded(tmp_path, vendor.config(), **PATIENT) as server:
        vendor.fail_with("NO_VALID_AUDIO_ERROR", "finish", times=None)
        assert (await ask(server, speak(TEXT))).code == "unavailable"
