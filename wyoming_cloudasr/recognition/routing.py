"""Which providers get an utterance, and in what order."""

import time
from collections.abc import Sequence

from ..errors import printable
from ..text.languages import code_of, guess_code, tags_for
from .decisions.health import resting_last
from .errors import CappedError, RecognitionError
from .managed import ManagedProvider

CHINESE_ADVICE = (
    "Add a cloud vendor with its key (or set DASHSCOPE_API_KEY), or, with no key, add the "
    'embedded engine with a Mandarin model: type = "offline" and model = "sensevoice"'
)
_LANGUAGE_ADVICE = (
    "Add one that has it. With no key, the embedded engine has 99 languages: "
    'type = "offline" and model = "whisper-base"'
)


def route(
    providers: Sequence[ManagedProvider], language: str | None, name: str | None
) -> list[ManagedProvider]:
    """Never empty. Resting providers come last, so that they are tried when no other is left."""
    if not providers:
        raise RecognitionError(
            "no_provider",
            "No provider is set up and switched on. Add one in Home Assistant or the config file, "
            'or set DASHSCOPE_API_KEY. For Chinese with no key, add type = "offline" with '
            'model = "sensevoice".',
        )
    if name:
        providers = _named(providers, name)
    fitting = _with_language(providers, language)
    if not (funded := [managed for managed in fitting if managed.caps.has_room]):
        raise CappedError([managed.name for managed in fitting])
    order = resting_last({managed.name: managed.health for managed in funded}, time.monotonic())
    funded.sort(key=lambda managed: order.index(managed.name))
    if all(managed.provider.options["pass_on_empty"] for managed in funded):
        # Speech that would be passed on to a capped provider is an error, and not "no speech".
        return [*funded, *(managed for managed in fitting if managed not in funded)]
    return funded


def advertised_tags(providers: Sequence[ManagedProvider]) -> list[str]:
    return tags_for(code for managed in providers for code in managed.provider.codes)


def answer_language(managed: ManagedProvider, requested: str | None, text: str) -> str | None:
    provider = managed.provider
    if requested and provider.translate_to in (None, code_of(requested)):
        return requested
    code = guess_code(text)
    codes = [code] if code and code in provider.codes else provider.codes[:1]
    return next(iter(tags_for(codes)), None)


def _named(providers: Sequence[ManagedProvider], name: str) -> list[ManagedProvider]:
    named = [managed for managed in providers if managed.name == name]
    if not (
        named := named or [managed for managed in providers if managed.name.lower() == name.lower()]
    ):
        raise RecognitionError(
            "unknown_provider",
            f"No provider is named {printable(name, 64)}. "
            f"Use one of: {', '.join(managed.name for managed in providers)}.",
        )
    return named


def _with_language(
    providers: Sequence[ManagedProvider], language: str | None
) -> list[ManagedProvider]:
    if language is None:
        # Keep to the first provider's main language: an English backup makes nonsense of Mandarin.
        main = providers[0].provider.codes[:1]
        return [
            managed
            for managed in providers
            if all(map(managed.provider.answers_in, main))
            and (managed.provider.detects_language or list(managed.provider.codes[:1]) == [*main])
        ]
    code = code_of(language)
    fitting = [managed for managed in providers if managed.provider.answers_in(code)]
    # Failing that, the client may have named the language spoken to a translator.
    fitting = fitting or [managed for managed in providers if code in managed.provider.spoken_codes]
    if not fitting:
        advice = CHINESE_ADVICE if code == "zh" else _LANGUAGE_ADVICE
        raise RecognitionError(
            "unsupported_language",
            f"No provider has the language {printable(language, 32)}. {advice}. "
            f"The languages here are: {', '.join(advertised_tags(providers))}.",
        )
    return fitting
