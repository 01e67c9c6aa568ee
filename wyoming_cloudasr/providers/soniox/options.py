"""What the `soniox` provider declares."""

from ...config.options import Option, Values, header_value
from ...config.providers import Declaration, Price
from ..sockets.endpoint import ENDPOINT_OPTIONS, check_endpoint
from ..translation import check_translation, translation_options
from ..vocabulary import SEND_NAMES

_CODES = (
    "en zh de af ar az be bg bn bs ca cs cy da el es et eu fa fi fr gl gu he hi hr hu id it ja kk "
    "kn ko lt lv mk ml mr ms nl no pa pl pt ro ru sk sl sq sr sv sw ta te th tl tr uk ur vi"
)
CODES = tuple(_CODES.split())
HOSTS = {"us": "stt-rt.soniox.com", "eu": "stt-rt.eu.soniox.com", "jp": "stt-rt.jp.soniox.com"}
MOST_NAMES = 50
_USD_AN_HOUR, _TRANSLATED_USD_AN_HOUR = 0.12, 0.18
_USD_A_NAME = 4 * 4 / 1_000_000  # An assumed 4 tokens a name, at USD 4 a million.
_COMMANDS_A_MINUTE = 20
HOT_WORD_NOTICE = (
    f"Hot words are billed with every command: the first {MOST_NAMES} names, which `send_names` "
    f"sends, add about USD {MOST_NAMES * _USD_A_NAME:.4f} to one that costs 0.0001 without them."
)


def _check(options: Values) -> None:
    check_endpoint(options)
    check_translation(options)


def _price(options: Values) -> Price:
    amount = (_TRANSLATED_USD_AN_HOUR if options["translate_to"] else _USD_AN_HOUR) / 60
    if options["send_names"]:
        amount += MOST_NAMES * _USD_A_NAME * _COMMANDS_A_MINUTE
    return Price(round(amount, 6), "USD", "minute")


DECLARATION = Declaration(
    "soniox",
    "Soniox",
    (
        Option(
            "api_key",
            "secret",
            "A key from the Soniox console.",
            required=True,
            advanced=False,
            variable="SONIOX_API_KEY",
            refine=header_value,
        ),
        Option(
            "region",
            "choice",
            "The region of the key's project: the United States, the European Union or Japan.",
            "us",
            choices=tuple(HOSTS),
            advanced=False,
        ),
        SEND_NAMES,
        Option(
            "model",
            "choice",
            "A real-time model.",
            "stt-rt-v6",
            choices=("stt-rt-v6",),
            custom=True,
            refine=header_value,
        ),
        *translation_options(CODES, CODES),
        Option(
            "language_hints_strict",
            "boolean",
            "Hold it firmly to the language spoken. Otherwise it also hears other languages.",
            False,
            affects_connection=False,
        ),
        Option(
            "speaker_labels",
            "boolean",
            "Have each word labelled with its speaker, which helps to tell background talk.",
            True,
            affects_connection=False,
        ),
        Option(
            "keep_warm",
            "boolean",
            "Hold one idle connection, so that no command waits to connect. It starts no stream.",
            False,
            affects_connection=False,
        ),
        *ENDPOINT_OPTIONS,
    ),
    "https://console.soniox.com",
    _check,
    price=_price,
    languages=CODES,
)
