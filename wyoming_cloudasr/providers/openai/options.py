"""What the `openai` provider declares."""

from dataclasses import replace

from ...config.options import ConfigError, Option, Values, header_value, matching
from ...config.providers import Declaration, Price
from ...text.languages import code_of
from ..sockets.endpoint import ALLOW_CLEARTEXT, is_loopback
from ..vocabulary import SEND_NAMES
from .address import Address, is_at_home
from .services import SERVICES, WHISPER_CODES, Service


def service_of(options: Values) -> Service:
    """The service that `endpoint` belongs to, else the chosen one."""
    host = options["endpoint"] and Address.parse(options["endpoint"]).host
    known = (service for service in SERVICES.values() if host in service.hosts)
    return next(known, SERVICES[options["service"] or "other"])


def address_of(options: Values) -> Address:
    return Address.parse(options["endpoint"] or service_of(options).hosts[0])


def model_of(options: Values) -> str:
    """Empty if it must be given. whisper.cpp has one model, and reads no name."""
    is_whisper_cpp = options["endpoint"] and address_of(options).is_whisper_cpp
    return str(
        options["model"] or service_of(options).model or ("whisper" if is_whisper_cpp else "")
    )


def _check(options: Values) -> None:
    service = service_of(options)
    if not (options["endpoint"] or service.hosts):
        raise ConfigError(
            "is missing. Give the server's URL, or set `service` to siliconflow, groq or openai.",
            "endpoint",
        )
    if not model_of(options):
        raise ConfigError("is missing. Give the model's name as the server spells it.", "model")
    address = address_of(options)
    if options["service"] not in (None, "other") and service is not SERVICES[options["service"]]:
        raise ConfigError("belongs to another service than `service`. Remove one.", "endpoint")
    if address.host in service.hosts and not options["api_key"]:
        raise ConfigError(f"is missing. Get one at {service.key_url}.", "api_key")
    if address.is_secure or options["allow_cleartext"] or is_loopback(address.host):
        return
    if options["api_key"] or not is_at_home(address.host):
        exposed = "the key" if options["api_key"] else "audio beyond the home network"
        raise ConfigError(
            f"would send {exposed} unencrypted. Use https://, or set allow_cleartext = true.",
            "endpoint",
        )


def _price(options: Values) -> Price | None:
    service = service_of(options)
    # A service's other hosts have price lists of their own.
    if options["endpoint"] and address_of(options).host in service.hosts[1:]:
        return None
    return service.price(model_of(options))


_language_code = matching(r"[a-z]{2,3}", "a list of language codes, such as zh and en")

DECLARATION = Declaration(
    "openai",
    "SiliconFlow, Groq, OpenAI or a compatible server",
    (
        Option(
            "service",
            "choice",
            "Fills in `endpoint` and `model`. Unset: the one that `endpoint` belongs to.",
            choices=tuple(SERVICES),
            advanced=False,
        ),
        Option(
            "api_key",
            "secret",
            "The service's key. A server of your own may need none.",
            advanced=False,
            refine=header_value,
        ),
        Option(
            "endpoint",
            "text",
            "The base URL, such as `http://host:8000/v1`, or the whole URL. Unset: the service's.",
            advanced=False,
            refine=lambda text: str(Address.parse(text)),
        ),
        Option(
            "model",
            "text",
            "The model, as the server spells it. Unset: the service's usual one.",
            advanced=False,
        ),
        replace(SEND_NAMES, only_when=("service", ("groq", "openai", "other"))),
        Option(
            "languages",
            "list",
            "The languages to offer. Unset: those that the model's name implies.",
            refine=lambda tag: _language_code(code_of(tag)),
            affects_connection=False,
        ),
        Option(
            "work_seconds",
            "number",
            "Extra seconds to wait for the answer. Unset: 4 for Groq and OpenAI, else 8.",
            minimum=0,
            maximum=120,
            affects_connection=False,
        ),
        ALLOW_CLEARTEXT,
    ),
    SERVICES["siliconflow"].key_url,
    _check,
    price=_price,
    languages=WHISPER_CODES,
)
