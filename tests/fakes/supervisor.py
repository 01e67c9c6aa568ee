"""A strict Home Assistant Supervisor: how it finds an add-on, and its discovery API."""

import asyncio
import uuid

import yaml
from aiohttp import web


def find_manifests(paths):
    """Of a repository's files, those that the Supervisor takes for an add-on's manifest."""
    return [
        path
        for path in paths
        if path.name.startswith("config.")
        and path.suffix in (".yaml", ".yml", ".json")
        and not any(part.startswith(".") or part == "rootfs" for part in path.parts)
    ]


def _error(status, message):
    return web.json_response({"result": "error", "message": message}, status=status)


class FakeSupervisor:
    """Serves one add-on: on its own socket if given a path, else on loopback with a token.

    `messages` holds what Home Assistant would be told. Each of `faults` spoils one request:
    "starting", "crash", "reset" or "stall".
    """

    def __init__(self, manifest_path, socket_path=None, port=0):
        self.services = yaml.safe_load(manifest_path.read_text()).get("discovery", [])
        self.token = uuid.uuid4().hex * 3
        self.messages = []
        self.faults = []
        self.violations = []
        self.requests = 0
        self._socket_path = socket_path
        self._port = port
        self._uuids = {}

    async def __aenter__(self):
        app = web.Application()
        app.router.add_route("*", "/{path:.*}", self._handle)
        self._runner = web.AppRunner(app, handler_cancellation=True, shutdown_timeout=0.1)
        await self._runner.setup()
        if self._socket_path:
            await web.UnixSite(self._runner, self._socket_path).start()
            self._socket_path.chmod(0o600)
        else:
            await web.TCPSite(self._runner, "127.0.0.1", self._port).start()
            self._port = self._runner.addresses[0][1]
        return self

    async def __aexit__(self, *_):
        await self._runner.cleanup()

    @property
    def environment(self):
        if self._socket_path:
            return {"SUPERVISOR_SOCKET": str(self._socket_path)}
        url = f"http://127.0.0.1:{self._port}"
        return {"SUPERVISOR_TOKEN": self.token, "CLOUDASR_SUPERVISOR_URL": url}

    async def _handle(self, request):
        self.requests += 1
        if self.faults:
            return await self._fail(self.faults.pop(0), request)
        if not self._socket_path:
            if "Authorization" not in request.headers:
                return self._refuse(401, "no token")
            if request.headers["Authorization"] != f"Bearer {self.token}":
                return self._refuse(403, "wrong token")
        if (request.method, request.raw_path) != ("POST", "/discovery"):
            return self._refuse(403, f"{request.method} {request.raw_path} is not open to it")
        try:
            body = await request.json()
        except ValueError:
            return self._refuse(400, "not JSON")
        shape = isinstance(body, dict) and {key: type(value) for key, value in body.items()}
        if shape != {"service": str, "config": dict}:
            return self._refuse(400, "the body needs a service and a config, and nothing else")
        if body["service"] not in self.services:
            return self._refuse(403, "the manifest does not list this service")
        if body not in self.messages[-1:]:
            self.messages.append(body)
        message_id = self._uuids.setdefault(body["service"], uuid.uuid4().hex)
        return web.json_response({"result": "ok", "data": {"uuid": message_id}})

    def _refuse(self, status, violation):
        self.violations.append(violation)
        return _error(status, violation)

    async def _fail(self, fault, request):
        if fault == "starting":
            return _error(400, "not ready yet")
        if fault == "crash":
            # An error may quote the request, secrets and all.
            return _error(500, f"{dict(request.headers)} {await request.text()}")
        if fault == "stall":
            await asyncio.Event().wait()
        request.transport.abort()
        return web.Response()
