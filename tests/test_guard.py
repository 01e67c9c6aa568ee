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


@pytest.mark.parametrize(
    ("host", "is_hub"),
    [
        ("huggingface.co", True),
        (b"files.hf.co", True),
        ("not-huggingface.co", False),
        ("huggingface.co.invalid", False),
        ("vendor.invalid", False),
    ],
)
def test_only_the_fetch_of_whisper_may_reach_hugging_face(monkeypatch, host, is_hub):
    assert not guard.is_allowed(host)
    monkeypatch.setenv(guard.HUB_VARIABLE, "1")
    assert guard.is_allowed(host) == is_hub


def test_the_hubs_address_is_open_only_for_https(monkeypatch):
    """The look-up is a mock, and the guard is called directly, so nothing is dialled."""
    monkeypatch.setenv(guard.HUB_VARIABLE, "1")
    monkeypatch.setattr(guard, "hub_addresses", set())
    look_up = guard.noting_hub_addresses(lambda *_: [(2, 1, 6, "", ("203.0.113.7", 443))])
    look_up("localhost", 443)
    assert not guard.hub_addresses
    look_up("huggingface.co", 443)
    guard.guard("socket.connect", (None, ("203.0.113.7", 443)))
    for other in [("203.0.113.7", 80), ("203.0.113.8", 443)]:
        with pytest.raises(guard.NetworkGuardError):
            guard.guard("socket.connect", (None, other))
    guard.blocked.clear()
