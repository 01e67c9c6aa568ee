"""What the server says on the control channel. docs/control-protocol.md describes it."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

from .. import __version__
from ..config.options import Option
from ..config.providers import Declaration, Price, ProviderConfig
from ..config.settings import FORM_OPTIONS, MORE_OPTIONS, REMOTE_OPTIONS
from ..errors import CloudAsrError
from ..providers.base import Download
from ..providers.registry import DECLARATIONS, create
from ..recognition.managed import ManagedProvider
from ..recognition.recognizer import Recognizer
from ..recognition.usage import Totals, current_month
from ..text.languages import tags_for
from .state import PushedState

VERSION = 1
FEATURES = ("home", "more_settings", "provider_list", "validate", "last_error", "question")
Json = dict[str, Any]
_OPTION_FIELDS = (
    "key",
    "kind",
    "help",
    "required",
    "default",
    "minimum",
    "maximum",
    "choices",
    "custom",
    "advanced",
    "affects_connection",
)


@dataclass
class ServerCard:
    """How the server presents itself."""

    id: str
    name: str
    program: str
    wyoming_port: int | None = None
    version: str = __version__
    install: str = "package"


def hello(card: ServerCard) -> Json:
    types = [_provider_type(declaration) for declaration in DECLARATIONS.values()]
    return {
        "type": "hello",
        "version": VERSION,
        "features": FEATURES,
        "server": asdict(card),
        # The registry has them best first.
        "provider_types": sorted(types, key=lambda kind: kind["retired"] or not kind["installed"]),
        "settings": _declared(FORM_OPTIONS),
        "more_settings": _declared(MORE_OPTIONS),
    }


def _provider_type(declaration: Declaration) -> Json:
    return {
        "type": declaration.type,
        "title": declaration.title,
        "key_url": declaration.key_url,
        "options": _declared(declaration.all_options),
        "languages": tags_for(declaration.languages),
        "price": _price(declaration.default_price),
        "billed_unit": declaration.billed_unit,
        "retired": declaration.is_retired,
        "installed": declaration.is_installed(),
    }


def _declared(options: Iterable[Option]) -> list[Json]:
    return [_option(option) for option in options if not option.is_path]


def _option(option: Option) -> Json:
    condition = option.only_when and {"key": option.only_when[0], "values": option.only_when[1]}
    return {key: getattr(option, key) for key in _OPTION_FIELDS} | {"only_when": condition}


def status(recognizer: Recognizer, state: PushedState) -> Json:
    last: Json | None = None
    if outcome := recognizer.last:
        last = {"provider": outcome.provider, "latency_ms": round(outcome.latency * 1000)}
        if state.remote.share_transcripts:
            last |= {"heard": outcome.heard, "text": outcome.text}
    last_error = _error(recognizer.last_error)
    if last_error:
        last_error["provider"] = getattr(recognizer.last_error, "provider", None)
    home = state.config.home
    running = {managed.name: managed for managed in recognizer.providers}
    return {
        "type": "status",
        "languages": recognizer.languages,
        "utterances": recognizer.utterances,
        "failures": recognizer.failures,
        "failures_in_a_row": recognizer.failures_in_a_row,
        "last_error": last_error,
        "settings": {o.key: getattr(recognizer.settings, o.key) for o in REMOTE_OPTIONS},
        "home": {
            "names": len(home.names),
            "triggers": len(home.triggers),
            "answers": len(home.answers),
            "custom_sentences": sum(map(len, home.custom_sentences.values())),
            "skipped": home.skipped,
        },
        "last": last,
        "providers": [
            _provider_status(
                config, running.get(config.name), recognizer.ledger.this_month(config.name)
            )
            for config in state.all_providers
        ],
    }


def _provider_status(config: ProviderConfig, managed: ManagedProvider | None, used: Totals) -> Json:
    """`managed` is None for a provider that is switched off."""
    price = config.price
    return {
        "name": config.name,
        "type": config.type,
        "title": config.declaration.title,
        "source": config.source,
        "enabled": managed is not None,
        "state": managed.state if managed else "off",
        "error": _error(managed.health.error) if managed else None,
        "download": _download(managed.provider.download) if managed else None,
        "month": current_month(),
        "audio_seconds": round(used.seconds, 1),
        "calls": used.calls,
        "cost": round(price.cost(used.seconds, used.calls), 4) if price else None,
        **provider_facts(config, managed),
    }


def provider_facts(config: ProviderConfig, managed: ManagedProvider | None = None) -> Json:
    """What follows from a provider's options. Making a provider does no I/O."""
    provider = managed.provider if managed else create(config)
    return {
        "languages": tags_for(provider.codes),
        "price": _price(config.price),
        "billed_unit": config.billed_unit,
    }


def _price(price: Price | None) -> Json | None:
    return asdict(price) if price else None


def _download(download: Download | None) -> Json | None:
    if download is None:
        return None
    return {
        "received_bytes": download.received_bytes,
        "total_bytes": download.total_bytes,
        "error": _error(download.error),
    }


def result(request_id: int | None, error: CloudAsrError | None) -> Json:
    return {"type": "result", "id": request_id, "error": _error(error)}


def _error(error: CloudAsrError | None) -> Json | None:
    if error is None:
        return None
    cause, field = getattr(error, "cause", None), getattr(error, "field", None)
    return {"code": error.code, "cause": cause, "field": field, "message": str(error)}
