"""Fails any connection that would leave this machine.

The tests import it, and their child processes load it at start through PYTHONPATH.
"""

import ipaddress
import sys

# 192.0.2.0/24 and 2001:db8::/32 exist only inside the tests' own network namespaces.
ALLOWED = [
    ipaddress.ip_network(network)
    for network in ("127.0.0.0/8", "::1", "0.0.0.0", "::", "192.0.2.0/24", "2001:db8::/32")
]
blocked = []


class NetworkGuardError(BaseException):
    """Not an Exception, so that no handler mistakes it for a network failure."""


def is_allowed(host):
    if isinstance(host, bytes):
        host = host.decode()
    if host in (None, "", "localhost"):
        return True
    try:
        address = ipaddress.ip_address(host.partition("%")[0])
    except ValueError:
        return False
    address = getattr(address, "ipv4_mapped", None) or address
    return any(address in network for network in ALLOWED)


def guard(event, args):
    if event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = args[0]
    elif event == "socket.connect" and isinstance(args[1], tuple):
        host = args[1][0]
    else:
        return
    if isinstance(host, str | bytes) and not is_allowed(host):
        blocked.append(host)
        raise NetworkGuardError(f"a test tried to reach {host!r}")


sys.addaudithook(guard)
