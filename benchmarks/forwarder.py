"""The baseline: a plain Wyoming server for one vendor, with nothing done ahead.

It dials for each utterance, forwards the audio as it comes, ends the vendor's task at `audio-stop`,
and answers when the vendor is done.
Usage: python -m benchmarks.forwarder URI ENDPOINT KEY [dashscope|soniox|deepgram]
"""

import asyncio
import json
import sys
import uuid
from functools import partial

from websockets.asyncio.client import connect
from wyoming.asr import Transcript
from wyoming.info import AsrModel, AsrProgram, Attribution, Info
from wyoming.server import AsyncEventHandler, AsyncServer

_FRAME_BYTES = 3200
_ABOUT = {
    "attribution": Attribution("", ""),
    "installed": True,
    "description": None,
    "version": None,
}
_MODEL = AsrModel(name="default", languages=["en-US", "zh-CN", "fr-FR"], **_ABOUT)
_INFO = Info(asr=[AsrProgram(name="forwarder", models=[_MODEL], **_ABOUT)])


class DashScope:
    scheme, path = "Bearer", "/api-ws/v1/inference"

    def __init__(self, language):
        self._task_id = uuid.uuid4().hex
        self.finish = self._command("finish-task")

    async def start(self, socket):
        task = {"task_group": "audio", "task": "asr", "function": "recognition"}
        parameters = {"format": "pcm", "sample_rate": 16000}
        await socket.send(
            self._command("run-task", model="fun-asr-realtime", parameters=parameters, **task)
        )
        await socket.recv()

    def final_text(self, message):
        """None once the vendor is done."""
        if message["header"]["event"] == "task-finished":
            return None
        sentence = message["payload"]["output"]["sentence"]
        return sentence["text"] if sentence["sentence_end"] else ""

    def _command(self, action, **payload):
        header = {"action": action, "task_id": self._task_id, "streaming": "duplex"}
        return json.dumps({"header": header, "payload": {"input": {}, **payload}})


class Soniox:
    scheme, path, finish = "Bearer", "/transcribe-websocket", ""

    def __init__(self, language):
        self._language = language

    async def start(self, socket):
        settings = {"model": "stt-rt-v6", "language_hints": [self._language]}
        audio = {"audio_format": "pcm_s16le", "sample_rate": 16000, "num_channels": 1}
        await socket.send(json.dumps(settings | audio))

    def final_text(self, message):
        if message.get("finished"):
            return None
        return "".join(token["text"] for token in message["tokens"] if token["is_final"])


class Deepgram:
    scheme, finish = "Token", json.dumps({"type": "CloseStream"})

    def __init__(self, language):
        audio = "encoding=linear16&sample_rate=16000"
        self.path = f"/v1/listen?model=nova-3&language={language}&{audio}&endpointing=500"
        self._space = "" if language == "zh" else " "

    async def start(self, socket):
        """The settings are in the path."""

    def final_text(self, message):
        if message["type"] == "Metadata":
            return None
        text = message["channel"]["alternatives"][0]["transcript"]
        return text and self._space + text


_VENDORS = {"dashscope": DashScope, "soniox": Soniox, "deepgram": Deepgram}


class Forwarder(AsyncEventHandler):
    def __init__(self, endpoint, key, kind, *streams):
        super().__init__(*streams)
        self._endpoint, self._key, self._kind = endpoint, key, kind
        self._language = "zh"

    async def handle_event(self, event):
        match event.type:
            case "describe":
                await self.write_event(_INFO.event())
            case "transcribe":
                self._language = (event.data.get("language") or "zh")[:2]
            case "audio-start":
                await self._start()
            case "audio-chunk":
                self._unsent += event.payload
                if len(self._unsent) >= _FRAME_BYTES:
                    await self._flush()
            case "audio-stop":
                await self._flush()
                await self._socket.send(self._vendor.finish)
                await self.write_event(Transcript(await self._text).event())
                await self._socket.close()
        return True

    async def _start(self):
        self._vendor = vendor = _VENDORS[self._kind](self._language)
        self._unsent = b""
        self._socket = await connect(
            self._endpoint + vendor.path,
            additional_headers={"Authorization": f"{vendor.scheme} {self._key}"},
            compression=None,
        )
        await vendor.start(self._socket)
        self._text = asyncio.create_task(self._collect())

    async def _flush(self):
        if self._unsent:
            await self._socket.send(self._unsent)
        self._unsent = b""

    async def _collect(self):
        text = ""
        while (more := self._vendor.final_text(json.loads(await self._socket.recv()))) is not None:
            text += more
        return text.strip()


def main(uri, endpoint, key, kind="dashscope"):
    asyncio.run(AsyncServer.from_uri(uri).run(partial(Forwarder, endpoint, key, kind)))


if __name__ == "__main__":
    main(*sys.argv[1:])
