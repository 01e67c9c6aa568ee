"""What the `volcengine` provider declares."""

from ...config.options import ConfigError, Option, Values, header_value
from ...config.providers import Declaration, Price
from ..sockets.endpoint import ENDPOINT_OPTIONS, check_endpoint
from ..vocabulary import SEND_NAMES, VOCABULARY_ID

CODES = ("zh", "en", "yue")
COMMAND_SILENCE_MS = 500
LEAST_SILENCE_MS, MOST_SILENCE_MS = 300, 5000
_YUAN_AN_HOUR = {"seedasr": 1.0, "bigasr": 4.5}


def _check(options: Values) -> None:
    check_endpoint(options)
    old_keys = [key for key in ("app_id", "access_token") if options[key]]
    if options["api_key"] and old_keys:
        raise ConfigError("is set as well as `api_key`. Keep one way to sign in.", old_keys[0])
    if not options["api_key"] and not old_keys:
        raise ConfigError(
            "is missing. Get one in the Doubao speech console, or set `app_id` and `access_token`.",
            "api_key",
        )
    if len(old_keys) == 1:
        missing = "access_token" if options["app_id"] else "app_id"
        raise ConfigError(f"is missing. It goes with `{old_keys[0]}`.", missing)


def _price(options: Values) -> Price | None:
    if options["billing"] == "concurrent":
        return None
    return Price(_YUAN_AN_HOUR[options["model"]] / 60, "CNY", "minute")


def _flag(key: str, help_text: str) -> Option:
    return Option(key, "boolean", help_text, affects_connection=False)


DECLARATION = Declaration(
    "volcengine",
    "Volcengine Doubao",
    (
        Option(
            "api_key",
            "secret",
            "The key from the Doubao speech console. An Ark key does not work.",
            advanced=False,
            variable="VOLCENGINE_API_KEY",
            refine=header_value,
        ),
        Option(
            "app_id",
            "text",
            "The old console's APP ID, with `access_token` in place of `api_key`.",
            variable="VOLCENGINE_APP_ID",
            refine=header_value,
        ),
        Option(
            "access_token",
            "secret",
            "The old console's Access Token, not its Secret Key.",
            variable="VOLCENGINE_ACCESS_TOKEN",
            refine=header_value,
        ),
        Option(
            "model",
            "choice",
            "seedasr is model 2.0, and bigasr is 1.0. Each is activated separately.",
            "seedasr",
            choices=tuple(_YUAN_AN_HOUR),
        ),
        Option(
            "billing",
            "choice",
            "How the service was bought: by the hour, or by concurrent streams.",
            "duration",
            choices=("duration", "concurrent"),
        ),
        SEND_NAMES,
        VOCABULARY_ID,
        Option(
            "correct_table_id",
            "text",
            "A replacement table of your own at the vendor.",
            refine=header_value,
        ),
        Option(
            "end_window_size",
            "integer",
            "Milliseconds of silence that close a sentence, "
            f"kept within the vendor's {LEAST_SILENCE_MS} to {MOST_SILENCE_MS}. "
            f"Unset: {COMMAND_SILENCE_MS} for commands, 800 for files.",
            minimum=200,
            maximum=10000,
            affects_connection=False,
        ),
        _flag("enable_nonstream", "Hear each sentence again with the better model. Slower."),
        _flag("enable_itn", "Write numbers as digits. Unset: on."),
        _flag("enable_punc", "Add punctuation. Unset: on."),
        _flag("enable_ddc", "Drop fillers."),
        Option(
            "output_zh_variant",
            "choice",
            "Write traditional characters: in general, or as in Taiwan or Hong Kong.",
            choices=("traditional", "tw", "hk"),
            affects_connection=False,
        ),
        *ENDPOINT_OPTIONS,
    ),
    "https://console.volcengine.com/speech/",
    _check,
    credential_sets=(("api_key",), ("app_id", "access_token")),
    price=_price,
    languages=CODES,
)
