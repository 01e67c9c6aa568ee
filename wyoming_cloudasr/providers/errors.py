"""Why a provider failed. The class says what to do next."""

import json
from collections.abc import Iterable, Mapping
from urllib.parse import quote

from ..errors import CloudAsrError, printable


class ProviderError(CloudAsrError):
    is_retryable = False
    cause: str | None = None
    """What a form should point at: key, region, balance or network."""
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


class UnavailableError(ProviderError):
    code = "unavailable"
    cause = "network"
    is_retryable = True
    default_advice = "The vendor is having trouble. Try again, or add a second provider."


class NetworkError(UnavailableError):
    default_advice = "Check this machine's network, its proxy variables and `endpoint`."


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
    """By the vendor's code where it is known, else by the HTTP status."""
    kind, advice = meanings.get(code or "") or meanings.get(f"HTTP{status}") or _by_status(status)
    code = code or (f"HTTP {status}" if status else None)
    return kind(message or "The vendor refused", advice, vendor_code=code, request_id=request_id)


def _by_status(status: int | None) -> Meaning:
    if status is None or status >= 500 or status == 408:
        return UnavailableError, None
    if status == 407:
        return NetworkError, "The proxy wants a login. Put it in the proxy variable's URL."
    if status < 400:
        return ProtocolError, None
    known = {401: CredentialsError, 402: BillingError, 403: CredentialsError, 404: RegionError}
    return (ThrottledError if status == 429 else known.get(status, BadRequestError)), None
