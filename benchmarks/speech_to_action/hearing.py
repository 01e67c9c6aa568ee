"""Sends clips through the real server, which gets each home as the integration would send it."""

import contextlib
import re
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path

from benchmarks.harness import cpu_seconds
from tests.agent.homes import names_of
from tests.providers import real_whisper
from tests.support import ask, serving
from tests.support.control import paired, pairing_code

from .recordings import Clip

# So that a busy machine changes no text.
_PATIENT = {"start_stall": 60, "finish_stall": 60, "answer_timeout": 60}


@dataclass(frozen=True)
class Hearing:
    clip: Clip
    text: str
    cpu_seconds: float


class Listener:
    def __init__(self, server, code):
        self._server = server
        self._code = code

    @property
    def peak_mb(self):
        status = Path(f"/proc/{self._server.process.pid}/status").read_text()
        return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024 / 1e6

    async def hear(self, clips, home, text="verbatim"):
        """All the clips are in one language. `text` is the setting of that name."""
        names = names_of(home)
        known = {"names": list(map(asdict, names)), "languages": [clips[0].language]}
        state = {"names": [name.text for name in names], "home": known, "settings": {"text": text}}
        async with paired(self._server, self._code) as control:
            if error := await control.apply(**state):
                raise SystemExit(f"The server refused the home: {error}")
        await self._hear(clips[0])  # The model and the language load meanwhile.
        return [await self._hear(clip) for clip in clips]

    async def _hear(self, clip):
        pid = self._server.process.pid
        before = cpu_seconds(pid)
        answer = await ask(self._server, clip.pcm, clip.language)
        spent = cpu_seconds(pid) - before
        if answer.error:
            raise SystemExit(f"{clip.said}: {answer.error}")
        return Hearing(clip, answer.text, spent)


@contextlib.asynccontextmanager
async def listening(model):
    with tempfile.TemporaryDirectory() as scratch:
        if model != "english":
            real_whisper.lend(model, Path(scratch, "data"))
        table, one_thread = {"type": "offline", "model": model}, {"OMP_NUM_THREADS": "1"}
        async with serving(Path(scratch), table, env=one_thread, **_PATIENT) as server:
            yield Listener(server, await pairing_code(server))
