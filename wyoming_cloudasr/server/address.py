"""Where the server listens."""

import errno
import os
from dataclasses import dataclass
from urllib.parse import urlsplit

from ..errors import CloudAsrError, printable

DEFAULT_URI = "tcp://0.0.0.0:10300"


@dataclass(frozen=True)
class Address:
    host: str = ""
    port: int = 0
    path: str | None = None
    """Of a unix socket."""

    @classmethod
    def parse(cls, uri: str) -> "Address":
        if uri.startswith("unix://") and len(uri) > len("unix://"):
            return cls(path=uri.removeprefix("unix://"))
        try:
            url = urlsplit(uri)
            if url.scheme == "tcp" and url.hostname and url.port is not None:
                url.hostname.encode("idna")
                return cls(url.hostname, url.port)
        except ValueError:
            pass
        raise CloudAsrError(
            f"--uri must look like {DEFAULT_URI} or unix:///path, not {printable(uri)}."
        )

    @property
    def bind_host(self) -> str | None:
        """None is every address of both families, which is what people mean by [::]."""
        return "127.0.0.1" if self.path else None if self.host == "::" else self.host

    def __str__(self) -> str:
        if self.path:
            return f"unix://{self.path}"
        return (
            f"tcp://[{self.host}]:{self.port}"
            if ":" in self.host
            else f"tcp://{self.host}:{self.port}"
        )


def listen_error(place: object, error: OSError, setting: str) -> CloudAsrError:
    if error.errno == errno.EADDRINUSE:
        return CloudAsrError(
            f"Cannot listen on {place}: it is already in use. "
            f"Stop the other program, or change {setting}."
        )
    reason = (
        os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror or error
    )
    return CloudAsrError(f"Cannot listen on {place}: {reason}. Check {setting}.")
