"""Which client addresses are admitted. Whoever gets in can spend the user's money."""

import ipaddress
import logging
import time
from collections.abc import Sequence

import ifaddr

from ..config.settings import Network

_LOGGER = logging.getLogger(__name__)
_LOCAL_NETWORKS = [
    ipaddress.ip_network(network)
    for networks in (
        ("127.0.0.0/8", "::1"),
        ("10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "fc00::/7"),
        ("169.254.0.0/16", "fe80::/10"),
        ("100.64.0.0/10",),
    )
    for network in networks
]
_QUIET_SECONDS = 60
_MOST_LINES = 20


class Access:
    def __init__(self, allowed: Sequence[Network] | None) -> None:
        self._allowed = allowed
        self._logged: set[str] = set()
        self._logged_since = 0.0

    def admits(self, host: str) -> bool:
        try:
            address = ipaddress.ip_address(host.partition("%")[0])
        except ValueError:
            return False
        address = getattr(address, "ipv4_mapped", None) or address
        networks = _LOCAL_NETWORKS if self._allowed is None else self._allowed
        if any(address in network for network in networks):
            return True
        if self._allowed is None and any(address in network for network in _own_subnets()):
            return True
        self._log_refusal(str(address))
        return False

    def _log_refusal(self, address: str) -> None:
        """Sparingly: a scan must not fill the log."""
        if time.monotonic() - self._logged_since > _QUIET_SECONDS:
            self._logged, self._logged_since = set(), time.monotonic()
        if address not in self._logged and len(self._logged) < _MOST_LINES:
            self._logged.add(address)
            fix = f'add "{address}" to `allow` in the config file'
            if self._allowed is None:
                fix += ", along with your own networks: the list replaces the default"
            _LOGGER.warning("Refused %s. To admit it, %s.", address, fix)


def _own_subnets() -> list[Network]:
    """Read each time, since a home's IPv6 prefix changes."""
    try:
        adapters = ifaddr.get_adapters()
    except OSError:
        return []  # A sandbox may forbid asking. Raising here would leave the client connected.
    return [
        ipaddress.ip_network(
            (ip.ip if isinstance(ip.ip, str) else ip.ip[0], ip.network_prefix), False
        )
        for adapter in adapters
        for ip in adapter.ips
        if ip.network_prefix
    ]
