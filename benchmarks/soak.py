"""Many utterances through one server, with every provider type, faults and clients that leave."""

import argparse
import asyncio
import contextlib
import random
import signal
import sys
import tempfile
from collections import Counter
from pathlib import Path

from tests.fakes import FAKES, FAULTS, STAGES, silence, speak
from tests.support import Client, serving

from .harness import hardware_line, markdown_table, resident_mb

# The real command, with a signal that makes it count its tasks and objects.
PROBED = """
import asyncio, gc, signal, sys
from wyoming_cloudasr.cli import main
def count(*_):
    print("counted", len(asyncio.all_tasks()), len(gc.get_objects()), file=sys.stderr)
signal.signal(signal.SIGUSR1, count)
del sys.argv[1:4]
sys.exit(main())
"""
COMMANDS = {
    text: speak(text) + silence(0.1) for text in ("开灯", "关闭空调", "打开窗帘", "播放音乐")
}
CHECKPOINTS, AT_ONCE = 10, 10
MOST_GROWTH_MB = 3
POOLED_SOCKETS = 16
"""DashScope and Gummy keep up to eight idle sockets each."""


async def one_utterance(server, vendors, rng):
    text, roll = rng.choice(list(COMMANDS)), rng.random()
    vendor = rng.choice(vendors)
    if roll < 0.05:
        vendor.inject(rng.choice(FAULTS), rng.choice(STAGES))
    async with Client(server.uri) as client:
        if roll > 0.95:
            await client.begin(name=vendor.TYPE)
            await client.send_audio(COMMANDS[text])
            await asyncio.sleep(rng.random() * 0.02)
            return "left"
        # Naming a provider keeps a resting one at work; not naming one allows failover.
        answer = await client.say(COMMANDS[text], name=rng.choice((vendor.TYPE, None)))
    return "error" if answer.code else "right" if answer.text == text else f"wrong: {answer.text}"


async def take_stock(server):
    await asyncio.sleep(3)  # For the last tasks to wind down.
    server.lines.clear()
    server.process.send_signal(signal.SIGUSR1)
    tasks, objects = map(int, (await server.logged(r"counted (\d+) (\d+)")).groups())
    pid = server.process.pid
    return round(resident_mb(pid), 1), len(list(Path(f"/proc/{pid}/fd").iterdir())), tasks, objects


async def soak(folder, total, rng):
    outcomes, rows = Counter(), []
    async with contextlib.AsyncExitStack() as stack:
        vendors = [await stack.enter_async_context(fake(record=False)) for fake in FAKES.values()]
        tables = [vendor.config() for vendor in vendors]
        server = await stack.enter_async_context(
            serving(folder, *tables, prefix=(sys.executable, "-c", PROBED), names=["空调", "窗帘"])
        )

        async def work(numbers):
            for _ in numbers:
                outcomes[await one_utterance(server, vendors, rng)] += 1

        for _ in range(CHECKPOINTS):
            numbers = iter(range(total // CHECKPOINTS))
            await asyncio.gather(*(work(numbers) for _ in range(AT_ONCE)))
            assert "Traceback" not in server.log, server.log
            rows.append((outcomes.total(), *await take_stock(server)))
            print(*rows[-1], file=sys.stderr)
    header = "Utterances", "Memory, MB", "Open files and sockets", "Tasks", "Python objects"
    print(hardware_line(), markdown_table(header, rows), dict(outcomes), sep="\n\n")
    # The first tenths fill the allocator's pools.
    memory, files, tasks = (rows[-1][column] - rows[2][column] for column in (1, 2, 3))
    is_flat = memory <= MOST_GROWTH_MB and files <= POOLED_SOCKETS and tasks <= 0
    return is_flat and outcomes.keys() <= {"right", "error", "left"}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--utterances", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(not asyncio.run(soak(Path(folder), args.utterances, random.Random(args.seed))))


if __name__ == "__main__":
    main()
