"""A server that ends turns itself, and what to say to it."""

import contextlib

from tests.fakes import FAKES, silence, speak
from tests.support import embedded

from .lineup import PATIENT

SERVER = PATIENT | {"end_of_turn": "server", "names": ["客厅灯"], "language": "zh-CN"}
TEXT = "打开客厅灯"
LEAD = silence(0.6)
COMMAND = LEAD + speak(TEXT)
HESITANT = LEAD + speak("打开") + silence(1.4) + speak("客厅灯")


def seconds(pcm):
    return len(pcm) / 32000


async def with_grammar(server):
    await server.recognizer._repair.expect("zh-CN", ())
    return server


@contextlib.asynccontextmanager
async def in_front_of(folder, *tables, **settings):
    async with embedded(folder, *tables, **SERVER | settings) as server:
        yield await with_grammar(server)


@contextlib.asynccontextmanager
async def ending_turns(folder, kind="dashscope", options=None, **settings):
    async with (
        FAKES[kind]() as vendor,
        in_front_of(folder, vendor.config(**options or {}), **settings) as server,
    ):
        server.vendor = vendor
        yield server
    assert not vendor.violations
