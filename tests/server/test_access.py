import asyncio
import ipaddress
import subprocess
import sys

import ifaddr
import pytest

from tests.recognition.lineup import COMMAND, TEXT
from tests.support import ask, require, serving
from wyoming_cloudasr.server.access import Access

PUBLIC = ["198.51.100.7", "172.32.0.1", "100.128.0.1", "2001:db8::1", "::ffff:198.51.100.7"]
LOCAL = [
    *("127.0.0.1", "::1", "10.1.2.3", "172.31.0.1", "192.168.1.9", "fd00::1"),
    *("169.254.7.7", "fe80::1%eth0", "100.64.0.1", "::ffff:192.168.1.9"),
]


def has_addresses(monkeypatch, *ips):
    adapter = ifaddr.Adapter("eth0", "eth0", [ifaddr.IP(ip, bits, "eth0") for ip, bits in ips])
    monkeypatch.setattr(ifaddr, "get_adapters", lambda: [adapter])


def test_the_default_admits_local_addresses_only(monkeypatch):
    has_addresses(monkeypatch)
    assert list(filter(Access(None).admits, [*PUBLIC, *LOCAL, "", "nonsense"])) == LOCAL


def test_the_default_follows_the_host_s_own_subnets(monkeypatch):
    access = Access(None)
    has_addresses(monkeypatch, ("198.51.100.1", 24), (("2001:db8:1::5", 0, 0), 64))
    assert access.admits("198.51.100.7")
    assert access.admits("2001:db8:1::99")
    has_addresses(monkeypatch, (("2001:db8:2::5", 0, 0), 64), ("203.0.113.1", 0))
    assert access.admits("2001:db8:2::99")
    assert not access.admits("2001:db8:1::99")
    assert not access.admits("198.51.100.7")


def test_it_refuses_when_the_host_s_subnets_cannot_be_read(monkeypatch):
    def forbidden():
        raise PermissionError

    monkeypatch.setattr(ifaddr, "get_adapters", forbidden)
    assert list(filter(Access(None).admits, PUBLIC + LOCAL)) == LOCAL


def test_a_list_replaces_the_default():
    access = Access([ipaddress.ip_network("198.51.100.0/24")])
    assert list(filter(access.admits, PUBLIC + LOCAL)) == ["198.51.100.7", "::ffff:198.51.100.7"]


def test_a_scan_does_not_fill_the_log(monkeypatch, caplog):
    has_addresses(monkeypatch)
    access = Access(None)
    for number in range(500):
        access.admits(f"198.51.100.{number // 2}")
    assert len(caplog.messages) == len(set(caplog.messages)) == 20
    assert "the list replaces the default" in caplog.messages[0]


async def test_a_refused_client_costs_nothing_and_both_sides_learn_the_fix(start, vendor, caplog):
    async with start(allow=["192.0.2.0/24"]) as server:
        answer = await ask(server, COMMAND[:3200])
    assert (answer.code, vendor.connections) == ("not_allowed", 0)
    assert "`allow`" in answer.error
    assert 'add "127.0.0.1" to `allow`' in caplog.text
    async with start(allow=["192.0.2.0/24", "127.0.0.1"]) as server:
        assert (await ask(server, COMMAND)).text == TEXT


NAMESPACE = ("unshare", "--map-root-user", "--net")
# The local route lets a client take an address that is in none of the host's subnets.
NETWORK = (
    "ip link set lo up && ip address add 192.0.2.1/25 dev lo"
    ' && ip route add local 192.0.2.128/25 dev lo && exec "$@"'
)
PING = """
import socket, sys
client = socket.create_connection(("192.0.2.1", 10300), 20, (sys.argv[1], 0))
client.sendall(b'{"type": "ping"}\\n')
client.shutdown(socket.SHUT_WR)
print(client.makefile().read())
"""


@pytest.mark.parametrize("uri", ["tcp://0.0.0.0:10300", "tcp://[::]:10300"])
async def test_the_real_server_admits_a_neighbour_and_refuses_a_stranger(tmp_path, uri):
    prefix = (*NAMESPACE, "sh", "-c", NETWORK, "sh")
    require(subprocess.run([*prefix, "true"], check=False).returncode == 0, "needs a namespace")
    async with serving(tmp_path, uri=uri, prefix=prefix) as server:

        async def ping_from(address):
            inside = f"nsenter -t {server.process.pid} -U -n --preserve-credentials".split()
            command = [*inside, sys.executable, "-c", PING, address]
            return await asyncio.to_thread(subprocess.check_output, command, text=True)

        assert "pong" in await ping_from("192.0.2.77")
        assert "not_allowed" in await ping_from("192.0.2.200")
        await server.logged('add "192.0.2.200" to `allow`')
