"""The real server, as a process from the project's own environment."""

import asyncio
import inspect
import json
import os
import socket
import subprocess
import time
from pathlib import Path

import pytest
from wyoming.asr import Transcribe
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.client import AsyncTcpClient

from tests.fakes import silence, speak

ROOT = Path(__file__).parents[2]
COMMAND = ROOT / ".venv/bin/wyoming-cloudasr"
# The server as it is without its `offline` extra, where it starts with no provider at all.
WITHOUT_ENGINE = [
    ROOT / ".venv/bin/python",
    "-c",
    "import sys; sys.modules['sherpa_onnx'] = None; from wyoming_cloudasr.cli import main; main()",
]
# The server with stand-ins for the models that it downloads, and with no real host for them.
WITH_STAND_INS = [ROOT / ".venv/bin/python", "-m", "tests.fakes.mirror"]
RELEASES = ["0.1", "0.2"]
LOOPBACK = "127.0.0.1"
# Below the ports that the kernel hands out, and apart for each pytest worker.
_FIRST_PORT = 21000 + 2000 * int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:])
_ports = iter(range(_FIRST_PORT, _FIRST_PORT + 2000, 2))


def released(version, part):
    """A path in a release, which script/test-ha builds from the git history."""
    folder = Path(os.environ.get("CLOUDASR_RELEASED", "/nonexistent")) / version
    if not (folder / ".inputs").exists():
        pytest.skip("needs the released commit in the git history")
    return folder / part


async def eventually(condition, seconds=30):
    """Wait for `condition`, which may be async, to return something true."""
    deadline = time.monotonic() + seconds
    while True:
        result = condition()
        if inspect.isawaitable(result):
            result = await result
        if result:
            return result
        assert time.monotonic() < deadline, f"Never true: {inspect.getsource(condition).strip()}"
        await asyncio.sleep(0.05)


def is_listening(port, host=LOOPBACK):
    with socket.socket() as probe:
        return probe.connect_ex((host, port)) == 0


def free_port():
    """A port that is free, as is the next."""
    return next(port for port in _ports if not is_listening(port) and not is_listening(port + 1))


async def stop_process(process):
    process.terminate()
    try:
        await eventually(lambda: process.poll() is not None)
    finally:
        process.kill()


class Server:
    def __init__(self, folder, host=LOOPBACK, port=None, zeroconf=False):
        folder.mkdir(exist_ok=True)
        self.host, self.port = host, port or free_port()
        self.data_dir = folder / "data"
        self.log = folder / "server.log"
        self._config = folder / "config.toml"
        self._zeroconf = zeroconf
        self.process = None
        # No key or proxy of the developer's, and no connection beyond this machine.
        self.env = {
            "PATH": os.environ["PATH"],
            "HOME": str(folder),
            "PYTHONPATH": str(ROOT / "tests/guard"),
        }
        self.configure()

    async def __aenter__(self):
        return self

    async def __aexit__(self, *exc_info):
        await self.stop()
        log = self.log.read_text() if self.log.exists() else ""
        print(log)
        assert "Traceback" not in log

    def configure(self, *providers, **settings):
        """Write the config file, for the next start."""

        def lines(table):
            return [f"{key} = {json.dumps(value)}" for key, value in table.items()]

        tables = [line for table in providers for line in ("[[providers]]", *lines(table))]
        self._config.write_text("\n".join([*lines(settings), *tables]))

    async def start(self, with_engine=False, command=None, has_control=True):
        command = command or ([COMMAND] if with_engine else WITHOUT_ENGINE)
        arguments = ["serve", "--uri", f"tcp://{self.host}:{self.port}", "--config", self._config]
        arguments += ["--data-dir", self.data_dir, *([] if self._zeroconf else ["--no-zeroconf"])]
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                [*command, *arguments], env=self.env, cwd=ROOT, stdout=log, stderr=log
            )
        ports = [self.port, self.port + 1] if has_control else [self.port]
        await eventually(lambda: self._is_up(ports))

    def _is_up(self, ports):
        assert self.process.poll() is None, self.log.read_text()
        return all(is_listening(port, self.host) for port in ports)

    async def stop(self):
        if self.process:
            await stop_process(self.process)

    async def pairing_code(self, *arguments):
        command = [COMMAND, "pairing-code", "--data-dir", self.data_dir, *arguments]
        output = await asyncio.to_thread(subprocess.check_output, command, env=self.env, text=True)
        return output.strip()

    def stored(self):
        """All the text in the data folder."""
        texts = []
        for path in self.data_dir.rglob("*.json"):
            texts.append(json.dumps(json.loads(path.read_text()), ensure_ascii=False))
        return "\n".join(texts)

    def state(self):
        """What Home Assistant last sent."""
        return json.loads((self.data_dir / "home-assistant.json").read_text())["state"]

    async def hear(self, text, language="zh-CN"):
        """Say `text` over Wyoming. Return the transcript, or None after an error."""
        async with AsyncTcpClient(self.host, self.port) as client:
            await client.write_event(Transcribe(language=language).event())
            await client.write_event(AudioStart(16000, 2, 1).event())
            await client.write_event(AudioChunk(16000, 2, 1, speak(text) + silence(1)).event())
            await client.write_event(AudioStop().event())
            while (event := await client.read_event()).type not in ("transcript", "error"):
                pass
        return event.data["text"] if event.type == "transcript" else None
