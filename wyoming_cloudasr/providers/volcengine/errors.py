"""Volcengine's errors. At the handshake, only the text tells a wrong key from an unused service."""

from .. import errors
from ..message import Message

EMPTY_AUDIO = 45000002
_KEY_ADVICE = (
    "Check `api_key`, or `app_id` and `access_token`. They come from the Doubao speech console; "
    "an Ark key or a Secret Key does not work."
)
_ACTIVATE_ADVICE = (
    "Activate streaming recognition for this `model` and `billing` in the Doubao speech console. "
    "It can take some minutes to apply."
)
_MEANINGS = errors.by_code(
    ("HTTP401 HTTP403", errors.CredentialsError, _KEY_ADVICE),
    ("45000030", errors.BillingError, _ACTIVATE_ADVICE),
    ("HTTP400", errors.BadRequestError, _ACTIVATE_ADVICE),
    ("HTTP404", errors.RegionError, "Check `endpoint`."),
    ("45000000 45000151", errors.ProtocolError, None),
    ("45000001", errors.BadRequestError, None),
    ("45000081", errors.NetworkError, "The audio arrived too slowly. Check the network."),
    ("45000292", errors.ThrottledError, errors.STREAMS_ADVICE),
    ("55000031", errors.UnavailableError, None),
)
_MEANINGS_BY_TEXT: dict[str, errors.Meaning] = {
    "resource not granted": (errors.BillingError, _ACTIVATE_ADVICE),
    "grant not found": (
        errors.CredentialsError,
        "Check the key, and that this account has this `model` and `billing`. "
        "New accounts have only seedasr.",
    ),
    "concurrency": (errors.ThrottledError, errors.STREAMS_ADVICE),
    "types: qp": (errors.ThrottledError, None),  # qps and qpm
    "quota exceeded for": (errors.BillingError, None),  # A trial's is `..._lifetime`.
}


def error_of(
    body: Message, code: int | None, log_id: str | None = None, status: int | None = None
) -> errors.ProviderError:
    said = body.text("error") or body.text("message")
    error = errors.classify(_MEANINGS, str(code) if code else None, said, log_id, status)
    for text, (kind, advice) in _MEANINGS_BY_TEXT.items():
        if text in error.message:
            return kind(error.message, advice, vendor_code=error.vendor_code, request_id=log_id)
    return error
