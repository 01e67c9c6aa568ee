"""The wait from `audio-stop` when the first provider fails, with real-time audio over TLS."""

import argparse
import asyncio
import sys
import tempfile
from pathlib import Path

from tests.fakes import FakeDashScope, Timing, silence, speak
from tests.fakes.tls import make_tls
from tests.support import ask, serving

from .harness import hardware_line, markdown_table, percentile

TEXT = "打开客厅的灯"
TIMING = Timing(round_trip=0.04, start=0.19, finalise=0.24)
# With no silence at the end, no provider has its answer ready at `audio-stop`: the worst case.
AUDIO = silence(0.3) + speak(TEXT)
SCENARIOS = (
    ("No fault", None, None),
    ("Reset while the person speaks", ("reset", "audio"), 400),
    ("Reset at the very end", ("reset", "finish"), 900),
    ("Silent stall", ("stalled", "audio"), 2500),
)


async def wait_ms(folder, tls, fault):
    """A new server each time, so that the backup has no open socket and nothing is resting."""
    async with (
        FakeDashScope(TIMING, tls.server) as main,
        FakeDashScope(TIMING, tls.server) as spare,
    ):
        if fault:
            main.inject(*fault)
        tables = main.config(name="main"), spare.config(name="backup")
        async with serving(folder, *tables, env={"SSL_CERT_FILE": str(tls.ca_file)}) as server:
            answer = await ask(server, AUDIO, chunk=1024, speed=1)
        if answer.text != TEXT or spare.task_count != bool(fault):
            raise SystemExit(f"{fault}: {answer}\n{server.log}")
    return answer.latency * 1000


async def measure(folder, runs):
    tls, rows, is_met = make_tls(folder), [], True
    for label, fault, target in SCENARIOS:
        waits = [await wait_ms(folder, tls, fault) for _ in range(runs)]
        figures = (f"{percentile(waits, percent):.0f} ms" for percent in (50, 100))
        rows.append((label, *figures, f"{target} ms" if target else ""))
        is_met &= not target or max(waits) <= target
    print(hardware_line(), markdown_table(("Fault", "Median", "Worst", "Target"), rows), sep="\n\n")
    return is_met


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(not asyncio.run(measure(Path(folder), args.runs)))


if __name__ == "__main__":
    main()
