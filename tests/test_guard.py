import subprocess
import sys

import pytest

from tests.guard import sitecustomize as guard

# Raising the audit event by hand tries the guard with no traffic.
DIAL = "import sys; sys.audit('socket.getaddrinfo', 'vendor.invalid', 443, 0, 0, 0)"


def test_other_hosts_are_refused_in_the_test_process():
    with pytest.raises(guard.NetworkGuardError):
        exec(DIAL)
    guard.blocked.clear()


def test_other_hosts_are_refused_in_child_processes():
    child = subprocess.run([sys.executable, "-c", DIAL], capture_output=True, text=True)
    assert "NetworkGuardError" in child.stderr
