"""A control client, written from docs/control-protocol.md."""

import asyncio
import base64
import contextlib
import hashlib
import json
import ssl

from websockets.asyncio.client import connect

from .server import run_cli


async def pairing_code(server, *flags):
    return (await run_cli("pairing-code", "--data-dir", server.data_dir, *flags)).out.strip()


def dial(server, token, path="/v1"):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname = False
    context.verify_mode = ssl.CERT_NONE
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    url = f"wss://127.0.0.1:{server.control_port}{path}"
    return connect(url, ssl=context, additional_headers=headers, max_size=None)


class Control:
    def __init__(self, socket):
        self.socket = socket
        self.received = ""
        self.status = None

    async def read(self):
        async with asyncio.timeout(30):
            message = json.loads(await self.socket.recv())
        self.received += json.dumps(message, ensure_ascii=False)
        if message["type"] == "status":
            self.status = message
        return message

    async def send(self, raw):
        """Returns the result's error."""
        await self.socket.send(raw)
        while (message := await self.read())["type"] != "result":
            pass
        return message["error"]

    def apply(self, **state):
        return self.send(json.dumps({"type": "apply", "id": 1, "state": state}))

    def test(self, provider):
        return self.send(json.dumps({"type": "test", "id": 2, "provider": provider}))

    def question(self, is_open):
        return self.send(json.dumps({"type": "question", "id": 3, "open": is_open}))

    async def status_with(self, condition):
        while not condition(self.status):
            await self.read()
        return self.status


@contextlib.asynccontextmanager
async def paired(server, code=None):
    packed = base64.b32decode(code or await pairing_code(server))
    async with dial(server, packed[33:].hex()) as socket:
        certificate = socket.transport.get_extra_info("ssl_object").getpeercert(binary_form=True)
        assert packed[:33] == b"\x01" + hashlib.sha256(certificate).digest()
        control = Control(socket)
        control.hello = await control.read()
        await control.read()
        yield control
