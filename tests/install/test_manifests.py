"""The files that the Supervisor, Docker and systemd read must agree with the server."""

import json
import re
import struct
from pathlib import Path

import pytest
import yaml

from tests.fakes.supervisor import find_manifests
from wyoming_cloudasr import __version__
from wyoming_cloudasr.server.address import DEFAULT_URI, Address
from wyoming_cloudasr.server.listener import DRAIN_SECONDS

from .repository import MANIFEST, ROOT, files, output

ADD_ON = yaml.safe_load(MANIFEST.read_text())
COMPONENT = json.loads((ROOT / "custom_components/cloudasr/manifest.json").read_text())
DOCKERFILE = (ROOT / "Dockerfile").read_text()


def test_the_supervisor_finds_one_add_on_and_builds_it_from_the_source():
    assert find_manifests(files()) == [Path("config.yaml")]
    assert yaml.safe_load((ROOT / "repository.yaml").read_text())["name"]
    assert {"name", "version", "slug", "description", "arch"} <= ADD_ON.keys()
    assert "image" not in ADD_ON


def test_a_release_raises_every_version():
    """The Supervisor offers an update only when the manifest's version changes."""
    assert ADD_ON["version"] == COMPONENT["version"] == __version__
    assert ADD_ON["homeassistant"] == json.loads((ROOT / "hacs.json").read_text())["homeassistant"]


def test_discovery_reaches_the_component():
    assert ADD_ON["discovery"] == [COMPONENT["domain"]]


def test_the_add_on_takes_no_port_of_the_host():
    port = Address.parse(DEFAULT_URI).port
    assert ADD_ON["ports"] == {f"{port}/tcp": None, f"{port + 1}/tcp": None}
    assert "host_network" not in ADD_ON


def test_the_add_ons_config_folder_is_where_the_image_looks():
    folder = re.search(r"XDG_CONFIG_HOME=(\S+)", DOCKERFILE)[1]
    assert ADD_ON["map"] == [{"type": "app_config", "path": f"{folder}/wyoming-cloudasr"}]


def test_the_add_on_has_its_pictures_and_its_page():
    def size(name):
        picture = (ROOT / name).read_bytes()
        assert picture.startswith(b"\x89PNG")
        return struct.unpack(">II", picture[16:24])

    assert (size("icon.png"), size("logo.png")) == ((128, 128), (500, 200))
    # Home Assistant shows the page outside the repository, where a relative link leads nowhere.
    links = re.findall(r"\]\((.*?)\)", (ROOT / "DOCS.md").read_text(encoding="utf-8"))
    assert links and all(link.startswith(ADD_ON["url"]) for link in links)
    assert all((ROOT / link.partition("/blob/HEAD/")[2]).exists() for link in links)


@pytest.mark.parametrize("language", ["en", "zh-Hans", "zh-Hant"])
def test_each_port_is_described_in_each_language(language):
    strings = yaml.safe_load((ROOT / f"translations/{language}.yaml").read_text(encoding="utf-8"))
    assert strings["network"].keys() == ADD_ON["ports"].keys()


@pytest.mark.parametrize(
    ("variable", "project"),
    [
        ("", "."),
        ("OFFLINE=false", "."),
        ("OFFLINE=true", ".[offline]"),
        ("BUILD_ARCH=amd64", ".[offline]"),
    ],
)
def test_the_add_on_has_the_engine_and_other_images_only_when_asked(variable, project):
    """The Dockerfile's own lines choose what to install here, in a shell."""
    default = re.search(r"ARG OFFLINE=(.*)", DOCKERFILE)[1]
    choice = re.search(r"RUN (case .*?esac)", DOCKERFILE, re.DOTALL)[1]
    # A build argument feeds the default, and also wins over it.
    steps = variable, f"OFFLINE={default}", variable, choice, 'echo "$project"'
    assert output("sh", "-c", "\n".join(steps)) == project


def test_the_unit_lets_whisper_compile_its_kernels():
    assert "\nMemoryDenyWriteExecute" not in (ROOT / "deploy/wyoming-cloudasr.service").read_text()


def test_nothing_kills_the_server_while_it_answers_its_last_utterances():
    service = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]["cloudasr"]
    unit = (ROOT / "deploy/wyoming-cloudasr.service").read_text()
    assert ADD_ON["timeout"] > DRAIN_SECONDS
    assert int(service["stop_grace_period"].removesuffix("s")) > DRAIN_SECONDS
    assert int(re.search(r"TimeoutStopSec=(\d+)", unit)[1]) > DRAIN_SECONDS
