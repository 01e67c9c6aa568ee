"""The CPU that a turn takes in each mode, on Linux: python -m benchmarks.turn.cpu"""

import asyncio
from functools import partial

from tests.fakes import FakeDashScope, silence, speak
from tests.fakes.recordings import in_a_room
from tests.recognition.microphone import PIPELINE_CHUNK, talk_to
from tests.support import ask

from ..compare_runs import Contender, started
from ..harness import cpu_seconds, hardware_line, markdown_table

_TEXTS = {
    "A settled command": ("关闭所有的灯", 8),
    "A short question": ("猫为什么睡觉", 8),
    "A long question": ("请给我讲一个关于小猫和小狗的故事" * 3, 3),
}
_CLIENT_WAIT_SECONDS = 1.25


async def cpu_ms(mode, text, turns):
    """With "client", the audio stops where Home Assistant would stop it."""
    turn = partial(ask, chunk=PIPELINE_CHUNK, speed=1) if mode == "client" else talk_to
    pcm = in_a_room(speak(text) + silence(_CLIENT_WAIT_SECONDS - 1), gain=1, snr_db=40, lead=0.5)
    contender = Contender("dashscope", settings=(("end_of_turn", mode),))
    async with FakeDashScope() as vendor, started(contender, vendor.config()) as server:
        await turn(server, pcm)
        before = cpu_seconds(server.pid)
        for _ in range(turns):
            await turn(server, pcm)
        return 1000 * (cpu_seconds(server.pid) - before) / turns


async def main():
    rows = []
    for name, case in _TEXTS.items():
        client, server = await asyncio.gather(*(cpu_ms(it, *case) for it in ("client", "server")))
        rows.append([name, f"{client:.0f} ms", f"{server:.0f} ms", f"{server / client:.2f}x"])
    header = "Turn", '`"client"`', '`"server"`', "Ratio"
    print(markdown_table(header, rows), hardware_line(), sep="\n\n")


if __name__ == "__main__":
    asyncio.run(main())
