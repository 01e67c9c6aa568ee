import socket

import pytest
from wyoming.event import Event

from tests.fakes import FakeWyoming
from tests.support import Client, ask, embedded, serving, until
from wyoming_cloudasr.providers import upstream

from .harness import (
    COMMAND,
    PATIENT,
    TEXT,
    assert_whole,
    failure_of,
    provider_for,
    refused_config,
    run_job,
    served,
    strict,
)
from .proxies import listening, replying


async def advertised(server):
    async with Client(server.uri) as client:
        return (await client.describe()).asr[0].models[0].languages


async def test_languages_come_from_its_info_and_go_back_in_its_spelling(tmp_path):
    async with (
        strict("wyoming", languages=["zh", "de_DE", "de_CH", ""]) as vendor,
        embedded(tmp_path, vendor.config(model="tiny"), **PATIENT) as server,
    ):
        await until(lambda: server.recognizer.languages)
        assert await advertised(server) == ["zh-CN", "zh-TW", "de-DE", "de-AT", "de-CH"]
        for language in ("zh-CN", "de-CH", "de-AT"):
            assert (await ask(server, COMMAND, language)).language == language
        assert (await ask(server, COMMAND, "fr-FR")).code == "unsupported_language"
    assert [task.params["language"] for task in vendor.tasks] == ["zh", "de_CH", "de_DE"]
    assert {task.params["name"] for task in vendor.tasks} == {"tiny"}


async def test_a_named_model_has_only_its_own_languages():
    def with_another_model(event):
        models = event.data["asr"][0]["models"]
        models.append(models[0] | {"name": "french", "languages": ["fr"]})
        return [event]

    async with strict("wyoming") as vendor:
        vendor.rewrite = with_another_model
        provider = provider_for(vendor.config(model="french"))
        await provider.prepare()
    assert provider.codes == ["fr"]


@pytest.mark.parametrize("retry_seconds", [0.05, 3600])
async def test_it_may_be_down_at_start(tmp_path, monkeypatch, retry_seconds):
    monkeypatch.setattr(upstream, "_RETRY_SECONDS", retry_seconds)
    async with strict("wyoming") as vendor:
        vendor.inject("refused", "connect", times=None)
        async with embedded(tmp_path, vendor.config(), **PATIENT) as server:
            assert await advertised(server) == []
            assert "`uri`" in (await ask(server, COMMAND)).error
            vendor.heal()
            if retry_seconds < 1:
                await until(lambda: server.recognizer.languages)
            assert (await ask(server, COMMAND)).text == TEXT
            assert "zh-CN" in await advertised(server)


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
async def test_it_refuses_to_point_at_this_server(tmp_path, host):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    itself = {"type": "wyoming", "uri": f"tcp://{host}:{port}"}
    uri = f"tcp://127.0.0.1:{port}"
    async with serving(tmp_path, itself, uri=uri, control_port=0, **PATIENT) as server:
        answer = await ask(server, COMMAND)
    assert answer.code == "bad_request"
    assert "itself" in answer.error


async def test_another_server_of_this_kind_on_a_unix_socket(tmp_path):
    async with strict("dashscope") as vendor:
        uri = f"unix://{tmp_path}/s"
        async with serving(tmp_path, vendor.config(), uri=uri, **PATIENT):
            assert (await run_job({"type": "wyoming", "uri": uri})).heard.text == TEXT
            await until(lambda: vendor.tasks[0].finished)
    assert_whole(vendor.tasks[0], COMMAND)


async def test_its_error_is_passed_on(tmp_path):
    async with served(tmp_path, "wyoming") as (vendor, server):
        vendor.fail_with("out-of-memory", "finish", "The model is too big", times=None)
        assert "The model is too big (out-of-memory)" in (await ask(server, COMMAND)).error


@pytest.mark.parametrize(
    ("event", "expected"),
    [(Event("info", {"asr": [], "tts": [{}]}), "bad_request"), (Event("transcript"), "protocol")],
)
async def test_replies_that_hold_nothing(event, expected):
    async with strict("wyoming") as vendor:
        vendor.rewrite = lambda message: [event if message.type == event.type else message]
        assert (await failure_of(vendor.config())).code == expected


async def test_a_port_that_does_not_speak_wyoming():
    async with listening(replying("HTTP/1.1 400 Bad Request\r\n\r\n")) as port:
        assert "not Wyoming" in str(await failure_of(FakeWyoming(port=port).config()))


@pytest.mark.parametrize("uri", ["whisper", "http://whisper:1", "tcp://whisper:x", "unix://"])
def test_a_bad_uri_is_refused(uri):
    assert refused_config("wyoming", uri=uri).field == "uri"
