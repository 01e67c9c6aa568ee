import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import require

NAMESPACE = ["unshare", "--net", "--map-root-user"]


@pytest.mark.parametrize(
    "scenario",
    ["stable_record_and_goodbye", "no_network_then_a_new_address", "servers_share_a_host"],
)
def test_zeroconf(tmp_path_factory, scenario):
    has_tools = shutil.which("unshare") and shutil.which("ip")
    require(
        has_tools and subprocess.run([*NAMESPACE, "true"], capture_output=True).returncode == 0,
        "zeroconf runs only in a network namespace, and none can be made here",
    )
    module = [sys.executable, "-m", "tests.server.discovery_scenarios"]
    result = subprocess.run(
        [*NAMESPACE, *module, scenario, tmp_path_factory.mktemp("z")],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
