"""Fails any connection that would leave this machine.

The tests import it, and their child processes load it at start through PYTHONPATH.
"""

import ipaddress
import os
import socket
import sys

# 192.0.2.0/24 and 2001:db8::/32 exist only inside the tests' own network namespaces.
ALLOWED = [
    ipaddress.ip_network(network)
    for network in ("127.0.0.0/8", "::1", "0.0.0.0", "::", "192.0.2.0/24", "2001:db8::/32")
]
HUB_VARIABLE = "CLOUDASR_TEST_MAY_REACH_HUB"
"""Set for the one process that fetches the real Whisper. It opens Hugging Face, and no more."""
HUB_DOMAINS = ("huggingface.co", "hf.co")
hub_addresses = set()
blocked = []


class NetworkGuardError(BaseException):
    """Not an Exception, so that no handler mistakes it for a network failure."""


def is_open_hub(host):
    """Large files are redirected to hosts under the same domains."""
    if isinstance(host, bytes):
        host = host.decode()
    is_hub = any(f".{host}".endswith(f".{domain}") for domain in HUB_DOMAINS)
    return is_hub and HUB_VARIABLE in os.environ


def is_allowed(host):
    if isinstance(host, bytes):
        host = host.decode()
    if host in (None, "", "localhost"):
        return True
    try:
        address = ipaddress.ip_address(host.partition("%")[0])
    except ValueError:
        return is_open_hub(host)
    address = getattr(address, "ipv4_mapped", None) or address
    return any(address in network for network in ALLOWED)


def guard(event, args):
    if event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = args[0]
    elif event == "socket.connect" and isinstance(args[1], tuple):
        if args[1][:2] in hub_addresses:
            return
        host = args[1][0]
    else:
        return
    if isinstance(host, str | bytes) and not is_allowed(host):
        blocked.append(host)
        raise NetworkGuardError(f"a test tried to reach {host!r}")


def noting_hub_addresses(look_up):
    def noting(host, *arguments, **options):
        found = look_up(host, *arguments, **options)
        if is_open_hub(host):
            hub_addresses.update((address[0], 443) for *_, address in found)
        return found

    return noting


sys.addaudithook(guard)
if HUB_VARIABLE in os.environ:
    socket.getaddrinfo = noting_hub_addresses(socket.getaddrinfo)
