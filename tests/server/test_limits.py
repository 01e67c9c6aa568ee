import asyncio
import contextlib
import json
import logging

import pytest
from wyoming.event import async_read_event
from wyoming.ping import Ping

from tests.fakes import speak
from tests.support import Client, ask, until


def line(kind, **header):
    return json.dumps({"type": kind, **header}).encode() + b"\n"


@contextlib.asynccontextmanager
async def raw_socket(server):
    reader, writer = await asyncio.open_connection("127.0.0.1", int(server.uri.rpartition(":")[2]))
    try:
        yield reader, writer
    finally:
        writer.transport.abort()


BAD_INPUT = {
    "http": (b"GET / HTTP/1.1\r\n\r\n", "malformed"),
    "tls, with no newline": (b"\x16\x03\x01\x02\x00", "malformed"),
    "broken json": (b'{"type": \n', "malformed"),
    "a list": (b"[]\n", "malformed"),
    "no type": (b"{}\n", "malformed"),
    "not utf-8": (b'{"type": "\xff"}\n', "malformed"),
    "deep nesting": (b'{"type":' + b"[" * 30000 + b"\n", "malformed"),
    "a string length": (line("ping", payload_length="4"), "malformed"),
    "a negative length": (line("ping", data_length=-1), "malformed"),
    "data that is a list": (line("ping", data_length=2) + b"[]", "malformed"),
    "a language that is a number": (line("transcribe", data={"language": 5}), "malformed"),
    "names that are not text": (line("transcribe", data={"transcript_names": [1]}), "malformed"),
    "an endless header": (b"{" + b" " * 200_000, "too_large"),
    "huge data": (line("ping", data_length=10**9), "too_large"),
    "a huge payload": (line("audio-chunk", payload_length=200 * 2**20) + bytes(2**20), "too_large"),
    "a bad rate": (line("audio-start", data={"rate": 1, "width": 2, "channels": 1}), "bad_audio"),
    "a bad width": (line("audio-chunk", data={"rate": 16000, "width": [2]}), "bad_audio"),
}


@pytest.mark.parametrize("case", BAD_INPUT)
async def test_bad_input_gets_an_error_a_close_and_one_log_line(start, caplog, case):
    sent, code = BAD_INPUT[case]
    caplog.set_level(logging.INFO, "wyoming_cloudasr")
    async with start() as server:
        async with raw_socket(server) as (reader, writer):
            writer.write(sent)
            error = await async_read_event(reader)
            assert (error.type, error.data["code"]) == ("error", code)
            assert await reader.read() == b""
        assert [(code in r.message, r.exc_info) for r in caplog.records] == [(True, None)]
        assert (await ask(server, speak("开灯"))).text == "开灯"


async def test_a_sender_that_ignores_the_error_is_cut_off(start):
    async with start() as server, raw_socket(server) as (_, writer):
        with pytest.raises(ConnectionError):
            async with asyncio.timeout(30):
                while True:
                    writer.write(b"x" * 1000)
                    await writer.drain()
                    await asyncio.sleep(0.01)


async def test_a_client_that_closes_only_its_sending_half_is_answered(start):
    async with start() as server, raw_socket(server) as (reader, writer):
        writer.write(line("transcribe") + line("audio-stop"))
        writer.write_eof()
        assert b'"transcript"' in await reader.read()


@pytest.mark.parametrize("sent", [b"", b'{"type": "pi', line("transcribe")])
async def test_an_idle_client_is_closed(start, sent):
    async with start(idle_timeout=0.2) as server, raw_socket(server) as (reader, writer):
        writer.write(sent)
        assert (await async_read_event(reader)).data["code"] == "idle_timeout"
        assert await reader.read() == b""


async def test_connections_are_limited_and_a_place_comes_free(start):
    async with start(max_connections=1) as server:
        async with Client(server.uri) as first, Client(server.uri) as second:
            assert (await second.answer()).code == "busy"
            await first.send(Ping())
            assert (await first.read()).type == "pong"
        await asyncio.sleep(0.1)
        assert (await ask(server, b"")).text == ""


async def test_a_client_that_does_not_read_is_not_read_from_and_loses_nothing(start):
    count, ping = 1000, line("ping", data={"text": "x" * 50_000})
    async with start() as server, raw_socket(server) as (reader, writer):
        writer.write(ping * count)
        await asyncio.sleep(1)
        assert writer.transport.get_write_buffer_size() > len(ping) * count / 4
        for _ in range(count):
            assert (await async_read_event(reader)).type == "pong"


async def test_a_clients_text_cannot_forge_a_log_line(start, caplog):
    async with start() as server:
        await ask(server, b"", "xx\nINFO forged \x1b[2J")
        await until(lambda: caplog.records)
    assert caplog.records[0].message.isprintable()
