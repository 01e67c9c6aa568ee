"""`health`: one ping. It calls no vendor, so a vendor's outage never restarts a container."""

import argparse
import socket

from ..errors import CloudAsrError
from ..server.address import Address

_TIMEOUT_SECONDS = 3
_LOOPBACK = {"0.0.0.0": "127.0.0.1", "::": "::1"}
# A server that turns this client away is alive too.
_SIGNS_OF_LIFE = (b'"pong"', b'"not_allowed"', b'"busy"')


def run(arguments: argparse.Namespace) -> int:
    address = Address.parse(arguments.uri)
    try:
        with _connect(address) as connection:
            connection.sendall(b'{"type": "ping"}\n')
            reply = b""
            while len(reply) < 4096 and (more := connection.recv(4096)):
                reply += more
                if any(sign in reply for sign in _SIGNS_OF_LIFE):
                    print("ok")
                    return 0
        reason = "it did not answer as a Wyoming server"
    except OSError as error:
        reason = error.strerror or str(error)
    raise CloudAsrError(f"No server at {address}: {reason}. Start it, or check --uri.")


def _connect(address: Address) -> socket.socket:
    if not address.path:
        host = _LOOPBACK.get(address.host, address.host)
        return socket.create_connection((host, address.port), _TIMEOUT_SECONDS)
    connection = socket.socket(socket.AF_UNIX)
    connection.settimeout(_TIMEOUT_SECONDS)
    connection.connect(address.path)
    return connection
