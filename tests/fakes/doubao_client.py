"""A bare client of Volcengine's binary protocol, for testing its fake."""

import gzip
import json
import struct

from .clients import Client, RefusalError
from .volcengine import PATH


def frame(header, payload, sequence=None):
    numbers = [len(payload)] if sequence is None else [sequence, len(payload)]
    return bytes.fromhex(header) + struct.pack(f">{len(numbers)}i", *numbers) + payload


class DoubaoClient(Client):
    async def connect(self):
        resource = "volc.seedasr.sauc.duration"
        headers = {"X-Api-Resource-Id": resource, "X-Api-Request-Id": "1"}
        await self.dial(PATH, {"X-Api-Key": self.table["api_key"], **headers})

    def start_command(self):
        request = {"model_name": "bigmodel", "show_utterances": True, **self.params}
        settings = {"audio": {"format": "pcm"}, "request": request}
        return frame("11101000", json.dumps(settings).encode())

    def finish_command(self):
        return frame("11220000", b"")

    async def send_audio(self, audio):
        for start in range(0, len(audio), self.frame):
            pcm = audio[start : start + self.frame].ljust(self.frame, b"\0")
            await self.send(frame("11200000", pcm))

    async def receive(self):
        if isinstance(data := await self.socket.recv(), str):
            raise ValueError("The reply is not a frame.")
        kind, flags = divmod(data[1], 16)
        rest = data[4 * ((data[0] & 15) + (flags & 5).bit_count()) :]
        if kind == 15:
            raise RefusalError(str(int.from_bytes(rest[:4])))
        if kind != 9:
            return await self.receive()
        payload = gzip.decompress(rest[4:]) if data[2] & 1 else rest[4:]
        return json.loads(payload) | {"last": bool(flags & 2)}

    def interpret(self, message):
        result, kind = message["result"], "ready"
        result = result[0] if isinstance(result, list) else result
        for number, each in enumerate(result.get("utterances") or ()):
            if each["start_time"] >= 0:
                kind = self.result(number, each["text"], each["definite"] or message["last"])
        return "done" if message["last"] else kind
