"""The three ways to sign in: an AK/SK signature, an IAM login, or a given token."""

import asyncio
import hashlib
import hmac
import json
import time
from collections import deque
from datetime import UTC, datetime
from urllib.parse import quote

from ...config.options import Values, header_value
from ..errors import CredentialsError, ProtocolError
from ..sockets import http
from ..sockets.endpoint import Endpoint
from .errors import huawei_error

_RENEW_SECONDS = 5 * 3600
_TOKEN_SECONDS = 23 * 3600
_EXPIRY_MARGIN_SECONDS = 60


def sign(
    access_key: str, secret_key: str, method: str, path: str, headers: dict[str, str], body: bytes
) -> str:
    """The Authorization value. `headers` are those to sign, in lower case, with `x-sdk-date`."""
    names = sorted(headers)
    canonical = [method, f"{quote(path)}/", "", *(f"{name}:{headers[name]}" for name in names)]
    canonical += ["", signed := ";".join(names), hashlib.sha256(body).hexdigest()]
    digest = hashlib.sha256("\n".join(canonical).encode()).hexdigest()
    to_sign = f"SDK-HMAC-SHA256\n{headers['x-sdk-date']}\n{digest}"
    signature = hmac.new(secret_key.encode(), to_sign.encode(), "sha256").hexdigest()
    return f"SDK-HMAC-SHA256 Access={access_key}, SignedHeaders={signed}, Signature={signature}"


class Authenticator:
    def __init__(self, options: Values, service: Endpoint) -> None:
        self._options = options
        self._service = service
        self._iam = Endpoint.of(options, f"iam.{options['region']}.myhuaweicloud.com")
        self._login_lock = asyncio.Lock()
        self._renew_at = self._expires_at = 0.0
        self._token = ""
        self.issued: deque[str] = deque(maxlen=128)
        """Recent tokens and signatures. Each admits its holder, so errors must hide them."""

    @property
    def logs_in(self) -> bool:
        return bool(self._options["username"])

    async def headers(self, method: str, path: str, body: bytes = b"") -> dict[str, str]:
        options = self._options
        if options["token"]:
            return {"X-Auth-Token": options["token"]}
        if self.logs_in:
            await self._need_token()
            return {"X-Auth-Token": self._token}
        sent = {"x-sdk-date": datetime.now(UTC).strftime("%Y%m%dT%H%M%SZ")}
        if options["security_token"]:
            sent["x-security-token"] = options["security_token"]
        # Host is signed but not sent from here: a second Host header is refused.
        signed = sent | {"host": self._service.authority}
        keys = options["access_key"], options["secret_key"]
        authorization = sign(*keys, method, path, signed, body)
        self.issued.append(authorization.rpartition("=")[2])
        return sent | {"Authorization": authorization}

    def forget_token(self) -> bool:
        had_token = self._expires_at > 0
        self._renew_at = self._expires_at = 0
        return had_token

    async def renew(self) -> None:
        """Ahead of time, while the old token still serves."""
        async with self._login_lock:
            if time.monotonic() >= self._renew_at:
                await self._log_in()

    async def _need_token(self) -> None:
        if time.monotonic() >= self._expires_at:
            await self.renew()

    async def _log_in(self) -> None:
        options = self._options
        user = {"name": options["username"], "password": options["password"]}
        user["domain"] = {"name": options["domain"]}
        identity = {"methods": ["password"], "password": {"user": user}}
        content = {
            "auth": {"identity": identity, "scope": {"project": {"name": options["region"]}}}
        }
        reply = await http.call(
            self._iam, "POST", "/v3/auth/tokens", {}, json.dumps(content).encode()
        )
        if reply.status in (400, 401, 403):
            said = reply.body.part("error").text("message") or reply.body.text("error_msg")
            raise CredentialsError(
                said or "The login was refused",
                "Check `username`, `password` and `domain`. A HUAWEI ID cannot log in here: "
                "make an IAM user.",
                vendor_code=f"HTTP {reply.status}",
            )
        if not reply.is_ok:
            raise huawei_error(reply.body, reply.status)
        try:
            self._token = header_value(reply.headers.get("X-Subject-Token", ""))
        except ValueError:
            raise ProtocolError("The login gave no token") from None
        self.issued.append(self._token)
        lifetime = _lifetime(reply.body.part("token").text("expires_at"))
        self._expires_at = time.monotonic() + lifetime
        self._renew_at = time.monotonic() + min(_RENEW_SECONDS, lifetime / 2)


def _lifetime(expires_at: str | None) -> float:
    try:
        left = datetime.fromisoformat(expires_at or "").timestamp() - time.time()
    except (ValueError, OverflowError):
        return _TOKEN_SECONDS
    # A fresh token that seems expired means that our clock is wrong.
    return (
        min(left - min(_EXPIRY_MARGIN_SECONDS, left / 2), _TOKEN_SECONDS)
        if left > 0
        else _TOKEN_SECONDS
    )
