"""What the `deepgram` provider declares."""

import re

from ...config.options import Option, Values, header_value
from ...config.providers import Declaration, Price
from ..job import Request
from ..sockets.endpoint import ENDPOINT_OPTIONS, check_endpoint
from ..translation import language_option
from ..vocabulary import SEND_NAMES
from .languages import CODES

HOSTS = {
    "global": "api.deepgram.com",
    **{region: f"api.{region}.deepgram.com" for region in ("us", "eu", "au", "in")},
}
_COMMAND_SILENCE_MS, _RECORDING_SILENCE_MS = 500, 800
_TURN_SILENCE_MS = 1500
"""Later than the server's looks, since a request right after a final may get no reply."""
# In USD a minute.
_ONE_LANGUAGE, _MIXED_LANGUAGES, _HOT_WORDS, _SPEAKER_LABELS = 0.0077, 0.0092, 0.0013, 0.002


def is_nova_3(options: Values) -> bool:
    return bool(options["model"].startswith("nova-3"))


def usual_silence_ms(request: Request) -> int:
    if not request.is_command:
        return _RECORDING_SILENCE_MS
    return _TURN_SILENCE_MS if request.needs_partials else _COMMAND_SILENCE_MS


def _key(text: str) -> str:
    """The vendor's examples put the word Token before the key."""
    return header_value(re.sub(r"^token\s+", "", text.strip("\"'“”‘’"), flags=re.IGNORECASE))


def _model(text: str) -> str:
    if text.lower().startswith("flux"):
        raise ValueError("cannot be a Flux model, which has another protocol. Use nova-3.")
    return header_value(text)


def _price(options: Values) -> Price | None:
    if not is_nova_3(options):
        return None
    amount = _MIXED_LANGUAGES if options["source_language"] == "auto" else _ONE_LANGUAGE
    amount += _HOT_WORDS * options["send_names"] + _SPEAKER_LABELS * options["speaker_labels"]
    return Price(round(amount, 6), "USD", "minute")


def _flag(key: str, help_text: str, default: bool = False) -> Option:
    return Option(key, "boolean", help_text, default, affects_connection=False)


DECLARATION = Declaration(
    "deepgram",
    "Deepgram",
    (
        Option(
            "api_key",
            "secret",
            "A key from the Deepgram console.",
            required=True,
            advanced=False,
            variable="DEEPGRAM_API_KEY",
            refine=_key,
        ),
        Option(
            "region",
            "choice",
            "Where the audio is worked on. A key works in all of them.",
            "global",
            choices=tuple(HOSTS),
            advanced=False,
        ),
        SEND_NAMES,
        Option(
            "model",
            "choice",
            "A Nova model.",
            "nova-3",
            choices=("nova-3",),
            custom=True,
            refine=_model,
        ),
        language_option(
            "source_language",
            "The language spoken. Unset: the client's, or else English. "
            "`auto` hears ten languages, without Chinese, and costs more.",
            ("auto", *CODES),
        ),
        _flag("mip_opt_out", "Forbid Deepgram to keep your audio and to train on it.", True),
        Option(
            "speaker_labels",
            "boolean",
            "Have each word labelled with its speaker, which helps to tell background talk. "
            f"It adds USD {_SPEAKER_LABELS} a minute.",
            False,
        ),
        Option(
            "endpointing",
            "integer",
            "Milliseconds of silence that close a sentence. "
            f"Unset: {_COMMAND_SILENCE_MS} for commands, {_TURN_SILENCE_MS} when the server "
            f"ends the turn, {_RECORDING_SILENCE_MS} for files.",
            minimum=10,
            maximum=10000,
            affects_connection=False,
        ),
        _flag("punctuate", "Add punctuation and capitals.", True),
        _flag("numerals", "Write numbers as digits, in the languages that have this."),
        _flag("smart_format", "Also format dates, times and amounts."),
        *ENDPOINT_OPTIONS,
    ),
    "https://console.deepgram.com",
    check_endpoint,
    price=_price,
    languages=CODES,
)
