"""Simultaneous real-time streams through one server process, to a vendor over TLS.

The first round has the strict fake. Listening costs it more than the server's whole work, so the
search for the limit has a vendor that answers with a checksum of the audio instead.
"""

import argparse
import asyncio
import contextlib
import io
import json
import os
import random
import re
import resource
import sys
import tempfile
import time
import zlib
from dataclasses import dataclass
from pathlib import Path

from websockets.asyncio.server import serve
from websockets.exceptions import ConnectionClosed
from wyoming.audio import AudioChunk
from wyoming.event import write_event

from tests.fakes import FakeDashScope, silence, speak
from tests.fakes.tls import make_tls
from tests.support import Client, serving
from wyoming_cloudasr.audio import BYTES_PER_SECOND

from .harness import HOST, cpu_seconds, hardware_line, markdown_table, percentile

MOST_MB = 130
HELD_WAIT_SECONDS = 0.5
"""A number of streams is held if all are right, and 95% are answered within this."""
RAMP_SECONDS = 2
CHARACTERS = "山川日月星河林木花草江海田石米竹羊牛虎豆瓜果茶雨雪冰土金玉舟弓井"


@dataclass
class Stream:
    expected: str
    chunks: list[bytes]
    heard: str | None = None
    wait: float = 0
    lag: float = 0
    """How far behind real time the generator fell."""


def make_stream(number, chunk_bytes, is_checksum):
    text = "".join(random.Random(number).choices(CHARACTERS, k=30))
    pcm, chunks = speak(text) + silence(0.1), []
    for start in range(0, len(pcm), chunk_bytes):
        encoded = io.BytesIO()
        write_event(AudioChunk(16000, 2, 1, pcm[start : start + chunk_bytes]).event(), encoded)
        chunks.append(encoded.getvalue())
    return Stream(f"sum{zlib.crc32(pcm)}" if is_checksum else text, chunks)


async def checksum_task(socket):
    def reply(event, **output):
        header = {"event": event, "task_id": task_id}
        return socket.send(json.dumps({"header": header, "payload": {"output": output}}))

    with contextlib.suppress(ConnectionClosed):
        async for message in socket:
            if isinstance(message, str) and "run-task" in message:
                task_id, checksum, frames = json.loads(message)["header"]["task_id"], 0, 0
                await reply("task-started")
            elif isinstance(message, bytes):
                checksum, frames = zlib.crc32(message, checksum), frames + 1
                if frames % 3 == 0:
                    await reply("result-generated", sentence={"text": "山" * (frames // 3)})
            else:
                final = {"text": f"sum{checksum}", "sentence_end": True}
                await reply("result-generated", sentence=final)
                await reply("task-finished")


class EncodedClient(Client):
    """Encoding ahead of time keeps the generator cheaper than the server."""

    def send_encoded(self, event):
        if not self._client._writer.is_closing():
            self._client._writer.write(event)


async def play(uri, stream, delay, chunk_seconds):
    await asyncio.sleep(delay)
    with contextlib.suppress(OSError):
        async with EncodedClient(uri) as client:
            await client.begin()
            began = time.monotonic()
            for number, chunk in enumerate(stream.chunks, 1):
                client.send_encoded(chunk)
                early = began + number * chunk_seconds - time.monotonic()
                stream.lag = max(stream.lag, -early)
                await asyncio.sleep(early)
            await client.stop()
            answer = await client.answer()
            stream.heard, stream.wait = answer.text, answer.latency or 0


def peak_mb(pid):
    return (
        int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) * 1024 / 1e6
    )


async def run_round(folder, tls, table, streams, chunk_seconds):
    env = {"SSL_CERT_FILE": str(tls.ca_file)}
    async with serving(folder, table, env=env, max_connections=len(streams) + 1) as server:
        pids = server.process.pid, os.getpid()
        await asyncio.sleep(1)

        async def busy_shares():
            """Of one core, while every stream is under way."""
            await asyncio.sleep(RAMP_SECONDS + 0.5)
            began, before = time.monotonic(), list(map(cpu_seconds, pids))
            await asyncio.sleep(4)
            took = time.monotonic() - began
            return [(cpu_seconds(pid) - old) / took for pid, old in zip(pids, before, strict=True)]

        gap = RAMP_SECONDS / len(streams)
        plays = (play(server.uri, s, n * gap, chunk_seconds) for n, s in enumerate(streams))
        shares, *_ = await asyncio.gather(busy_shares(), *plays)
        return peak_mb(pids[0]), *shares


async def measure(folder, args):
    tls, rows = make_tls(folder), []

    async def holds(label, table, count):
        streams = [make_stream(n, args.chunk, label == "checksum") for n in range(count)]
        memory, server_cpu, own_cpu = await run_round(
            folder, tls, table, streams, args.chunk / BYTES_PER_SECOND
        )
        right = sum(stream.heard == stream.expected for stream in streams)
        wait, lag = percentile([s.wait for s in streams], 95), max(s.lag for s in streams)
        is_held = right == count and max(wait, lag) <= HELD_WAIT_SECONDS
        limit = "the generator" if own_cpu > server_cpu else "the server"
        if max(own_cpu, server_cpu) < 0.7:
            limit = "other work on this machine"
        figures = f"{wait * 1000:.0f} ms", f"{memory:.0f} MB", f"{server_cpu:.0%}", f"{own_cpu:.0%}"
        rows.append((count, label, right, *figures, "yes" if is_held else f"no: {limit}"))
        print(*rows[-1], file=sys.stderr)
        return is_held, right == count and memory < MOST_MB

    async with FakeDashScope(ssl=tls.server, record=False) as strict:
        table = strict.config()
        _, is_met = await holds("strict", table, 100)
    async with serve(checksum_task, HOST, 0, ssl=tls.server, backlog=1024) as vendor:
        table["endpoint"] = f"wss://{HOST}:{vendor.sockets[0].getsockname()[1]}"
        for count in range(args.step, args.most + 1, args.step):
            if not (await holds("checksum", table, count))[0]:
                break
    header = "Streams", "Vendor", "Right", "Wait, p95", "Peak memory", "Server CPU", "Generator CPU"
    print(hardware_line(), markdown_table((*header, "Held"), rows), sep="\n\n")
    return is_met and not strict.violations


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chunk", type=int, default=1024, help="bytes in an audio event")
    parser.add_argument("--step", type=int, default=50)
    parser.add_argument("--most", type=int, default=1500, help="0 skips the search for the limit")
    args = parser.parse_args()
    _, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(not asyncio.run(measure(Path(folder), args)))


if __name__ == "__main__":
    main()
