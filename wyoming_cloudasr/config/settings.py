"""The top-level options."""

import ipaddress
from dataclasses import dataclass
from typing import Any

from .options import Option, matching

Network = ipaddress.IPv4Network | ipaddress.IPv6Network


def _network(text: str) -> Network:
    try:
        return ipaddress.ip_network(text, strict=False)
    except ValueError:
        raise ValueError('must list addresses or networks, such as "192.168.1.0/24".') from None


def _known_format(version: int) -> int:
    if version > 1:
        raise ValueError("is from a later release. Upgrade wyoming-cloudasr.")
    return version


def _replacement(text: str) -> str:
    heard, sign, meant = (part.strip() for part in text.replace("＝", "=").partition("="))
    if not (heard and sign):
        raise ValueError('must list pairs, such as "fire light = Foyer Light".')
    return f"{heard} = {meant}"


def _replacements_from_table(table: dict[str, Any]) -> list[str]:
    for heard, meant in table.items():
        if not isinstance(meant, str) or "=" in heard.replace("＝", "="):
            raise ValueError('must have both sides in quotes: "fire light" = "Foyer Light".')
    return [f"{heard} = {meant}" for heard, meant in table.items()]


language_tag = matching(r"[A-Za-z]{2,3}([-_][A-Za-z0-9]{2,8})*", "a language tag, such as zh-CN")

NAMES = Option("names", "list", "Devices and rooms, besides those Home Assistant sends.", ())

FORM_OPTIONS = (
    Option(
        "language",
        "text",
        "The language to expect when the client names none. Unset, the first provider decides.",
        refine=language_tag,
    ),
    Option(
        "text",
        "choice",
        "`repair` mends commands so that Home Assistant matches them; `verbatim` does not.",
        "repair",
        choices=("repair", "verbatim"),
        advanced=False,
    ),
    Option(
        "early_answer",
        "boolean",
        "Answer once the vendor has closed a sentence, without waiting for `audio-stop`.",
        False,
        advanced=False,
    ),
    Option(
        "early_answer_wait",
        "number",
        "Seconds with nothing new from the vendor before an early answer.",
        0.8,
        minimum=0.1,
        maximum=10,
    ),
)
"""Those that any client may show. Release 0.1's component shows all that it is given."""

MORE_OPTIONS = (
    Option(
        "end_of_turn",
        "choice",
        "Who decides that the person has finished speaking: the `client` or this `server`.",
        "client",
        choices=("client", "server"),
    ),
    Option(
        "patience",
        "choice",
        "How long the server waits for more words when it ends the turn.",
        "normal",
        choices=("quick", "normal", "relaxed"),
    ),
    Option(
        "unprocessed_audio",
        "boolean",
        "Ask two-channel ESPHome satellites for audio with no automatic gain or noise reduction.",
        False,
    ),
    Option("wake_words", "list", "Wake words to take off a command, besides the common ones.", ()),
    Option(
        "replacements",
        "list",
        'Your own corrections: a table of `"heard" = "meant"`, or a list of `"heard = meant"`.',
        (),
        refine=_replacement,
        from_table=_replacements_from_table,
    ),
)
"""Those that a client shows only if it knows them."""

REMOTE_OPTIONS = (*FORM_OPTIONS, *MORE_OPTIONS)
"""Those that Home Assistant may set too."""


def _seconds(key: str, help_text: str, default: float, maximum: float) -> Option:
    return Option(key, "number", help_text, default, minimum=0.1, maximum=maximum)


def _port(key: str, help_text: str) -> Option:
    return Option(key, "integer", help_text, minimum=0, maximum=65535)


OPTIONS = (
    *REMOTE_OPTIONS,
    NAMES,
    _seconds("answer_timeout", "Seconds from `audio-stop` to the answer, at most.", 5, 300),
    _seconds("start_stall", "Seconds without a go-ahead before the next provider starts.", 1, 60),
    _seconds(
        "finish_stall", "Seconds after `audio-stop` before the next provider starts.", 1.5, 300
    ),
    _seconds("max_utterance", "Seconds of audio after which an utterance is answered.", 600, 3600),
    _seconds(
        "max_held_audio",
        "Seconds of audio in memory for all clients, past which long utterances are refused.",
        1800,
        86400,
    ),
    _seconds("idle_timeout", "Seconds that a client may send no whole event.", 60, 86400),
    Option("max_connections", "integer", "Wyoming connections at once.", 256, minimum=1),
    Option(
        "allow",
        "list",
        "Client networks to admit. Unset: loopback, private, link-local, CGNAT and the host's own.",
        refine=_network,
    ),
    _port("control_port", "The control channel's port. Unset: the port after Wyoming's. 0: off."),
    _port("metrics_port", "A port for Prometheus metrics at `/metrics`. Unset or 0: off."),
    Option("version", "integer", "The format of this file.", 1, minimum=1, refine=_known_format),
)


@dataclass(frozen=True)
class Settings:
    """The values in force of the top-level options."""

    language: str | None
    text: str
    early_answer: bool
    early_answer_wait: float
    end_of_turn: str
    patience: str
    unprocessed_audio: bool
    wake_words: list[str]
    replacements: list[str]
    names: list[str]
    answer_timeout: float
    start_stall: float
    finish_stall: float
    max_utterance: float
    max_held_audio: float
    idle_timeout: float
    max_connections: int
    allow: list[Network] | None
    control_port: int | None
    metrics_port: int | None
    version: int
