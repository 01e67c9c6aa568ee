"""deploy/haproxy.cfg as it is shipped, with only its ports changed."""

import asyncio
import contextlib
import re
import shutil
import signal
import socket
from pathlib import Path
from types import SimpleNamespace

from tests.recognition.lineup import COMMAND, PATIENT, TEXT
from tests.support import Client, ask, require, serving, until
from wyoming_cloudasr.recognition.usage import Ledger

EXAMPLE = Path(__file__).parents[2] / "deploy" / "haproxy.cfg"
HAPROXY = shutil.which("haproxy") or shutil.which("haproxy", path="/usr/sbin")
REPLICA = PATIENT | {"control_port": 0}


@contextlib.asynccontextmanager
async def site(folder, vendor):
    require(HAPROXY, "needs haproxy")
    async with (
        serving(folder / "one", vendor.config(), **REPLICA) as one,
        serving(folder / "two", vendor.config(), **REPLICA) as two,
    ):
        with socket.create_server(("127.0.0.1", 0)) as door:
            text = EXAMPLE.read_text().replace("bind :10300", f"bind fd@{door.fileno()}")
            for replica, address in ((one, "127.0.0.1:10310"), (two, "127.0.0.1:10320")):
                text = text.replace(address, replica.uri.removeprefix("tcp://"))
            assert not re.search(r":103\d0\b", text)
            config, log = folder / "haproxy.cfg", folder / "haproxy.log"
            config.write_text(text)
            with log.open("w") as out:
                process = await asyncio.create_subprocess_exec(
                    HAPROXY, "-db", "-f", config, pass_fds=[door.fileno()], stdout=out
                )
            uri = f"tcp://127.0.0.1:{door.getsockname()[1]}"
        try:
            yield SimpleNamespace(uri=uri, one=one, two=two, log=log)
        finally:
            process.kill()
            await process.wait()


def calls(replica):
    return Ledger(replica.data_dir).this_month("dashscope").calls


async def crowd(proxy):
    return {answer.text for answer in await asyncio.gather(*(ask(proxy, COMMAND) for _ in "1234"))}


async def test_a_killed_replica_costs_only_the_utterance_it_held(tmp_path, vendor):
    async with site(tmp_path, vendor) as proxy, contextlib.AsyncExitStack() as stack:
        clients = []
        # Two threads of HAProxy may give one replica two clients that connect at the same time.
        for _ in range(2):
            clients.append(client := await stack.enter_async_context(Client(proxy.uri)))
            await client.begin()
            await client.send_audio(COMMAND)
            await until(lambda: calls(proxy.one) + calls(proxy.two) == len(clients))
        assert calls(proxy.one) == calls(proxy.two) == 1
        proxy.one.process.kill()
        await proxy.one.process.wait()
        assert await crowd(proxy) == {TEXT}  # Before the health check can have noticed.
        texts = set()
        for client in clients:
            try:
                await client.stop()
                texts.add((await client.answer()).text)
            except ConnectionError:
                texts.add(None)
        assert texts == {TEXT, None}
        await until(lambda: "replicas/one is DOWN" in proxy.log.read_text())
        async with serving(tmp_path / "one", vendor.config(), uri=proxy.one.uri, **REPLICA) as one:
            await until(lambda: "replicas/one is UP" in proxy.log.read_text())
            assert await crowd(proxy) == {TEXT}
            await until(lambda: calls(one) > 1)
    assert "WARNING" not in proxy.two.log


async def test_a_hung_replica_is_taken_out(tmp_path, vendor):
    async with site(tmp_path, vendor) as proxy:
        proxy.one.process.send_signal(signal.SIGSTOP)
        try:
            await until(lambda: "replicas/one is DOWN" in proxy.log.read_text())
            assert await crowd(proxy) == {TEXT}
        finally:
            proxy.one.process.send_signal(signal.SIGCONT)
