"""An upload service's refusals. Each service shapes them its own way, so codes decide little."""

import html
import re

from .. import errors
from ..message import Message
from ..sockets.http import Reply
from .services import Service

_LONGEST_MESSAGE = 2000
_MEANINGS = errors.by_code(
    ("insufficient_quota budget_exceeded", errors.BillingError, None),
    ("model_not_found model_decommissioned", errors.BadRequestError, "Check `model`."),
    ("HTTP401 HTTP403", errors.CredentialsError, "Check `api_key`, and that it is this service's."),
    (
        "HTTP400 HTTP415 HTTP422",
        errors.BadRequestError,
        "Check `model`, and that it takes this language and `send_names`.",
    ),
    (
        "HTTP404 HTTP405",
        errors.RegionError,
        "Check the path of `endpoint`, which usually ends in /v1, and that the server has `model`.",
    ),
    ("HTTP413", errors.BadRequestError, "Raise the upload limit of the server or its proxy."),
    (
        "HTTP301 HTTP302 HTTP307 HTTP308",
        errors.ProtocolError,
        "Redirects are not followed. Set `endpoint` to the final address.",
    ),
)


def has_transcript(reply: Reply) -> bool:
    text = reply.body.text("text")
    has_error = reply.body.part("error").text("message") or reply.body.text("error")
    return reply.is_ok and text is not None and not (has_error and not text.strip())


def refusal(reply: Reply, service: Service) -> errors.ProviderError:
    body, inner = reply.body, reply.body.part("error")
    number = inner.number("code") or body.number("code")
    code = inner.text("code") or body.text("code") or (str(number) if number else None)
    # OpenAI keeps adding codes, under the same few types.
    meaning = _MEANINGS.get(code or "") or _MEANINGS.get(inner.text("type") or "")
    code = code or (inner.text("type") if meaning else None)
    request_id = reply.headers.get("x-siliconcloud-trace-id") or reply.headers.get("x-request-id")
    meanings = {code: meaning} if code and meaning else _MEANINGS
    error = errors.classify(meanings, code, words_of(reply), request_id, reply.status)
    if reply.status == 403 and service.forbidden_advice and error.cause == "key":
        return errors.BadRequestError(
            error.message,
            service.forbidden_advice,
            vendor_code=error.vendor_code,
            request_id=request_id,
        )
    if (
        reply.is_ok
        and isinstance(error, errors.ProtocolError)
        and not (inner or body.text("error"))
    ):
        error.message = "The reply holds no transcript"
        error.advice = "Check that `endpoint` is the service's API, and not a web page."
    return error


def words_of(reply: Reply) -> str | None:
    """What the service said was wrong."""
    body = reply.body
    # FastAPI lists each field at fault.
    faults = [
        f"{'.'.join(fault.texts('loc'))}: {fault.text('msg')}".removeprefix(": ")
        for fault in body.parts("detail")
        if fault.text("msg")
    ]
    texts = (
        body.part("error").text("message"),
        *map(body.text, ("message", "error", "detail", "msg")),
        body.part("detail").text("message"),
        body.part("detail", "error").text("message"),
        "; ".join(faults),
    )
    said = next(filter(None, texts), "")
    if said.startswith("<"):  # A gateway's page, of which only the title is worth reading.
        title = re.search(r"<title>([^<]*)</title>", said[:_LONGEST_MESSAGE], re.IGNORECASE)
        return html.unescape(title[1]).strip() if title else None
    if said.startswith('"'):  # A bare JSON string.
        return Message.of_body(b'{"said": %s}' % said.encode()).text("said") or said
    return said[:_LONGEST_MESSAGE] or None
