import contextlib
import secrets
import socket


def free_port():
    """It and the next are free, and below the range from which the kernel gives other sockets."""
    while True:
        port = 20000 + 2 * secrets.randbelow(5000)
        with (
            contextlib.suppress(OSError),
            socket.create_server(("127.0.0.1", port)),
            socket.create_server(("127.0.0.1", port + 1)),
        ):
            return port
