"""Running the product: as the real command, or inside the test's own loop."""

import asyncio
import contextlib
import json
import os
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

from wyoming_cloudasr.config.layers import load_file
from wyoming_cloudasr.providers.registry import DECLARATIONS
from wyoming_cloudasr.recognition.recognizer import Recognizer
from wyoming_cloudasr.server.access import Access
from wyoming_cloudasr.server.address import Address
from wyoming_cloudasr.server.listener import Listener

from .ports import free_port

COMMAND = (sys.executable, "-m", "wyoming_cloudasr")
_GUARD = str(Path(__file__).parents[1] / "guard")


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_toml(key)} = {_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def write_config(folder, *providers, **settings):
    lines = [f"{key} = {_toml(value)}" for key, value in settings.items()]
    for provider in providers:
        lines += ["[[providers]]", *(f"{key} = {_toml(value)}" for key, value in provider.items())]
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "config.toml"
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


async def spawn(*arguments, env=None, prefix=()):
    pipe = asyncio.subprocess.PIPE
    return await asyncio.create_subprocess_exec(
        *prefix,
        *COMMAND,
        *map(str, arguments),
        stdin=pipe,
        stdout=pipe,
        stderr=pipe,
        env={**os.environ, "PYTHONPATH": _GUARD, **(env or {})},
    )


@dataclass
class Finished:
    status: int
    out: str
    err: str


async def run_cli(*arguments, stdin=b"", env=None):
    process = await spawn(*arguments, env=env)
    try:
        out, err = await process.communicate(stdin)
    finally:
        if process.returncode is None:
            process.kill()
    assert b"Traceback" not in err, err.decode()
    return Finished(process.returncode, out.decode(), err.decode())


class Server:
    def __init__(self, process, data_dir):
        self.process = process
        self.data_dir = data_dir
        self.lines = []

    @property
    def log(self):
        return "".join(self.lines)

    async def read_log(self):
        async for line in self.process.stderr:
            self.lines.append(line.decode())

    async def logged(self, pattern, seconds=60):
        async with asyncio.timeout(seconds):
            while not (match := re.search(pattern, self.log)):
                assert not self.process.stderr.at_eof(), self.log
                await asyncio.sleep(0.01)
        return match


@contextlib.asynccontextmanager
async def serving(folder, *providers, flags=(), uri=None, env=None, prefix=(), **settings):
    """`wyoming-cloudasr serve` with its config and data in `folder`. It must log no traceback."""
    config, data_dir = write_config(folder, *providers, **settings), folder / "data"
    uri = uri or f"tcp://127.0.0.1:{free_port()}"
    places = "--config", config, "--data-dir", data_dir, "--uri", uri
    process = await spawn("serve", *places, "--no-zeroconf", *flags, env=env, prefix=prefix)
    server = Server(process, data_dir)
    reader = asyncio.create_task(server.read_log())
    try:
        await server.logged("Next, ")
        started = await server.logged(r"listening on (\S+?)(?:, with control on port (\d+))?\.\n")
        server.uri, server.control_port = started[1], started[2] and int(started[2])
        yield server
    finally:
        if process.returncode is None:
            process.terminate()
        try:
            await asyncio.wait_for(process.wait(), 40)
        finally:
            if process.returncode is None:
                process.kill()
        await reader
    assert "Traceback" not in server.log, server.log


@contextlib.asynccontextmanager
async def embedded(folder, *providers, **settings):
    """The same over real sockets, but quick to start and open to `monkeypatch` and `caplog`."""
    config = load_file(write_config(folder, *providers, **settings), DECLARATIONS)
    failure = None
    async with Recognizer.running(config, folder / "data", "0123456789abcdef") as recognizer:
        listener = Listener(recognizer, "cloudasr", Access(config.settings.allow))
        await listener.start(Address("127.0.0.1", 0))
        try:
            yield SimpleNamespace(uri=str(listener.address), recognizer=recognizer, config=config)
        except Exception as error:
            failure = error  # Raised outside the task group, so that it reads as itself.
        finally:
            listener.stop_accepting()
            await listener.drain()
    if failure:
        raise failure
