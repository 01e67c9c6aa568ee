"""Why a provider failed. The class says what to do next."""

import json
import re
from collections.abc import Iterable, Mapping
from urllib.parse import quote

from ..errors import CloudAsrError, printable

STREAMS_ADVICE = "Too many streams are open at once. Raise the vendor's limit, or add a provider."
PROXY_LOGIN_ADVICE = "The proxy wants a login. Put it in the proxy variable's URL."
_LONGEST_READ = 2000
_CREDIT = r"(?:balance|credit|fund|budget|quota)s?\b"
_NO_CREDIT = re.compile(
    rf"(?:insufficient|not enough|out of|\bno|used all)(?: \w+){{0,3}} {_CREDIT}"
    rf"|{_CREDIT}.{{0,50}}(?:insufficient|exhausted|not enough|too low|depleted|used up|run out)"
    r"|budget.{0,20}exceeded|exceeded.{0,20}budget|(?:spend(?:ing)?|billing(?: hard)?) limit"
    r"|exceeded your current quota|billing not active|token quota failed|arrear|overdue"
    r"|payment required|recharge|top up"
    r"|(?:余额|额度|配额|积分).{0,6}(?:不足|不够|用[尽完]|耗尽)|欠费|请.{0,4}充值",
    re.IGNORECASE,
)
# A rate limit's message may speak of a quota too, or advertise a paid plan.
_RATE_LIMIT = re.compile(
    r"rate ?limit(?!error)|per (?:sec|min|hour|day)|\b[rtq]p[smd]\b|频率|频繁|限流", re.IGNORECASE
)
_STREAM_LIMIT = re.compile(
    r"concurren|simultaneous|too many (?:\w+ )?(?:streams|sessions|connections)"
    r"|limit on streams|并发",
    re.IGNORECASE,
)


class ProviderError(CloudAsrError):
    is_retryable = False
    cause: str | None = None
    """What a form should point at: key, region, balance, network, proxy or slow."""
    default_advice = ""

    def __init__(
        self,
        message: str,
        advice: str | None = None,
        *,
        vendor_code: str | None = None,
        request_id: str | None = None,
    ) -> None:
        super().__init__()
        self.message = message
        self.advice = advice or self.default_advice
        self.vendor_code = vendor_code
        self.request_id = request_id

    def __str__(self) -> str:
        request = self.request_id and f"request {self.request_id}"
        details = printable(", ".join(filter(None, [self.vendor_code, request])))
        said = printable(self.message).rstrip(". ") + (f" ({details})" if details else "")
        return f"{said}. {self.advice}"

    def hide(self, secrets: Iterable[str]) -> None:
        """Vendors and proxies sometimes quote what they were sent."""
        for secret in sorted(filter(None, secrets), key=len, reverse=True):
            as_sent = quote(secret, safe=""), json.dumps(secret)[1:-1]
            for form in (*as_sent, secret, secret.replace("+", " ")):
                self.message = self.message.replace(form, "***")
                self.vendor_code = self.vendor_code and self.vendor_code.replace(form, "***")
                self.request_id = self.request_id and self.request_id.replace(form, "***")


class CredentialsError(ProviderError):
    code = "credentials"
    cause = "key"
    default_advice = "Check the key, and that it belongs to this region."


class BillingError(ProviderError):
    code = "billing"
    cause = "balance"
    default_advice = "Top up the account, or activate the service, in the vendor's console."


class ThrottledError(ProviderError):
    code = "throttled"
    is_retryable = True
    default_advice = "The vendor's rate limit was reached. Wait a minute, or add a second provider."

    @property
    def is_about_streams(self) -> bool:
        """Whether too many are open at once, which ends as soon as one of them does."""
        return bool(_STREAM_LIMIT.search(f"{self.vendor_code} {self.message} {self.advice}"))


class UnavailableError(ProviderError):
    code = "unavailable"
    cause = "network"
    is_retryable = True
    default_advice = "The vendor is having trouble. Try again, or add a second provider."


class NetworkError(UnavailableError):
    default_advice = "Check this machine's network, its proxy variables and `endpoint`."


class ProxyError(NetworkError):
    cause = "proxy"
    default_advice = (
        "Check that the proxy works. To go direct, unset that variable or set NO_PROXY."
    )


class BadRequestError(ProviderError):
    code = "bad_request"
    default_advice = "Check this provider's options."


class RegionError(BadRequestError):
    cause = "region"
    default_advice = "Check `region` and `endpoint`."


class ProtocolError(ProviderError):
    code = "protocol"
    is_retryable = True
    default_advice = "Check that `endpoint` is this vendor's, and that no proxy alters the traffic."


Meaning = tuple[type[ProviderError], str | None]
"""The class of a vendor's code, and advice that is better than the class's own."""


def by_code(*rows: tuple[str, type[ProviderError], str | None]) -> dict[str, Meaning]:
    return {code: (kind, advice) for codes, kind, advice in rows for code in codes.split()}


def classify(
    meanings: Mapping[str, Meaning],
    code: str | None,
    message: str | None,
    request_id: str | None = None,
    status: int | None = None,
) -> ProviderError:
    """By the vendor's code where it is known, else by its words, else by the HTTP status."""
    kind, advice = (
        meanings.get(code or "")
        or _by_words(f"{code} {message}")
        or meanings.get(f"HTTP{status}")
        or _by_status(status)
    )
    code = code or (f"HTTP {status}" if status else None)
    return kind(message or "The vendor refused", advice, vendor_code=code, request_id=request_id)


def _by_words(said: str) -> Meaning | None:
    """Services and relays report an empty account with any status from 200 to 500."""
    said = said[:_LONGEST_READ].replace("_", " ")
    if _STREAM_LIMIT.search(said):
        return ThrottledError, STREAMS_ADVICE
    return (
        (BillingError, None) if _NO_CREDIT.search(said) and not _RATE_LIMIT.search(said) else None
    )


def _by_status(status: int | None) -> Meaning:
    if status is None or status >= 500 or status == 408:
        return UnavailableError, None
    if status == 407:
        return ProxyError, PROXY_LOGIN_ADVICE
    if status < 400:
        return ProtocolError, None
    known = {401: CredentialsError, 402: BillingError, 403: CredentialsError, 404: RegionError}
    return (ThrottledError if status == 429 else known.get(status, BadRequestError)), None
