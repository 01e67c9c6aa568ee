"""Home Assistant may go on believing that the server ends the turn, after it no longer does."""

import asyncio
from dataclasses import replace
from pathlib import Path

import pytest

from tests.fakes import FakeDashScope, silence, speak
from tests.support import Client, ask, embedded, serving
from wyoming_cloudasr.recognition.turn import thresholds

from .lineup import PATIENT, TEXT, alone
from .microphone import PIPELINE_CHUNK, talk_to

COMMAND = silence(0.6) + speak(TEXT)


@pytest.fixture
def shorter_limits(monkeypatch):
    monkeypatch.setattr(thresholds, "LEFT_OPEN_MS", 5000)
    monkeypatch.setattr(thresholds, "LEFT_OPEN_QUIET_MS", 2000)
    monkeypatch.setattr(thresholds, "LEFT_OPEN_AGAIN_QUIET_MS", 700)


async def test_it_is_ended_and_then_sooner_until_the_client_ends_one(
    tmp_path, shorter_limits, caplog
):
    async with alone(tmp_path) as server:
        first, second = await talk_to(server, COMMAND), await talk_to(server, COMMAND)
        assert (first.text, second.text) == (TEXT, TEXT)
        assert second.seconds < 4.9 < first.seconds
        assert "Reload its Wyoming entry" in caplog.text

        await ask(server, COMMAND, chunk=PIPELINE_CHUNK, speed=1)
        with_pause = COMMAND + silence(1.6) + speak("吧")
        assert (await ask(server, with_pause, chunk=PIPELINE_CHUNK, speed=1)).text == TEXT + "吧"


async def test_other_clients_and_dictation_are_not_cut(tmp_path, shorter_limits):
    paused, long = COMMAND + silence(4) + speak("吧"), silence(0.6) + speak(TEXT * 4) + silence(2.5)
    async with alone(tmp_path) as server:
        answers = await asyncio.gather(
            ask(server, paused, chunk=3200, speed=1),
            ask(server, paused, chunk=PIPELINE_CHUNK),
            ask(server, long + speak("吧"), chunk=PIPELINE_CHUNK, speed=1),
        )
    assert [answer.text for answer in answers] == [TEXT + "吧", TEXT + "吧", TEXT * 4 + "吧"]


async def test_it_is_expected_once_the_setting_goes_back_to_client(tmp_path):
    async with (
        FakeDashScope() as vendor,
        embedded(tmp_path, vendor.config(), end_of_turn="server", **PATIENT) as server,
    ):
        settings = replace(server.config.settings, end_of_turn="client")
        await server.recognizer.configure(replace(server.config, settings=settings))
        heard = await talk_to(server, COMMAND)
    assert heard.text == TEXT
    assert 5 <= heard.seconds < 15


async def test_with_client_no_detector_is_loaded(tmp_path):
    async with FakeDashScope() as vendor, serving(tmp_path, vendor.config(), **PATIENT) as server:
        async with Client(server.uri) as client:
            assert (await client.say(COMMAND, chunk=PIPELINE_CHUNK, speed=1)).text == TEXT
        assert "_vad" not in Path(f"/proc/{server.process.pid}/maps").read_text()
