"""Soniox's errors. They go by `error_type`, and by the HTTP-like `error_code` if that is new."""

from .. import errors
from ..message import Message

_MEANINGS = errors.by_code(
    (
        "unauthenticated HTTP401",
        errors.CredentialsError,
        "Check `api_key` and `region`. A key works only in the region of its project.",
    ),
    (
        "permission_denied HTTP403",
        errors.CredentialsError,
        "Allow this key real-time recognition in the Soniox console, or make another.",
    ),
    (
        "temp_api_key_session_expired",
        errors.CredentialsError,
        "This key is a temporary one. Make a lasting key in the Soniox console.",
    ),
    (
        "organization_balance_exhausted HTTP402",
        errors.BillingError,
        "Add funds in the Soniox console, or turn on autopay there.",
    ),
    (
        "organization_monthly_budget_exhausted project_monthly_budget_exhausted",
        errors.BillingError,
        "Raise the monthly budget in the Soniox console, or wait for next month.",
    ),
    ("model_not_available", errors.BadRequestError, "Check `model`. It must be a real-time one."),
    ("invalid_request", errors.BadRequestError, None),
    ("HTTP404", errors.RegionError, None),
    (
        "request_timeout HTTP408",
        errors.NetworkError,
        "The audio arrived too slowly. Check the network.",
    ),
    (
        "max_duration_reached HTTP413",
        errors.UnavailableError,
        "The stream was too long. Try again.",
    ),
    (
        "limit_exceeded max_concurrent_connections_reached HTTP429",
        errors.ThrottledError,
        "The project has too many streams. Raise its limits in the Soniox console, or add a "
        "second provider.",
    ),
    ("internal_error service_unavailable", errors.UnavailableError, None),
)


def is_error(message: Message) -> bool:
    return bool(message.number("error_code") or message.text("error_type"))


def error_of(body: Message, status: int | None = None) -> errors.ProviderError:
    return errors.classify(
        _MEANINGS,
        body.text("error_type"),
        body.text("error_message") or body.text("message"),
        body.text("request_id"),
        body.number("error_code") or status,
    )
