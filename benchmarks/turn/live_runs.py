"""Speaks the live benchmark's turns into Home Assistant's pipelines, and times them."""

import asyncio
import contextlib
import os
import re
import sys
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

from tests.fakes import FAKES, PROFILES, silence, speak
from tests.fakes.recording_ear import RecordingEar
from tests.live.home import CHUNK_SECONDS, Home, in_real_time
from tests.support import ask

from ..compare_runs import FORWARDER, Contender, started
from ..harness import HOST, cpu_seconds, resident_mb
from .home import grammar_of_home
from .live_cases import turns
from .voices import FRENCH_NAMES, NAMES

OURS = "This server"
_CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "wyoming-cloudasr"
_FLOW = "/api/config/config_entries/flow"


@dataclass(frozen=True)
class Setup:
    vendor: str = "dashscope"
    profile: str = "captured"
    patience: str = "normal"
    cases: str = ""
    """The starts of the cases to run, with commas between them."""


@dataclass(frozen=True)
class Result:
    case: str
    said: str
    text: str
    is_right: bool
    wait: float
    """Seconds from the last word to the text."""
    billed_seconds: float
    calls: int
    has_vad_end: bool


class TimedHome(Home):
    """Home Assistant on its own Python, with a pipeline for each server."""

    def _launch(self):
        with patch.object(sys, "executable", str(_CACHE / "live/bin/python")):
            super()._launch()

    async def add_pipeline(self, uri, language):
        form = await self.post(_FLOW, handler="wyoming")
        port = int(uri.rpartition(":")[2])
        added = await self.post(f"{_FLOW}/{form['flow_id']}", host=HOST, port=port)
        entities = await self.command("config/entity_registry/list")
        entry = added["result"]["entry_id"]
        engine = next(each["entity_id"] for each in entities if each["config_entry_id"] == entry)
        pipeline = await self.command(
            "assist_pipeline/pipeline/create",
            name=engine,
            language=language[:2],
            conversation_engine="conversation.home_assistant",
            conversation_language=language,
            stt_engine=engine,
            stt_language=language,
            **dict.fromkeys(
                ["tts_engine", "tts_language", "tts_voice", "wake_word_entity", "wake_word_id"]
            ),
        )
        return pipeline["id"]

    async def listen(self, pipeline, pcm):
        """Return the text, the seconds from the first sample to it, and the events' types."""
        run = {"start_stage": "stt", "end_stage": "stt", "input": {"sample_rate": 16000}}
        async with self._request("assist_pipeline/run", pipeline=pipeline, **run) as (socket, _):
            start = (await socket.receive_json())["event"]["data"]
            prefix = bytes([start["runner_data"]["stt_binary_handler_id"]])

            async def stream():
                async for chunk in in_real_time(pcm):
                    await socket.send_bytes(prefix + chunk)

            # A microphone has recorded a chunk by the time it sends it.
            began, microphone = time.monotonic() - CHUNK_SECONDS, asyncio.create_task(stream())
            events = {}
            try:
                while not events.keys() & {"stt-end", "error"}:
                    event = (await socket.receive_json(timeout=60))["event"]
                    events[event["type"]] = event["data"]
            finally:
                microphone.cancel()
            seconds = time.monotonic() - began
        if "error" in events and events["error"]["code"] != "stt-no-text-recognized":
            raise SystemExit(f"Home Assistant reported {events['error']}.")
        return events.get("stt-end", {}).get("stt_output", {}).get("text", ""), seconds, events


class Side:
    """One server, with a fake vendor of its own, behind a pipeline."""

    def __init__(self, name, language):
        self.name, self.language, self.results = name, language, []
        self._written = {}

    async def start(self, stack, home, setup):
        self._home = home
        self._vendor = await stack.enter_async_context(FAKES[setup.vendor](PROFILES[setup.profile]))
        is_english = self.language == "en-US"
        names = [text for texts in NAMES.values() for text in texts if text.isascii() == is_english]
        if self.language == "fr-FR":
            names = FRENCH_NAMES
        settings = ("end_of_turn", "server"), ("names", names), ("patience", setup.patience)
        contender = Contender(setup.vendor, settings=settings)
        if self.name == FORWARDER:
            contender = Contender(FORWARDER)
        self._server = await stack.enter_async_context(started(contender, self._vendor.config()))
        self._pipeline = await home.add_pipeline(self._server.uri, self.language)

    async def learn_spellings(self, texts):
        """Command repair may rewrite a text that was heard right, so ask what it makes of each."""
        for text in filter(None, texts if self.name == OURS else ()):
            answer = await ask(self._server, speak(text) + silence(0.1), self.language)
            self._written[text] = answer.text
        self._cpu_before, self._audio_seconds = cpu_seconds(self._server.pid), 0

    async def hear(self, turn):
        scene, vendor = turn.scene, self._vendor
        vendor.ear, before = lambda: RecordingEar(turn.library), len(vendor.tasks)
        text, seconds, events = await self._home.listen(self._pipeline, scene.pcm)
        self._audio_seconds += seconds
        await asyncio.sleep(0.4)
        tasks = vendor.tasks[before:]
        rights = map(_letters, (scene.text, self._written.get(scene.text, scene.text)))
        wait, billed = seconds - scene.end_ms / 1000, sum(task.billed_seconds for task in tasks)
        facts = _letters(text) in rights, wait, billed, len(tasks), "stt-vad-end" in events
        self.results.append(result := Result(turn.case, scene.text, text, *facts))
        print(self.name, result, file=sys.stderr)

    def note_costs(self):
        used = cpu_seconds(self._server.pid) - self._cpu_before
        self.cpu_ms_per_second = 1000 * used / self._audio_seconds
        self.memory_mb = resident_mb(self._server.pid)


def _letters(text):
    return re.sub(r"\W", "", text).lower()


def _first_of_each_case(all_turns, most):
    counts = Counter()
    for turn in all_turns:
        counts[turn.case] += 1
        if counts[turn.case] <= most:
            yield turn


async def measure(folder, languages, most, setup):
    """Return both sides for each language. They hear each turn at the same time."""
    wholeness, chosen = (await grammar_of_home(folder)).wholeness, {}
    for each in languages:
        starts = tuple(setup.cases.split(","))
        wanted = [it async for it in turns(each, wholeness) if it.case.startswith(starts)]
        chosen[each] = list(_first_of_each_case(wanted, most))
    sides = {each: (Side(OURS, each), Side(FORWARDER, each)) for each in languages}

    async def run(language):
        for side in sides[language]:
            await side.learn_spellings({turn.scene.text for turn in chosen[language]})
        for turn in chosen[language]:
            await asyncio.gather(*(side.hear(turn) for side in sides[language]))
        for side in sides[language]:
            side.note_costs()

    async with contextlib.AsyncExitStack() as stack:
        stack.enter_context(contextlib.redirect_stdout(sys.stderr))
        home = await stack.enter_async_context(TimedHome(folder))
        for pair in sides.values():
            for side in pair:
                await side.start(stack, home, setup)
        await asyncio.gather(*map(run, languages))
    return sides
