"""What the benchmarks share: child processes, their memory and CPU time, and tables. Linux only."""

import asyncio
import contextlib
import json
import math
import os
import platform
import re
import socket
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
HOST = "127.0.0.1"
_START_SECONDS, _STOP_SECONDS = 60, 10


def free_port():
    with socket.create_server((HOST, 0)) as probe:
        return probe.getsockname()[1]


@contextlib.asynccontextmanager
async def child(*command, **options):
    """A process that ends with the block. It sees no proxy, and Python in it only loopback."""
    env = {name: value for name, value in os.environ.items() if not name.upper().endswith("_PROXY")}
    env["PYTHONPATH"] = str(ROOT / "tests" / "guard")
    process = await asyncio.create_subprocess_exec(*map(str, command), cwd=ROOT, env=env, **options)
    try:
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            process.terminate()
            try:
                await asyncio.wait_for(process.wait(), _STOP_SECONDS)
            except TimeoutError:
                process.kill()
                await process.wait()


@contextlib.asynccontextmanager
async def fake_vendor(kind, round_trip=0, start=0, finalise=0, flags=(), module="tests.fakes"):
    """A fake in its own process, with delays in seconds. Yields its provider table."""
    delays = "--round-trip", round_trip, "--start", start, "--finalise", finalise
    command = sys.executable, "-m", module, kind, "--no-record", *delays, *flags
    async with child(*command, stdout=asyncio.subprocess.PIPE) as process:
        if not (line := await asyncio.wait_for(process.stdout.readline(), _START_SECONDS)):
            raise SystemExit(f"The fake {kind} did not start. Its error is above.")
        yield json.loads(line)


def resident_mb(pid):
    pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def cpu_seconds(pid):
    """User and system time of all its threads, to the nanosecond; /proc counts in 10 ms ticks."""
    return time.clock_gettime(~pid << 3 | 2)  # The id that clock_getcpuclockid(3) gives.


def percentile(values, percent):
    """By nearest rank, so that it is always a value that was measured."""
    ranked = sorted(values)
    return ranked[max(math.ceil(len(ranked) * percent / 100) - 1, 0)]


def hardware_line():
    model = re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text())
    memory_gb = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, {memory_gb:.0f} GB, "
        f"{platform.system()}, Python {platform.python_version()}, "
        f"load average {os.getloadavg()[0]:.1f}"
    )


def markdown_table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
