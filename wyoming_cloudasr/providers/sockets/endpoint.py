"""Where a vendor is, and how to get there safely."""

import functools
import ipaddress
import re
import ssl
import urllib.request
from dataclasses import dataclass
from urllib.parse import urlsplit

from ...config.options import ConfigError, Option, Values
from ..errors import NetworkError, ProxyError


def is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.removesuffix(".") == "localhost"
    # Servers print 0.0.0.0 as their address, and dialling it reaches this machine.
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback or address.is_unspecified


@dataclass(frozen=True)
class Endpoint:
    host: str
    port: int | None = None
    is_secure: bool = True

    @classmethod
    def parse(cls, text: str) -> "Endpoint":
        """Any pasted form of the URL. Its path is dropped: each provider adds its own."""
        try:
            url = urlsplit(text if "://" in text else f"wss://{text}")
            host, port = url.hostname or "", url.port
            host.encode("idna")
            if url.scheme in ("ws", "wss", "http", "https") and re.fullmatch(
                r"[\w.:-]+", host, re.A
            ):
                is_secure = url.scheme in ("wss", "https")
                if url.username is None:
                    return cls(
                        host, None if port == (443 if is_secure else 80) else port, is_secure
                    )
        except ValueError:
            pass
        raise ValueError("must look like wss://host or wss://host:port.")

    @classmethod
    def of(cls, options: Values, usual_host: str) -> "Endpoint":
        return cls.parse(options["endpoint"]) if options["endpoint"] else cls(usual_host)

    @property
    def authority(self) -> str:
        """What the Host header holds."""
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{host}:{self.port}" if self.port else host

    def socket_url(self, path: str = "") -> str:
        return f"{'wss' if self.is_secure else 'ws'}://{self.authority}{path}"

    def http_url(self, path: str) -> str:
        return f"{'https' if self.is_secure else 'http'}://{self.authority}{path}"

    def proxy(self) -> str | None:
        """From the usual variables, the same for sockets and for HTTP."""
        if not (scheme := self._proxy_scheme()):
            return None
        proxy = urllib.request.getproxies()[scheme]
        proxy = proxy if "://" in proxy else f"http://{proxy}"
        return re.sub("^socks://", "socks5h://", proxy)  # As desktop settings spell it.

    @property
    def route(self) -> str:
        """The host, with any proxy on the way to it. It holds no login."""
        if not (scheme := self._proxy_scheme()):
            return self.authority
        proxy = _authority_of(urllib.request.getproxies()[scheme])
        return f"{self.authority} through the proxy {proxy} ({scheme.upper()}_PROXY)"

    def _proxy_scheme(self) -> str | None:
        if is_loopback(self.host) or urllib.request.proxy_bypass(self.authority):
            return None
        proxies = urllib.request.getproxies()
        schemes = ("wss", "https", "all") if self.is_secure else ("ws", "http", "https", "all")
        if not (scheme := next((scheme for scheme in schemes if scheme in proxies), None)):
            return None
        proxy_host = re.sub(r":\d*$", "", _authority_of(proxies[scheme])).strip("[]").lower()
        return scheme if self._may_use(proxy_host) else None

    def _may_use(self, proxy_host: str) -> bool:
        return True

    def unreachable(self, error: Exception) -> NetworkError:
        """Only an OSError's text is safe to show: the others may quote a URL or a header."""
        cause: BaseException | None = error
        while cause and not isinstance(cause, OSError):
            cause = cause.__cause__ or cause.__context__
        if isinstance(cause, ssl.SSLCertVerificationError):
            return NetworkError(
                f"The certificate of {self.route} was refused: {cause.verify_message}",
                "Check this machine's clock and `endpoint`. SSL_CERT_FILE can name a private CA.",
            )
        reason = str(cause or "") or type(error).__name__
        return (ProxyError if self.proxy() else NetworkError)(
            f"Cannot reach {self.route}: {reason}"
        )


def _authority_of(proxy: str) -> str:
    """Not by `urlsplit`, which takes part of a password with a `/` or `#` in it for the host."""
    return re.split("[/?#]", proxy.rpartition("@")[2].rpartition("://")[2])[0]


@functools.cache
def tls_context() -> ssl.SSLContext:
    return ssl.create_default_context()


ALLOW_CLEARTEXT = Option(
    "allow_cleartext",
    "boolean",
    "Allow an unencrypted `endpoint` beyond this machine. Keys and audio go in the clear.",
    False,
)
ENDPOINT_OPTIONS = (
    Option(
        "endpoint",
        "text",
        "`wss://host[:port]`, in place of the vendor's usual host.",
        refine=lambda text: Endpoint.parse(text).socket_url(),
    ),
    ALLOW_CLEARTEXT,
)


def check_endpoint(options: Values) -> None:
    if options["endpoint"] and not options["allow_cleartext"]:
        endpoint = Endpoint.parse(options["endpoint"])
        if not endpoint.is_secure and not is_loopback(endpoint.host):
            raise ConfigError(
                "would send the key unencrypted. Use wss://, or set allow_cleartext = true.",
                "endpoint",
            )
