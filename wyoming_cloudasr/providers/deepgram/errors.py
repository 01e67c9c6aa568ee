"""Deepgram's errors. Most refuse the handshake, and the rest are named in a close frame."""

import re

from .. import errors
from ..message import Message

_MEANINGS = errors.by_code(
    (
        "INVALID_AUTH HTTP401",
        errors.CredentialsError,
        "Check `api_key`. It is the secret that the console shows once, and not the key's id.",
    ),
    (
        "ASR_PAYMENT_REQUIRED HTTP402",
        errors.BillingError,
        "The project has no credit left. Add some in the Deepgram console.",
    ),
    (
        "INSUFFICIENT_PERMISSIONS",
        errors.BadRequestError,
        "Check `model`, and that the key's role and project may use it.",
    ),
    (
        "INVALID_QUERY_PARAMETER HTTP400",
        errors.BadRequestError,
        "Check `model`, and that it has this language and these options.",
    ),
    ("HTTP404", errors.RegionError, None),
    (
        "TOO_MANY_REQUESTS HTTP429",
        errors.ThrottledError,
        "The project has too many streams. Use a key of the account's first project, since "
        "further projects get only one, or add a second provider.",
    ),
    ("DATA-0000 SchemaError", errors.ProtocolError, None),
    ("NET-0000", errors.UnavailableError, None),
    ("NET-0001 NET-0002", errors.NetworkError, "The audio arrived too slowly. Check the network."),
)
_CODE = re.compile(r"[A-Z]+-\d{4}|[A-Z]+(?:_[A-Z]+)+")


def error_of(body: Message, status: int | None = None) -> errors.ProviderError:
    """A refusal has one of two forms, and an `Error` message has a third."""

    def first(*keys: str) -> str | None:
        return next(filter(None, map(body.text, keys)), None)

    code = first("err_code", "category", "code", "variant")
    said = first("err_msg", "description", "message", "details")
    return errors.classify(_MEANINGS, code, said, body.text("request_id"), status)


def error_in_close(reason: str) -> errors.ProviderError | None:
    code = _CODE.search(reason)
    return errors.classify(_MEANINGS, code[0], reason) if code else None


def is_too_many_names(error: errors.ProviderError) -> bool:
    return isinstance(error, errors.BadRequestError) and "keyterm" in error.message.lower()
