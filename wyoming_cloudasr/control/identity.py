"""The server's id, certificate and token, and the pairing code that carries them."""

import base64
import contextlib
import fcntl
import hashlib
import os
import secrets
import socket
import ssl
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from ..config.memory_file import memory_file
from ..config.store import StorageError, Store
from ..errors import CloudAsrError

_CODE_FORMAT = b"\x01"
_TOKEN_BYTES = 17


@dataclass(frozen=True)
class Identity:
    id: str
    pem: str = field(repr=False)
    token: str = field(repr=False)
    is_paired: bool = False

    @property
    def pairing_code(self) -> str:
        certificate = self.pem[self.pem.index("-----BEGIN CERTIFICATE-----") :]
        fingerprint = hashlib.sha256(ssl.PEM_cert_to_DER_cert(certificate)).digest()
        return base64.b32encode(_CODE_FORMAT + fingerprint + bytes.fromhex(self.token)).decode()

    def tls_context(self) -> ssl.SSLContext:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        with memory_file(self.pem.encode()) as path:
            context.load_cert_chain(path)
        return context


def _parse(content: dict[str, Any]) -> Identity:
    identity = Identity(content["id"], content["pem"], content["token"], content["is_paired"])
    if len(bytes.fromhex(identity.token)) != _TOKEN_BYTES or len(bytes.fromhex(identity.id)) != 8:
        raise ValueError
    try:
        identity.tls_context()
    except ssl.SSLError:
        raise ValueError from None
    return identity


class IdentityFile:
    """Shared by the server and `pairing-code`, which run side by side."""

    def __init__(self, folder: Path) -> None:
        self.unsaved: StorageError | None = None
        """Why the identity will not outlast this process."""
        self._store = Store(folder / "identity.json", 1, _parse)
        with self._locked():
            self._stamp = self._read_stamp()
            if stored := self._store.load():
                self._identity = stored
            else:
                self._save(
                    Identity(secrets.token_hex(8), _new_pem(), secrets.token_hex(_TOKEN_BYTES))
                )
        if self.unsaved:
            # At least the announced name should stay the same from run to run.
            place = os.fsencode(f"{socket.gethostname()}:{folder.absolute()}")
            self._identity = replace(self._identity, id=hashlib.sha256(place).hexdigest()[:16])

    @property
    def current(self) -> Identity:
        if (stamp := self._read_stamp()) != self._stamp:
            self._stamp = stamp
            self._identity = self._store.load() or self._identity
        return self._identity

    def reset_token(self) -> None:
        with self._locked():
            token = secrets.token_hex(_TOKEN_BYTES)
            self._save(replace(self.current, token=token, is_paired=False))

    def mark_paired(self, token: str) -> None:
        with self._locked():
            if self.current.token == token and not self.current.is_paired:
                self._save(replace(self.current, is_paired=True))

    def _save(self, identity: Identity) -> None:
        self._identity, self.unsaved = identity, None
        try:
            self._store.save(asdict(identity))
        except StorageError as error:
            self.unsaved = error

    def _read_stamp(self) -> tuple[int, int] | None:
        try:
            status = self._store.path.stat()
        except OSError:
            return None
        return status.st_ino, status.st_mtime_ns

    @contextlib.contextmanager
    def _locked(self) -> Iterator[None]:
        with contextlib.ExitStack() as stack:
            with contextlib.suppress(OSError):  # Saving will fail too, and says why.
                self._store.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                descriptor = os.open(self._store.path.parent, os.O_RDONLY)
                stack.callback(os.close, descriptor)
                fcntl.flock(descriptor, fcntl.LOCK_EX)
            yield


def _new_pem() -> str:
    script = Path(__file__).with_name("certificate.py")
    made = subprocess.run(
        [sys.executable, "-P", script], capture_output=True, text=True, check=False
    )
    if made.returncode:
        reason = made.stderr.strip().rpartition("\n")[2]
        raise CloudAsrError(f"Cannot make a certificate ({reason}). Install the project again.")
    return made.stdout
