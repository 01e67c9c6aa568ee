"""What the tests share: the server as a process or in the test's loop, and its clients."""

import asyncio
from pathlib import Path

from .client import Client, ask
from .machine import require
from .server import embedded, run_cli, serving, write_config

SPEECH = Path(__file__).parents[3] / "shared" / "speech"
"""Real recordings. They are not part of the project, so tests that want them skip without."""


async def until(condition, seconds=20):
    async with asyncio.timeout(seconds):
        while not (value := condition()):
            await asyncio.sleep(0.01)
    return value


__all__ = [
    "SPEECH",
    "Client",
    "ask",
    "embedded",
    "require",
    "run_cli",
    "serving",
    "until",
    "write_config",
]
