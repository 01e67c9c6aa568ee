import inspect
import os
import subprocess
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.guard import sitecustomize as guard
from wyoming_cloudasr.commands import service

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out the tests that wait")


def pytest_configure(config):
    if config.getoption("--quick"):
        settings.register_profile("quick", settings.get_profile("seeded"), max_examples=20)
        settings.load_profile("quick")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--quick"):
        config.hook.pytest_deselected(items=[item for item in items if not is_quick(item)])
        items[:] = filter(is_quick, items)


def is_quick(item):
    """Real-time audio needs an `async` test, and any other long test sets its own timeout."""
    return not (inspect.iscoroutinefunction(item.obj) or item.get_closest_marker("timeout"))


@pytest.fixture(autouse=True)
def no_programs_if_quick(request, monkeypatch):
    """A test that starts another program, such as ffmpeg, is not quick either."""
    if request.config.getoption("--quick"):
        monkeypatch.setattr(subprocess, "run", lambda *_, **__: pytest.skip("it runs a program"))


@pytest.fixture(autouse=True)
def patient_repair(monkeypatch):
    """On a busy machine a text would stay as heard. A test of these limits sets its own."""
    monkeypatch.setattr(service, "DEADLINE", 30)
    monkeypatch.setattr(service, "LOADING_WAIT", 30)


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path):
    """Keep each test off the network, the user's folders, keys and proxies."""
    for name in list(os.environ):
        if name.upper().endswith("_PROXY") or name.startswith(
            ("DASHSCOPE_", "DEEPGRAM_", "SONIOX_", "HUAWEICLOUD_", "ILIVEDATA_", "SUPERVISOR_")
        ):
            monkeypatch.delenv(name)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "xdg-config"))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "xdg-data"))
    monkeypatch.setenv("PYTHONPATH", str(Path(guard.__file__).parent))
    guard.blocked.clear()
    yield
    assert not guard.blocked
