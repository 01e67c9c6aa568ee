"""A mirror of the downloadable models, which serves tiny stand-ins for the real files.

The product has no way to accept other hashes, so the tests swap its catalog from outside: in their
own process with the `stand_ins` fixture, and in a child with `python -m tests.fakes.mirror ARGS`,
which is otherwise the `wyoming-cloudasr` command. Neither knows any real host.
"""

import asyncio
import functools
import hashlib
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest
from aiohttp import web

from tests.providers.tiny_models import paraformer, sense_voice
from tests.providers.tiny_whisper import whisper_files
from wyoming_cloudasr.cli import main
from wyoming_cloudasr.providers.offline.catalog import MODELS, WHISPER_WEIGHTS, ModelFile

WEIGHTS = "model.int8.onnx"


@functools.cache
def stand_in_files(model):
    if model.startswith("whisper"):
        return whisper_files()
    with tempfile.TemporaryDirectory() as scratch:
        make = {"sensevoice": sense_voice, "paraformer": paraformer}[model]
        folder = make(Path(scratch, model))
        return {name: (folder / name).read_bytes() for name in ("tokens.txt", WEIGHTS)}


def stand_in_model(model):
    files = tuple(
        ModelFile(name, len(data), hashlib.sha256(data).hexdigest())
        for name, data in stand_in_files(model).items()
    )
    return replace(MODELS[model], files=files, mirrors=())


@pytest.fixture
def stand_ins(monkeypatch):
    for model in MODELS:
        monkeypatch.setitem(MODELS, model, stand_in_model(model))


class FakeMirror:
    """Serves one model at `url`. `requests` has each file's name and the first byte asked for.

    Its faults strike the weights only: `breaks` lists after how many bytes the next replies are cut
    off, and while `gate` is clear a reply waits halfway.
    """

    def __init__(self, model="sensevoice", ssl=None, **habits):
        self.model = model
        self.path = "/files/"
        self.headers = []
        self.files = dict(stand_in_files(model))
        self.requests = []
        self.status = None
        self.redirect_to = None
        self.takes_ranges = True
        self.tells_length = True
        self.breaks = []
        self.gate = asyncio.Event()
        self.gate.set()
        self._ssl = ssl
        vars(self).update(habits)

    async def __aenter__(self):
        self._runner = web.ServerRunner(web.Server(self._serve), shutdown_timeout=0.1)
        await self._runner.setup()
        await web.TCPSite(self._runner, "127.0.0.1", 0, ssl_context=self._ssl).start()
        self.port = self._runner.addresses[0][1]
        self.url = f"{'https' if self._ssl else 'http'}://127.0.0.1:{self.port}{self.path}"
        return self

    async def __aexit__(self, *_):
        self.gate.set()
        await self._runner.cleanup()

    def config(self, **options):
        return {"type": "offline", "model": self.model, "mirrors": [self.url], **options}

    async def _serve(self, request):
        name, start = request.path.removeprefix(self.path), request.http_range.start or 0
        self.requests.append((name, start))
        self.headers.append(request.headers)
        is_weights = name in (WEIGHTS, WHISPER_WEIGHTS)
        if not request.headers.get("User-Agent"):
            return web.Response(status=403)
        if self.redirect_to:
            return web.Response(status=302, headers={"Location": f"{self.redirect_to}{name}?a=b"})
        if self.status or name not in self.files:
            return web.Response(status=self.status or 404)
        body, reply = self.files[name], web.StreamResponse()
        if start and self.takes_ranges:
            if start >= len(body):
                return web.Response(status=416)
            reply.set_status(206)
            reply.headers["Content-Range"] = f"bytes {start}-{len(body) - 1}/{len(body)}"
            body = body[start:]
        if self.tells_length:
            reply.content_length = len(body)
        await reply.prepare(request)
        if is_weights and self.breaks:
            await reply.write(body[: self.breaks.pop(0)])
            request.transport.close()
            return reply
        await reply.write(body[: len(body) // 2])
        if is_weights:
            await self.gate.wait()
        await reply.write(body[len(body) // 2 :])
        return reply


if __name__ == "__main__":
    MODELS.update({model: stand_in_model(model) for model in MODELS})
    sys.exit(main())
