"""The shapes of the control channel's messages. See docs/control-protocol.md."""

from typing import Any, Final, NotRequired, TypedDict

PROVIDER_STATES: Final = ("ok", "resting", "credentials", "billing", "capped")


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


class ProviderType(TypedDict):
    type: str
    title: str
    key_url: str | None
    options: list[Option]


class Server(TypedDict):
    id: str
    name: str
    program: str
    version: str


class Hello(TypedDict):
    server: Server
    provider_types: list[ProviderType]
    settings: list[Option]


class Error(TypedDict):
    code: str
    cause: str | None
    field: str | None
    message: str


class Provider(TypedDict):
    name: str
    type: str
    source: str
    state: str
    error: Error | None
    month: str
    audio_seconds: float
    calls: int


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
