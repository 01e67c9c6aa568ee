"""The shapes of the control channel's messages. See docs/control-protocol.md.

A key that is `NotRequired` is missing from what release 0.1 of the server sends.
"""

from enum import StrEnum
from typing import Any, NotRequired, TypedDict


class Feature(StrEnum):
    """What a server may offer in `hello`. It refuses the keys of a feature that it lacks."""

    HOME = "home"
    MORE_SETTINGS = "more_settings"
    PROVIDER_LIST = "provider_list"
    VALIDATE = "validate"
    LAST_ERROR = "last_error"
    QUESTION = "question"


class Condition(TypedDict):
    key: str
    values: list[str]


class Price(TypedDict):
    amount: float
    currency: str | None
    unit: str


class Option(TypedDict):
    key: str
    kind: str
    required: bool
    default: Any
    minimum: float | None
    maximum: float | None
    choices: list[str]
    custom: bool
    advanced: bool
    only_when: NotRequired[Condition | None]
    affects_connection: NotRequired[bool]


class ProviderType(TypedDict):
    type: str
    title: str
    key_url: str | None
    options: list[Option]
    languages: NotRequired[list[str]]
    price: NotRequired[Price | None]
    billed_unit: NotRequired[str]
    retired: NotRequired[bool]
    installed: NotRequired[bool]


class Server(TypedDict):
    id: str
    name: str
    program: str
    version: str
    install: NotRequired[str]


class Hello(TypedDict):
    server: Server
    provider_types: list[ProviderType]
    settings: list[Option]
    features: NotRequired[list[str]]
    more_settings: NotRequired[list[Option]]


class Error(TypedDict):
    code: str
    cause: str | None
    field: str | None
    message: str


class Download(TypedDict):
    received_bytes: int
    total_bytes: int
    error: Error | None


class Provider(TypedDict):
    name: str
    type: str
    source: str
    state: str
    error: Error | None
    month: str
    audio_seconds: float
    calls: int
    price: NotRequired[Price | None]
    cost: NotRequired[float | None]
    download: NotRequired[Download | None]


class LastUtterance(TypedDict):
    provider: str
    latency_ms: float
    heard: NotRequired[str]
    text: NotRequired[str]


class Status(TypedDict):
    languages: list[str]
    utterances: int
    failures: int
    settings: dict[str, Any]
    last: LastUtterance | None
    providers: list[Provider]
    failures_in_a_row: NotRequired[int]
    last_error: NotRequired[Error | None]
