"""A fake vendor with the server, or with a bare provider, in front of it."""

import asyncio
import contextlib
import importlib.util
import tempfile
from pathlib import Path

import pytest
import soundfile
import soxr

from tests.fakes import FAKES, silence, speak
from tests.support import embedded, require
from wyoming_cloudasr.audio.buffer import AudioBuffer
from wyoming_cloudasr.config.options import ConfigError
from wyoming_cloudasr.config.providers import parse_provider
from wyoming_cloudasr.providers import registry
from wyoming_cloudasr.providers.errors import ProviderError
from wyoming_cloudasr.providers.events import Ending
from wyoming_cloudasr.providers.job import Job, Request
from wyoming_cloudasr.providers.offline.models import is_installed
from wyoming_cloudasr.recognition.attempt import Attempt
from wyoming_cloudasr.recognition.decisions.snapshot import State
from wyoming_cloudasr.recognition.managed import ManagedProvider
from wyoming_cloudasr.recognition.usage import Ledger
from wyoming_cloudasr.recognition.wakeup import Wakeup

CLOUD = [kind for kind in FAKES if kind != "wyoming"]
TRANSLATORS = ["gummy", "tingwu", "ilivedata", "soniox"]
TEXT = "打开客厅的灯"
COMMAND = speak(TEXT) + silence(1)
TWO_TEXT = "打开灯关上门"
TWO = speak("打开灯") + silence(1.5) + speak("关上门") + silence(1)
# So that a busy machine never looks like a stalled vendor, and the text is the vendor's own.
PATIENT = {"text": "verbatim", "start_stall": 30, "finish_stall": 30, "answer_timeout": 30}


@contextlib.asynccontextmanager
async def strict(kind, *args, **kwargs):
    """A fake vendor that must have seen no breach of its documents by the end."""
    async with FAKES[kind](*args, **kwargs) as vendor:
        yield vendor
        assert not vendor.violations


@contextlib.asynccontextmanager
async def served(folder, kind, timing=None, **options):
    async with (
        strict(kind, timing) as vendor,
        embedded(folder, vendor.config(**options), **PATIENT) as server,
    ):
        yield vendor, server


def provider_for(table):
    return registry.create(parse_provider(table, registry.DECLARATIONS, "config_file"))


def refused_config(kind, **options):
    with pytest.raises(ConfigError) as refusal:
        provider_for(FAKES[kind](port=1).config(**options))
    return refusal.value


def new_job(provider, pcm=None, language="zh-CN", **request):
    """Without `pcm` its audio is left open."""
    audio = AudioBuffer()
    if pcm is not None:
        audio.append(pcm)
        audio.close()
    return Job(Request(language, **request), audio, provider.translate_to, *[lambda: None] * 2)


async def run_job(table, pcm=COMMAND, language="zh-CN", **request):
    """One attempt with no failover above it, so no second try can hide a fault.

    `pcm` may be a buffer that the test goes on filling. The job also gets `is_doubtful`.
    """
    audio = pcm
    if isinstance(pcm, bytes):
        audio = AudioBuffer()
        audio.append(pcm)
        audio.close()
    with tempfile.TemporaryDirectory() as folder:
        config = parse_provider(table, registry.DECLARATIONS, "config_file")
        managed, wakeup = ManagedProvider(config, Ledger(Path(folder))), Wakeup()
        attempt = Attempt(managed, Request(language, **request), audio, wakeup.notify)
        try:
            async with asyncio.timeout(60), asyncio.TaskGroup() as tasks:
                attempt.start(tasks)
                while attempt.is_running:
                    await wakeup.wait()
                    if attempt.job.ending is not Ending.OPEN:  # The whole task is under test.
                        attempt.update()
        finally:
            managed.provider.close()
    if attempt.error:
        raise attempt.error
    attempt.job.is_doubtful = attempt.state is State.DOUBTFUL
    return attempt.job


async def failure_of(table, pcm=COMMAND, **request):
    with pytest.raises(ProviderError) as failure:
        await run_job(table, pcm, **request)
    return failure.value


def assert_whole(task, pcm):
    """The audio arrived unchanged and in order, with at most a frame's padding after it."""
    assert task.audio[: len(pcm)] == pcm
    padding = task.audio[len(pcm) :]
    assert len(padding) < 640
    assert not any(padding)


def without(*keys):
    """A `vendor.rewrite` that leaves these fields out of every message."""

    def strip(value):
        if isinstance(value, dict):
            return {key: strip(item) for key, item in value.items() if key not in keys}
        return list(map(strip, value)) if isinstance(value, list) else value

    return lambda message: [strip(message)]


def english(name):
    """Real speech, from the package that holds the bundled model."""
    require(is_installed(), "the [offline] extra is not installed")
    assets = Path(importlib.util.find_spec("moonshine_voice").origin).parent / "assets"
    samples, rate = soundfile.read(assets / f"{name}.wav", dtype="int16", always_2d=True)
    return soxr.resample(samples[:, 0].copy(), rate, 16000).tobytes()
