"""Builds the Dockerfile and runs the result. It needs an engine and the base image:

    CLOUDASR_ENGINE=docker script/test tests/install/test_image.py

CLOUDASR_BUILD_FLAGS adds flags to each build.
"""

import asyncio
import contextlib
import json
import os
import shlex
import tempfile
import uuid
from pathlib import Path

import pytest

from tests.fakes import FakeDashScope, silence, speak
from tests.fakes.supervisor import FakeSupervisor
from tests.support import until, write_config

from .repository import MANIFEST, ROOT, output

ENGINE = shlex.split(os.environ.get("CLOUDASR_ENGINE", ""))
BUILD_FLAGS = shlex.split(os.environ.get("CLOUDASR_BUILD_FLAGS", ""))
AS_IN_COMPOSE = "--read-only", "--cap-drop=ALL", "--security-opt=no-new-privileges"

pytestmark = [
    pytest.mark.skipif(not ENGINE, reason="CLOUDASR_ENGINE names no container engine"),
    pytest.mark.timeout(1800),
]


async def engine(*arguments):
    return await asyncio.to_thread(output, *ENGINE, *arguments)


async def build(name, *build_arguments):
    tag = f"localhost/wyoming-cloudasr:test-{name}"
    flags = [f"--build-arg={argument}" for argument in build_arguments]
    await engine("build", *BUILD_FLAGS, *flags, "--tag", tag, ROOT)
    return tag


@contextlib.asynccontextmanager
async def running(image, *flags):
    """Yields a way to run commands in it, once it is healthy. It must end cleanly on SIGTERM."""
    name = await engine("run", "--detach", "--network=none", *flags, image)

    async def inside(*command):
        return await engine("exec", name, *command)

    try:
        check = await engine("inspect", "--format={{json .Config.Healthcheck.Test}}", name)
        script = 'for _ in $(seq 60); do "$@" && exit; sleep 1; done; exit 1'
        await inside("sh", "-c", script, "sh", *json.loads(check)[1:])
        yield inside
        await engine("stop", name)
        assert await engine("inspect", "--format={{.State.ExitCode}}", name) == "0"
    finally:
        await engine("rm", "--force", "--volumes", name)


async def test_it_is_not_root_and_keeps_its_pairing_in_the_volume():
    image, volume, codes = await build("plain"), f"cloudasr-test-{uuid.uuid4().hex}", []
    try:
        for _ in range(2):
            async with running(image, *AS_IN_COMPOSE, f"--volume={volume}:/data") as inside:
                assert await inside("stat", "--format=%u", "/proc/1") == "10300"
                codes.append(await inside("wyoming-cloudasr", "pairing-code"))
    finally:
        await engine("volume", "rm", volume)
    assert codes[0] == codes[1]


async def test_it_reads_a_mounted_config_and_reaches_a_vendor(tmp_path):
    image, folder = await build("plain"), tmp_path / "config"
    async with FakeDashScope() as vendor:
        write_config(folder, vendor.config(), names=["筒灯"])
        (folder / "speech.raw").write_bytes(speak("打开筒灯") + silence(1))
        flags = "--rm", "--network=host", f"--volume={folder}:/etc/wyoming-cloudasr:ro"
        command = "wyoming-cloudasr transcribe --language zh - </etc/wyoming-cloudasr/speech.raw"
        text = await engine("run", *flags, *AS_IN_COMPOSE, "--entrypoint=sh", image, "-c", command)
    assert text == "打开筒灯"


async def test_the_offline_argument_adds_an_engine_that_needs_no_network(tmp_path):
    recording = tmp_path / "speech.wav"
    output("espeak-ng", "-v", "en-us", "-s", "140", "-w", recording, "What time is it?")
    image = await build("offline", "OFFLINE=true")
    async with running(image, *AS_IN_COMPOSE, f"--volume={recording}:/speech.wav:ro") as inside:
        assert "time" in await inside("wyoming-cloudasr", "transcribe", "/speech.wav")


async def test_as_the_supervisor_builds_and_runs_it(tmp_path):
    image = await build("add-on", f"BUILD_ARCH={os.uname().machine}")
    with tempfile.TemporaryDirectory() as sockets:
        flags = (
            "--init",
            "--hostname=a1b2c3d4-cloudasr",
            f"--volume={tmp_path}:/data",
            f"--volume={sockets}:/run/supervisor/api:ro",
            "--env=SUPERVISOR_SOCKET=/run/supervisor/api/supervisor.sock",
        )
        async with (
            FakeSupervisor(MANIFEST, Path(sockets, "supervisor.sock")) as supervisor,
            running(image, *flags) as inside,
        ):
            config = (await until(lambda: supervisor.messages))[0]["config"]
            await inside("python", "-c", "import av, ctranslate2, sherpa_onnx")
            assert config["pairing_code"] == await inside("wyoming-cloudasr", "pairing-code")
    place = config["host"], config["port"], config["control_port"]
    assert place == ("a1b2c3d4-cloudasr", 10300, 10301)
