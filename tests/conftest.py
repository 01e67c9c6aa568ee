import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.guard import sitecustomize as guard

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path):
    """Keep each test off the network, the user's folders, keys and proxies."""
    for name in list(os.environ):
        if name.upper().endswith("_PROXY") or name.startswith(
            ("DASHSCOPE_", "HUAWEICLOUD_", "ILIVEDATA_", "SUPERVISOR_")
        ):
            monkeypatch.delenv(name)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "xdg-config"))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "xdg-data"))
    monkeypatch.setenv("PYTHONPATH", str(Path(guard.__file__).parent))
    guard.blocked.clear()
    yield
    assert not guard.blocked
