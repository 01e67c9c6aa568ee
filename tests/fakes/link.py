"""The simulated network: a listening port, and connections with delay and faults."""

import asyncio
import contextlib
import socket
import struct
from collections import deque

HOST = "127.0.0.1"
_TRICKLE_BYTES, _TRICKLE_SECONDS, _TRICKLE_BUFFER = 320, 0.1, 256 * 1024
# TLS has no half-close, so there the client waits out the linger before it sees the end.
_LINGER_SECONDS, _TLS_LINGER_SECONDS = 5, 0.05


def reserve(port=0):
    """Return a bound socket. Until it listens, its port refuses connections."""
    sock = socket.socket()
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    sock.setblocking(False)
    sock.bind((HOST, port))
    return sock


class Port:
    """A port that can stop and resume listening without an await."""

    def __init__(self, number, on_accept):
        self._socket = reserve(number)
        self._on_accept = on_accept
        self._loop = asyncio.get_running_loop()
        self._listening = False
        self.number = self._socket.getsockname()[1]

    def listen(self):
        self._socket.listen(1024)
        self._loop.add_reader(self._socket, self._accept)
        self._listening = True

    def refuse(self):
        if self._listening:
            self.close()
            self._socket = reserve(self.number)

    def close(self):
        self._loop.remove_reader(self._socket)
        self._socket.close()
        self._listening = False

    def _accept(self):
        with contextlib.suppress(BlockingIOError, ConnectionError):
            while True:
                sock = self._socket.accept()[0]
                sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._on_accept(sock)


class DelayLine:
    """Runs calls in order, each a fixed time after it was put in, with many in flight."""

    def __init__(self, delay, closed_for=0):
        self._loop = asyncio.get_running_loop()
        self._delay = delay
        self._opens = self._loop.time() + closed_for
        self._calls = deque()

    def put(self, call, *args):
        if not self._delay:
            call(*args)
            return
        due = max(self._loop.time(), self._opens) + self._delay
        self._calls.append((call, args))
        self._loop.call_at(due, self._deliver)

    def _deliver(self):
        call, args = self._calls.popleft()
        call(*args)


class Link(asyncio.Protocol, asyncio.Transport):
    """Stands between a real socket and the server's protocol, which takes it for its transport."""

    def __init__(self, server, round_trip, setup_trips, links):
        asyncio.Transport.__init__(self)
        self._server = server
        self._links = links
        # The kernel has already shaken hands, so the first bytes pay for those round trips.
        self._inbound = DelayLine(round_trip / 2, closed_for=round_trip * setup_trips)
        self._outbound = DelayLine(round_trip / 2)
        self._closing = self._dark = False
        self._backlog = None
        self.lost = asyncio.Event()

    def connection_made(self, transport):
        self._socket = transport
        self._links.add(self)
        self._server.connection_made(self)

    def data_received(self, data):
        if self._backlog is None:
            self._inbound.put(self._deliver, data)
            return
        self._backlog += data
        if len(self._backlog) > _TRICKLE_BUFFER:
            self._socket.pause_reading()

    def connection_lost(self, exc):
        self._links.discard(self)
        self._inbound.put(self._end)

    def _deliver(self, data):
        if not self._dark and not self.lost.is_set():
            self._server.data_received(data)

    def _end(self):
        if not self.lost.is_set():
            self._closing = True
            self.lost.set()
            # As with a real socket, what was just delivered is handled first.
            asyncio.get_running_loop().call_soon(self._server.connection_lost, None)

    def write(self, data):
        if not self._dark and not self._closing:
            self._outbound.put(self._transmit, bytes(data))

    def _transmit(self, data):
        if not self._socket.is_closing():
            self._socket.write(data)

    def close(self):
        if not self._dark and not self._closing:
            self._closing = True
            self._outbound.put(self._linger)

    def _linger(self):
        """Close gently: a reset for audio still on its way could wipe out the last message."""
        loop = asyncio.get_running_loop()
        loop.call_soon(self._end)
        if self._socket.is_closing():
            return
        self._backlog = None
        self._socket.resume_reading()
        if self._socket.can_write_eof():
            with contextlib.suppress(OSError):
                self._socket.write_eof()
            loop.call_later(_LINGER_SECONDS, self._socket.close)
        else:
            loop.call_later(_TLS_LINGER_SECONDS, self._socket.close)

    def abort(self):
        self._socket.abort()
        self._end()

    def is_closing(self):
        return self._closing

    def get_extra_info(self, name, default=None):
        return default if name == "socket" else self._socket.get_extra_info(name, default)

    def get_write_buffer_size(self):
        return 0

    def pause_reading(self):
        self._socket.pause_reading()

    def resume_reading(self):
        self._socket.resume_reading()

    def reset(self):
        """End the connection with a TCP reset."""
        self._closing = True
        self._outbound.put(self._send_reset)

    def _send_reset(self):
        if not self._socket.is_closing():
            sock = self._socket.get_extra_info("socket")
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            self._socket.abort()

    def go_dark(self):
        """Drop everything in both directions, pongs and close frames included."""
        self._dark = True

    def trickle(self):
        """Read at a tenth of the speed of live audio from now on."""
        if self._backlog is None:
            self._backlog = bytearray()
            self._drip()

    def _drip(self):
        if self._socket.is_closing() or self._backlog is None:
            return
        if self._backlog:
            self._inbound.put(self._deliver, bytes(self._backlog[:_TRICKLE_BYTES]))
            del self._backlog[:_TRICKLE_BYTES]
        if len(self._backlog) < _TRICKLE_BUFFER:
            self._socket.resume_reading()
        asyncio.get_running_loop().call_later(_TRICKLE_SECONDS, self._drip)
