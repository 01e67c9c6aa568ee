"""The judge of command repair: Home Assistant's own agent, in a network namespace.

A home is a dict of `areas`, `floors`, `floor_of` (by area), `satellite` (the speaker's area),
`entities` (each is [names, domain, area, device class]) and optionally `triggers`.
"""

import json
import os
import subprocess
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "wyoming-cloudasr"
# The environments that script/ha/setup builds.
RELEASES = {"2026.10": "component", "2026.12": "live"}


class Deed(NamedTuple):
    """What Home Assistant did."""

    calls: list[str]
    """Such as "turn_on Kitchen/Lamp". It is "trigger" for a sentence trigger."""
    intent: str | None
    reply: str
    fault: str | None = None
    """An exception, which the person would hear as an error."""


class RealAgent:
    def __init__(self, release="2026.12"):
        python = CACHE / RELEASES[release] / "bin/python"
        if not python.exists():
            raise SystemExit(f"Build Home Assistant first: script/ha/setup {RELEASES[release]}")
        program = Path(__file__).with_name("home_assistant.py")
        self._command = [ROOT / "script/ha/in-namespace", python, "-P", program]
        self._home = None

    def __enter__(self):
        pipe = subprocess.PIPE
        # Started in the repository's root, Home Assistant would find our component.
        self._process = subprocess.Popen(
            self._command, stdin=pipe, stdout=pipe, text=True, cwd=CACHE
        )
        return self

    def __exit__(self, *_):
        self._process.communicate(timeout=30)

    def _ask(self, **request):
        print(json.dumps(request), file=self._process.stdin, flush=True)
        answer = self._process.stdout.readline()
        assert answer, "Home Assistant has stopped. Its error is above."
        return json.loads(answer)

    def act(self, home, language, item):
        """`item` is a text, or {"intent", "slots"} to learn the right calls."""
        if home is not self._home:
            self._ask(home=home)
            self._home = home
        return Deed(**self._ask(item=item, language=language))
