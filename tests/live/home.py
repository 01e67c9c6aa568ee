"""A real Home Assistant process, driven through its HTTP and WebSocket APIs."""

import asyncio
import contextlib
import itertools
import shutil
import subprocess
import sys

import aiohttp

from tests.component.server import ROOT, eventually, stop_process

URL = "http://127.0.0.1:8123"
CLIENT_ID = f"{URL}/"
FLOW = "/api/config/config_entries/flow"
PROVIDER_FLOW = "/api/config/config_entries/subentries/flow"
CONFIGURATION = """
assist_pipeline:
config:
zeroconf:
logger:
  default: warning
input_boolean:
  downlight: {name: 筒灯}
  pendant: {name: 吊灯}
  desk_lamp: {name: Desk lamp}
  triggered: {name: Triggered}
automation:
  - triggers: {trigger: conversation, command: 请打开吊灯}
    actions: {action: input_boolean.turn_on, target: {entity_id: input_boolean.triggered}}
script:
  offer_tea:
    sequence:
      action: assist_satellite.ask_question
      data: {question: Tea, answers: [{id: accept, sentences: yes please}]}
"""
LAMPS = ["input_boolean.downlight", "input_boolean.pendant", "input_boolean.desk_lamp"]
CHUNK_SECONDS, CHUNK_BYTES = 0.02, 640


class Home:
    def __init__(self, folder, source=ROOT):
        self.log = folder / "home-assistant.out"
        self._config = folder / "config"
        self._ids = itertools.count(1)
        self.install(source)
        (self._config / "configuration.yaml").write_text(CONFIGURATION)

    def install(self, source=ROOT):
        """Put in the component from a source tree. It takes effect at the next start."""
        shutil.rmtree(self._config / "custom_components", ignore_errors=True)
        shutil.copytree(source / "custom_components", self._config / "custom_components")

    async def __aenter__(self):
        self._http = aiohttp.ClientSession(URL)
        self._launch()
        try:
            await self._onboard()
        except BaseException:
            await self.__aexit__()
            raise
        return self

    async def __aexit__(self, *exc_info):
        await self._http.close()
        await stop_process(self._process)
        print(self.log.read_text())

    def _launch(self):
        command = [sys.executable, "-m", "homeassistant", "--skip-pip", "--config", self._config]
        with self.log.open("a") as log:
            self._process = subprocess.Popen(command, stdout=log, stderr=log, cwd=self._config)

    async def restart(self):
        await stop_process(self._process)
        self._launch()
        await eventually(self._is_running, 120)

    async def _answer(self, path):
        assert self._process.poll() is None, self.log.read_text()
        with contextlib.suppress(aiohttp.ClientError):
            return await self.http("GET", path)

    async def _is_running(self):
        config = await self._answer("/api/config")
        return config and config["state"] == "RUNNING"

    async def _onboard(self):
        await eventually(lambda: self._answer("/api/onboarding"), 120)
        user = {"name": "Owner", "username": "owner", "password": "test-only", "language": "en"}
        code = await self.post("/api/onboarding/users", client_id=CLIENT_ID, **user)
        grant = {"grant_type": "authorization_code", "code": code["auth_code"]}
        self.tokens = await self.http("POST", "/auth/token", data=grant | {"client_id": CLIENT_ID})
        self._http.headers["Authorization"] = f"Bearer {self.tokens['access_token']}"
        await eventually(self._is_running, 120)
        redirect = {"client_id": CLIENT_ID, "redirect_uri": CLIENT_ID}
        for step in await self.http("GET", "/api/onboarding"):
            if not step["done"]:
                body = redirect if step["step"] == "integration" else {}
                await self.post(f"/api/onboarding/{step['step']}", **body)
        await self.remove("google_translate")  # Onboarding adds it, and it needs the internet.
        await self.command(
            "homeassistant/expose_entity",
            assistants=["conversation"],
            entity_ids=LAMPS,
            should_expose=True,
        )

    async def http(self, method, path, **options):
        async with self._http.request(method, path, raise_for_status=True, **options) as response:
            return await response.json()

    async def post(self, path, **body):
        return await self.http("POST", path, json=body)

    @contextlib.asynccontextmanager
    async def _request(self, kind, **content):
        async with self._http.ws_connect("/api/websocket") as socket:
            await socket.receive_json()
            await socket.send_json({"type": "auth", "access_token": self.tokens["access_token"]})
            await socket.receive_json()
            await socket.send_json({"id": 1, "type": kind, **content})
            answer = await socket.receive_json()
            assert answer["success"], answer
            yield socket, answer["result"]

    async def command(self, kind, **content):
        async with self._request(kind, **content) as (_, result):
            return result

    async def remove(self, domain):
        for entry in await self.command("config_entries/get", domain=domain):
            await self.http("DELETE", f"/api/config/config_entries/entry/{entry['entry_id']}")

    async def cards(self):
        flows = await self.command("config_entries/flow/progress")
        return {flow["handler"]: flow["flow_id"] for flow in flows}

    async def discovered(self):
        """Wait for our card and for core's."""

        async def both():
            cards = await self.cards()
            return cards.keys() >= {"cloudasr", "wyoming"} and cards

        return await eventually(both, 60)

    async def pair(self, server, vendor):
        """Pair with a discovered server and give it a fake DashScope, but no assistant."""
        card = (await self.discovered())["cloudasr"]
        paired = await self.post(f"{FLOW}/{card}", pairing_code=await server.pairing_code())
        form = f"{PROVIDER_FLOW}/{paired['next_flow'][1]}"
        await self.post(form, type="dashscope")
        step = await self.post(form, api_key=vendor.api_key, advanced={"endpoint": vendor.endpoint})
        if step.get("step_id") == "assistant":
            step = await self.post(form, assistant="not_now")
        assert step["type"] != "form", step
        await eventually(lambda: self.stt_offers("zh-CN"), 60)

    async def set_end_of_turn(self, side):
        """`side` is "client" or "server". Return once core's entity has been loaded with it."""
        entity_id = "select.cloud_asr_end_of_turn"
        await self.post("/api/services/select/select_option", entity_id=entity_id, option=side)
        # The component reloads core's entry too, but nothing says when it has finished.
        for entry in await self.command("config_entries/get", domain="wyoming"):
            if entry["title"] == "cloudasr":
                await self.post(f"/api/config/config_entries/entry/{entry['entry_id']}/reload")

    async def repairs(self):
        issues = (await self.command("repairs/list_issues"))["issues"]
        return {each["translation_key"] for each in issues if each["domain"] == "cloudasr"}

    async def states(self):
        states = await self.http("GET", "/api/states")
        return {state["entity_id"]: state["state"] for state in states}

    async def becomes(self, entity_id, state):
        async def matches():
            return (await self.states()).get(entity_id) == state

        await eventually(matches, 60)

    async def lamps_on(self):
        states = await self.states()
        return [lamp for lamp in LAMPS if states[lamp] == "on"]

    async def turn(self, state, entity_id):
        await self.post(f"/api/services/homeassistant/turn_{state}", entity_id=entity_id)

    async def stt_offers(self, language):
        engines = await self.command("stt/engine/list", language=language)
        return any(language in engine["supported_languages"] for engine in engines["providers"])

    async def make_assistant(self, language, conversation_language):
        """Create a pipeline on our entity, and make it the preferred one."""
        pipeline = await self.command(
            "assist_pipeline/pipeline/create",
            name=f"Assistant {next(self._ids)}",
            language=language.partition("-")[0],
            conversation_engine="conversation.home_assistant",
            conversation_language=conversation_language,
            stt_engine="stt.cloudasr",
            stt_language=language,
            **dict.fromkeys(
                ["tts_engine", "tts_language", "tts_voice", "wake_word_entity", "wake_word_id"]
            ),
        )
        await self.command("assist_pipeline/pipeline/set_preferred", pipeline_id=pipeline["id"])

    async def speak(self, pcm):
        """Stream audio into Assist in real time, like a microphone that never closes.

        Return each event's data by its type.
        """
        run = {"start_stage": "stt", "end_stage": "intent", "input": {"sample_rate": 16000}}
        async with self._request("assist_pipeline/run", **run) as (socket, _):
            start = (await socket.receive_json())["event"]["data"]
            prefix = bytes([start["runner_data"]["stt_binary_handler_id"]])

            async def stream():
                async for chunk in in_real_time(pcm):
                    await socket.send_bytes(prefix + chunk)

            events, microphone = {}, asyncio.create_task(stream())
            try:
                while "run-end" not in events:
                    event = (await socket.receive_json(timeout=60))["event"]
                    events[event["type"]] = event["data"]
            finally:
                microphone.cancel()
        assert "error" not in events, events
        return events


async def in_real_time(pcm):
    """Yield the audio in small chunks, and then silence for ever."""
    loop = asyncio.get_running_loop()
    began = loop.time()
    for index in itertools.count():
        await asyncio.sleep(began + index * CHUNK_SECONDS - loop.time())
        yield pcm[index * CHUNK_BYTES :][:CHUNK_BYTES].ljust(CHUNK_BYTES, b"\0")
