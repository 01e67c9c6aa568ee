"""Bare clients that follow each vendor's document, for testing the fakes themselves."""

import asyncio
import base64
import contextlib
import hmac
import json
import time
import uuid
from urllib.parse import urlencode

import httpx
from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed
from wyoming.event import Event, async_read_event, async_write_event

from . import deepgram, meetings, soniox
from .alibaba import SOCKET_PATH


class RefusalError(Exception):
    """The vendor sent an error; the argument is its code."""


class Client:
    """Subclasses build the messages, and `interpret` sorts the replies."""

    frame = 3200

    def __init__(self, vendor, table=None, **params):
        self.vendor = vendor
        self.table = table or vendor.config()
        self.params = params
        self.messages = []
        self.partials = []
        self.finals = {}
        self.translations = {}
        self._stack = contextlib.AsyncExitStack()

    async def __aenter__(self):
        await self.connect()
        return self

    async def __aexit__(self, *exc_info):
        await self._stack.aclose()

    async def dial(self, path, headers=None, **options):
        dialling = connect(
            self.vendor.endpoint + path,
            additional_headers=headers,
            proxy=None,
            close_timeout=0.05,
            **options,
        )
        self.socket = await self._stack.enter_async_context(dialling)

    async def send(self, message):
        await self.socket.send(json.dumps(message) if isinstance(message, dict) else message)

    async def send_audio(self, audio):
        for start in range(0, len(audio), self.frame):
            await self.send(audio[start : start + self.frame].ljust(self.frame, b"\0"))

    async def receive(self):
        while isinstance(message := await self.socket.recv(), bytes):
            pass
        return json.loads(message)

    async def until(self, wanted):
        while True:
            self.messages.append(await self.receive())
            if self.interpret(self.messages[-1]) == wanted:
                return self.messages[-1]

    def result(self, key, text, final):
        if final:
            self.finals[key] = text
            return "final"
        self.partials.append(text)
        return "partial" if text else None

    async def start(self):
        await self.send(self.start_command())
        await self.until("ready")

    async def finish(self):
        await self.send(self.finish_command())
        await self.until("done")

    async def recognise(self, audio):
        """Run a whole task on a new socket, and return its finals."""
        async with self:
            await self.start()
            await self.send_audio(audio)
            await self.finish()
        return list(self.finals.values())


async def post(vendor, path, body, key=None):
    async with httpx.AsyncClient(trust_env=False, verify=False) as http:
        headers = {"Authorization": f"Bearer {key or vendor.api_key}"}
        reply = await http.post(vendor.http_url + path, json=body, headers=headers)
    if reply.is_error:
        raise RefusalError(reply.json()["code"])
    return reply.json()


class DashScopeClient(Client):
    model = "fun-asr-realtime"
    path = SOCKET_PATH
    ssl = None

    async def connect(self):
        self.task_id = uuid.uuid4().hex
        await self.dial(
            self.path, {"Authorization": f"bearer {self.table['api_key']}"}, ssl=self.ssl
        )

    def command(self, action, **payload):
        header = {"action": action, "task_id": self.task_id, "streaming": "duplex"}
        return {"header": header, "payload": {"input": {}, **payload}}

    def start_command(self):
        params = {"format": "pcm", "sample_rate": 16000, **self.params}
        fixed = {"task_group": "audio", "task": "asr", "function": "recognition"}
        return self.command(
            "run-task", model=params.pop("model", self.model), parameters=params, **fixed
        )

    def finish_command(self):
        return self.command("finish-task")

    def interpret(self, message):
        event = message["header"]["event"]
        if event == "task-failed":
            raise RefusalError(message["header"]["error_code"])
        if event == "result-generated":
            return self.interpret_output(message["payload"]["output"])
        return {"task-started": "ready", "task-finished": "done"}.get(event)

    def interpret_output(self, output):
        for translation in output.get("translations") or ():
            if translation["sentence_end"]:
                self.translations[translation["sentence_id"]] = translation["text"]
        if sentence := output.get("sentence") or output.get("transcription"):
            return self.result(sentence["sentence_id"], sentence["text"], sentence["sentence_end"])
        return None


class GummyClient(DashScopeClient):
    model = "gummy-realtime-v1"


class TingwuClient(DashScopeClient):
    data_id = None

    async def create_task(self, **given):
        given = {"task": "createTask", "type": "realtime", "appId": self.table["app_id"], **given}
        body = {
            "model": "tingwu-meeting",
            "input": given,
            "parameters": {"transcription": self.params},
        }
        return (await post(self.vendor, meetings.PATH, body, self.table["api_key"]))["output"]

    async def connect(self):
        if self.data_id is None:
            self.data_id = (await self.create_task(format="pcm", sampleRate=16000))["dataId"]
        await super().connect()
        self.task_id = self.task_id[:16]

    def _directive(self, action, **given):
        fixed = {"task_group": "aigc", "task": "multimodal-generation", "function": "generation"}
        return self.command(action, model="tingwu-meeting-realtime", input=given, **fixed)

    def start_command(self):
        app = self.table["app_id"]
        return self._directive("run-task", directive="start", appId=app, dataId=self.data_id)

    def finish_command(self):
        return self._directive("finish-task", directive="stop")

    def interpret(self, message):
        return None if message["header"]["event"] == "task-started" else super().interpret(message)

    def interpret_output(self, output):
        if output["action"] == "task-failed":
            raise RefusalError(output["errorCode"])
        for translation in (output.get("translations") or {}).values():
            if not (first := translation["translateResult"][0]).get("partial"):
                self.translations[first["sentenceId"]] = first["text"]
        if heard := output.get("transcription"):
            return self.result(heard["sentenceId"], heard.get("text"), heard.get("sentenceEnd"))
        return {"speech-listen": "ready", "speech-end": "done"}.get(output["action"])


class HuaweiClient(Client):
    headers = None

    async def connect(self):
        # A table with another secret key stands for a wrong token.
        token = self.vendor.token if self.table["secret_key"] == self.vendor.secret_key else "wrong"
        path = f"/v1/{self.table['project_id']}/asr/short-audio"
        await self.dial(path, self.headers or {"X-Auth-Token": token})

    def start_command(self):
        config = {"audio_format": "pcm16k16bit", "property": "chinese_16k_general"}
        config |= {"add_punc": "yes", "interim_results": "yes", **self.params}
        return {"command": "START", "config": config}

    def finish_command(self):
        return {"command": "END"}

    def interpret(self, message):
        if "ERROR" in message["resp_type"]:
            raise RefusalError(message["error_code"])
        kind = {"START": "ready", "END": "done"}.get(message["resp_type"])
        for part in message.get("segments") or ():
            if "result" in part:
                kind = self.result(part["start_time"], part["result"]["text"], part["is_final"])
        return kind


class ILiveDataClient(Client):
    frame = 640

    async def connect(self):
        pid, now = self.table["pid"], int(time.time())
        mac = hmac.digest(
            base64.b64decode(self.table["secret_key"]), f"{pid}:{now}".encode(), "sha256"
        )
        query = {"pid": pid, "ts": now, "token": base64.b64encode(mac), "version": "1.0"}
        await self.dial(f"/gate/websocket?{urlencode(query | self.params)}")

    async def start(self):
        """The handshake is the start."""

    async def finish(self):
        """There is no closing message, so wait for the translation of the last sentence."""
        await self.send({"method": "voiceEnd"})
        while True:
            await self.until("translation")
            task = self.vendor.tasks[-1]
            if task.finished and len(self.translations) == len(task.sentences):
                return

    def interpret(self, message):
        if message["method"] == "translatedResult":
            self.translations[message["startTs"]] = message["trans"]
            return "translation"
        if message["method"].startswith("recognized"):
            return self.result(message["startTs"], message["asr"], "Temp" not in message["method"])
        return None


class WyomingClient(Client):
    async def connect(self):
        port = int(self.table["uri"].rpartition(":")[2])
        self._reader, self._writer = await asyncio.open_connection("127.0.0.1", port)
        self._stack.callback(self._writer.close)
        self._format = {"rate": 16000, "width": 2, "channels": 1}

    async def send(self, message):
        if isinstance(message, bytes):
            message = Event("audio-chunk", self._format, message)
        await async_write_event(message, self._writer)

    async def receive(self):
        if event := await async_read_event(self._reader):
            return event
        raise ConnectionError("The stream ended or made no sense.")

    async def start(self):
        await self.send(Event("transcribe", self.params))
        await self.send(Event("audio-start", self._format))

    def finish_command(self):
        return Event("audio-stop")

    def interpret(self, message):
        if message.type == "error":
            raise RefusalError(message.data["code"])
        if message.type == "transcript":
            self.finals[0] = message.data["text"].strip()
            return "done"
        return message.type


class SonioxClient(Client):
    async def connect(self):
        self._text = ""
        await self.dial(soniox.PATH, {"Authorization": f"Bearer {self.table['api_key']}"})

    async def start(self):
        audio = {"audio_format": "pcm_s16le", "sample_rate": 16000, "num_channels": 1}
        settings = {"model": "stt-rt-v6", "enable_endpoint_detection": True, **audio}
        with contextlib.suppress(ConnectionClosed):  # A wrong key is told in a message.
            await self.send(settings | self.params)
        await self.until("progress")

    def finish_command(self):
        return ""

    def interpret(self, message):
        if message.get("error_code"):
            raise RefusalError(message["error_type"])
        kind = "done" if message.get("finished") else "progress"
        for token in message.get("tokens", ()):
            if token["text"] in ("<end>", "<fin>"):
                kind, self._text = "final", ""
            elif token["is_final"]:
                key = len(self.finals) - bool(self._text)
                self.finals[key] = self._text = self._text + token["text"]
        return kind


class DeepgramClient(Client):
    async def connect(self):
        query = {"model": "nova-3", "encoding": "linear16", "sample_rate": 16000}
        query |= {"endpointing": 500, **self.params}
        path = f"{deepgram.PATH}?{urlencode(query, doseq=True)}"
        await self.dial(path, {"Authorization": f"Token {self.table['api_key']}"})

    async def start(self):
        await self.send({"type": "KeepAlive"})

    def finish_command(self):
        return {"type": "CloseStream"}

    def interpret(self, message):
        if message["type"] == "Error":
            raise RefusalError(message["variant"])
        if message["type"] != "Results":
            return {"Metadata": "done"}.get(message["type"])
        text = message["channel"]["alternatives"][0]["transcript"]
        text = text if text.isascii() else text.replace(" ", "")
        return text and self.result(message["start"], text, message["is_final"])


CLIENTS = {
    "dashscope": DashScopeClient,
    "gummy": GummyClient,
    "tingwu": TingwuClient,
    "huawei": HuaweiClient,
    "ilivedata": ILiveDataClient,
    "wyoming": WyomingClient,
    "soniox": SonioxClient,
    "deepgram": DeepgramClient,
}


async def eventually(condition):
    async with asyncio.timeout(20):
        while not condition():
            await asyncio.sleep(0.01)
