"""Starts each server of the comparison against its own fake vendor, and times it."""

import asyncio
import contextlib
import os
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

from tests.fakes import silence, speak
from tests.fakes.recordings import in_a_room
from tests.fakes.tls import make_tls
from tests.support import Client, write_config

from .harness import HOST, child, cpu_seconds, fake_vendor, free_port, resident_mb

FORWARDER, OPENAI = "Plain forwarder", "wyoming-openai"
ENDING = "This server, dashscope, ending the turn"
START_SECONDS, FINALISE_SECONDS = 0.19, 0.24
_TEXT = "打开客厅的灯"
_AUDIO = in_a_room(speak(_TEXT), gain=1, snr_db=40, lead=0.3)
"""It ends with 1 s in which there is only the room's noise."""
_CHUNK_BYTES = len(silence(0.01))
_CLIPS, _STARTS = 9, 9
_SETTLE_SECONDS = 2


@contextlib.contextmanager
def trusted_certificate():
    """Real vendors use TLS, which costs a round trip and CPU time, so the fakes do too."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["SSL_CERT_FILE"] = str(make_tls(folder).ca_file)
        yield


@dataclass
class Run:
    stop_ms: list = field(default_factory=list)
    clip_ms: list = field(default_factory=list)
    start_ms: list = field(default_factory=list)
    cpu_ms_per_second: float = 0
    idle_mb: float = 0
    used_mb: float = 0


@dataclass(frozen=True)
class Contender:
    name: str
    """FORWARDER, OPENAI, ENDING, or the type of the one provider that this server is given."""
    python: str = sys.executable
    settings: tuple = ()
    """Pairs of a top-level option and its value."""

    def vendor(self, round_trip):
        delays = round_trip, START_SECONDS, FINALISE_SECONDS
        kind = {OPENAI: "openai-realtime", FORWARDER: "dashscope", ENDING: "dashscope"}.get(
            self.name, self.name
        )
        return fake_vendor(kind, *delays, module="benchmarks.compare_fakes")

    def arguments(self, table, uri, folder):
        if self.name == FORWARDER:
            return "benchmarks.forwarder", uri, table["endpoint"], table["api_key"], table["type"]
        if self.name == OPENAI:
            return (
                *(
                    "wyoming_openai",
                    "--uri",
                    uri,
                    "--languages",
                    "zh-CN",
                    "--stt-backend",
                    "OPENAI",
                ),
                *("--stt-openai-key", "x", "--stt-realtime-models", "m"),
                *("--stt-openai-url", table["url"], "--tts-openai-url", table["url"]),
            )
        config = write_config(folder, table, control_port=free_port(), **dict(self.settings))
        places = "--config", config, "--data-dir", folder, "--uri", uri
        return "wyoming_cloudasr", "serve", *places, "--no-zeroconf"


@dataclass(frozen=True)
class Server:
    uri: str
    pid: int
    start_ms: float


@contextlib.asynccontextmanager
async def started(contender, table):
    uri = f"tcp://{HOST}:{free_port()}"
    with tempfile.TemporaryDirectory() as folder, (log := Path(folder, "log")).open("w") as output:
        command = contender.python, "-m", *contender.arguments(table, uri, Path(folder))
        began = time.monotonic()
        async with child(*command, stdout=output, stderr=output) as process:
            while not await _describes(uri):
                if process.returncode is not None or time.monotonic() - began > 60:
                    raise SystemExit(f"{contender.name} did not start:\n{log.read_text()}")
                await asyncio.sleep(0.005)
            yield Server(uri, process.pid, 1000 * (time.monotonic() - began))


async def _describes(uri):
    with contextlib.suppress(ConnectionRefusedError):
        async with Client(uri) as client:
            return await client.describe()
    return None


async def _speak(contender, server, speed):
    """Milliseconds to the transcript, from `transcribe` and from `audio-stop`."""
    async with Client(server.uri) as client:
        began = time.monotonic()
        await client.begin()
        await client.send_audio(_AUDIO, chunk=_CHUNK_BYTES, speed=speed)
        stopped = time.monotonic()
        await client.stop()
        while (event := await client.read()) and event.type not in ("transcript", "error"):
            pass
        answered = time.monotonic()
    if not event or event.data.get("text") != _TEXT:
        raise SystemExit(f"{contender.name} answered {event}, not {_TEXT}.")
    return 1000 * (answered - began), 1000 * (answered - stopped)


async def measure(contender, round_trip, utterances):
    run, rest = Run(), FINALISE_SECONDS + round_trip + 0.1
    async with contender.vendor(round_trip) as table, started(contender, table) as server:
        await asyncio.sleep(_SETTLE_SECONDS)
        run.idle_mb = resident_mb(server.pid)
        # What a server loads on first use is paid once, and not for each second of audio.
        await _speak(contender, server, speed=1)
        await asyncio.sleep(_SETTLE_SECONDS)
        cpu_before = cpu_seconds(server.pid)
        for _ in range(utterances):
            run.stop_ms.append((await _speak(contender, server, speed=1))[1])
            await asyncio.sleep(rest)
        audio_seconds = utterances * len(_AUDIO) / len(silence(1))
        run.cpu_ms_per_second = 1000 * (cpu_seconds(server.pid) - cpu_before) / audio_seconds
        run.used_mb = resident_mb(server.pid)
        for _ in range(_CLIPS):
            run.clip_ms.append((await _speak(contender, server, speed=None))[0])
            await asyncio.sleep(rest)
    return run


async def start_times(contenders):
    """By name. They take turns, so that other work on the machine slows them alike."""
    times = {contender.name: [] for contender in contenders}
    async with contextlib.AsyncExitStack() as stack:
        tables = {each: await stack.enter_async_context(each.vendor(0)) for each in contenders}
        for contender in contenders * _STARTS:
            async with started(contender, tables[contender]) as server:
                times[contender.name].append(server.start_ms)
    return times
