"""The address of an upload service, from whatever the user pasted."""

import ipaddress
import re
from dataclasses import dataclass
from urllib.parse import quote, urlsplit

from ..sockets.endpoint import Endpoint, is_loopback

UPLOAD_PATH = "/audio/transcriptions"
_WHISPER_CPP_PATH = "/inference"
_HOME_SUFFIXES = (".local", ".lan", ".home", ".home.arpa", ".internal", ".localdomain")
_HOME_NETWORKS = tuple(
    ipaddress.ip_network(network)
    for network in (
        *("10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "169.254.0.0/16"),
        "100.64.0.0/10",  # Tailscale
        *("fc00::/7", "fe80::/10"),
    )
)


def is_at_home(host: str) -> bool:
    """Whether the host is on this machine or its private network, judged by its name alone."""
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        # A name of one word is a container or a neighbour. Digits would be read as an address.
        return host.endswith(_HOME_SUFFIXES) or bool(re.fullmatch(r"(?!\d+$|0x)[\w-]+", host))
    return is_loopback(host) or any(address in network for network in _HOME_NETWORKS)


@dataclass(frozen=True)
class Address(Endpoint):
    """An endpoint whose path counts."""

    path: str = ""
    query: str = ""

    @classmethod
    def parse(cls, text: str) -> "Address":
        try:
            endpoint = Endpoint.parse(text)
        except ValueError:
            raise ValueError("must look like https://host/v1 or http://host:8000/v1.") from None
        url = urlsplit(text if "://" in text else f"//{text}")
        # Servers at home seldom have TLS, so that is not assumed for them.
        if not url.scheme and is_at_home(endpoint.host) and url.port != 443:
            endpoint = Endpoint.parse(f"http://{text}")
        path, query = (quote(part, safe="/%:@=&+,") for part in (url.path.rstrip("/"), url.query))
        return cls(endpoint.host, endpoint.port, endpoint.is_secure, path, query)

    def __str__(self) -> str:
        return self.http_url(self._with_query(self.path))

    @property
    def is_whisper_cpp(self) -> bool:
        return self.path.endswith(_WHISPER_CPP_PATH)

    def upload_paths(self, usual_base: str) -> list[str]:
        """Where uploads may go, the likeliest first. `usual_base` completes a bare host."""
        base = self.path.removesuffix("/chat/completions")
        if self.path.endswith(UPLOAD_PATH):
            paths = [self.path]
        elif f"{usual_base}/".startswith(f"{base}/"):
            paths = [usual_base + UPLOAD_PATH, _WHISPER_CPP_PATH, UPLOAD_PATH]
        elif base != self.path:
            paths = [base + UPLOAD_PATH]
        else:
            paths = [base + UPLOAD_PATH, base, f"{base.removesuffix('/v1')}/v1{UPLOAD_PATH}"]
            paths.sort(key=lambda path: not path.endswith(_WHISPER_CPP_PATH))
        return list(dict.fromkeys(map(self._with_query, paths)))

    def _may_use(self, proxy_host: str) -> bool:
        """Cleartext that is meant for the home network must not leave it."""
        return self.is_secure or not is_at_home(self.host) or is_at_home(proxy_host)

    def _with_query(self, path: str) -> str:
        return f"{path}?{self.query}" if self.query else path
