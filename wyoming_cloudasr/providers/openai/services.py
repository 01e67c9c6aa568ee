"""What is known of each service and model: address, fields, languages, price and speed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from ...config.providers import Price

# The languages that OpenAI lists as well supported, and Cantonese.
WHISPER_CODES = tuple(
    "en zh yue af ar az be bg bs ca cs cy da de el es et fa fi fr gl he hi hr hu hy id is it ja "  # noqa: SIM905
    "kk kn ko lt lv mi mk mr ms ne nl no pl pt ro ru sk sl sr sv sw ta th tl tr uk ur vi".split()
)
_CODES_BY_NAME_PART = {
    "sensevoice": ("zh", "yue", "en", "ja", "ko"),
    "telespeech": ("zh", "yue"),
    "paraformer": ("zh", "en"),
    ".en": ("en",),
}


class Fields(Enum):
    """What an upload may hold beside `file` and `model`."""

    NONE = auto()
    PROMPT = auto()
    """`language`, and names in `prompt`."""
    KEYWORDS = auto()
    """`languages[]`, and names in `keywords[]`."""


@dataclass(frozen=True)
class Service:
    """A host of speech models. The defaults are those of a server that we know nothing of."""

    hosts: tuple[str, ...] = ()
    """The usual one comes first."""
    base_path: str = "/v1"
    model: str | None = None
    key_url: str | None = None
    takes_hints: bool = True
    work_seconds: float = 8
    min_billed_seconds: int = 0
    max_speed: float | None = None
    currency: str = "USD"
    minute_prices: Mapping[str, float] = field(default_factory=dict)
    forbidden_advice: str | None = None
    """What a 403 means, where it is not a wrong key."""
    faster_models: tuple[str, ...] = ()
    """What its users turn to when the usual model is slow."""

    def fields(self, model: str) -> Fields:
        if not self.takes_hints:
            return Fields.NONE
        return Fields.KEYWORDS if "gpt-transcribe" in model else Fields.PROMPT

    def price(self, model: str) -> Price | None:
        amount = self.minute_prices.get(model)
        return None if amount is None else Price(amount, self.currency, "minute")


_REGION_ADVICE = (
    "This service refuses some regions, mainland China and Hong Kong among them. "
    "Use another service, or set HTTPS_PROXY."
)
SERVICES = {
    "siliconflow": Service(
        ("api.siliconflow.cn", "api.siliconflow.com"),
        model="FunAudioLLM/SenseVoiceSmall",
        key_url="https://cloud.siliconflow.cn/account/ak",
        takes_hints=False,
        currency="CNY",
        minute_prices={"FunAudioLLM/SenseVoiceSmall": 0, "TeleAI/TeleSpeechASR": 0},
        forbidden_advice="Check real-name verification and the balance in SiliconFlow's console.",
        faster_models=("Qwen/Qwen3-ASR-1.7B", "XingChenAGI/XingChenASR-V3.2"),
    ),
    "groq": Service(
        ("api.groq.com",),
        "/openai/v1",
        "whisper-large-v3-turbo",
        "https://console.groq.com/keys",
        work_seconds=4,
        min_billed_seconds=10,
        max_speed=4,  # Keeps a file's pieces under the free plan's 20 requests a minute.
        minute_prices={"whisper-large-v3-turbo": 0.04 / 60, "whisper-large-v3": 0.111 / 60},
        forbidden_advice=_REGION_ADVICE,
    ),
    "openai": Service(
        ("api.openai.com",),
        model="gpt-transcribe",
        key_url="https://platform.openai.com/api-keys",
        work_seconds=4,
        minute_prices={
            "gpt-transcribe": 0.0045,
            "whisper-1": 0.006,
            "gpt-4o-transcribe": 0.006,
            "gpt-4o-mini-transcribe": 0.003,
        },
        forbidden_advice=_REGION_ADVICE,
    ),
    "other": Service(),
}
RETIRING_OPENAI_MODELS = ("whisper-1", "gpt-4o-transcribe", "gpt-4o-mini-transcribe")


def codes_of(model: str) -> tuple[str, ...]:
    """The model's languages, going by its name."""
    known = (codes for part, codes in _CODES_BY_NAME_PART.items() if part in model.lower())
    return next(known, WHISPER_CODES)


def is_whisper(model: str) -> bool:
    return "whisper" in model.lower()
