"""Which providers get an utterance, and in what order."""

from collections.abc import Sequence

from ..errors import printable
from ..text.languages import code_of, guess_code, tags_for
from .errors import RecognitionError
from .slot import Slot


def route(slots: Sequence[Slot], language: str | None, name: str | None) -> list[Slot]:
    """Never empty. Resting providers come last, so that they are tried when no other is left."""
    if not slots:
        raise RecognitionError(
            "no_provider",
            "No provider is set up. Add one in Home Assistant or in the config file, "
            "or set DASHSCOPE_API_KEY.",
        )
    if name:
        slots = _named(slots, name)
    fitting = _with_language(slots, language)
    if not (funded := [slot for slot in fitting if slot.has_room]):
        raise capped_error(fitting)
    return sorted(funded, key=lambda slot: slot.health.is_resting)


def capped_error(slots: Sequence[Slot]) -> RecognitionError:
    return RecognitionError(
        "capped",
        f"The monthly cap is reached for {', '.join(slot.name for slot in slots)}. "
        "Raise `monthly_minutes` or `monthly_calls`, or add another provider.",
    )


def advertised_tags(slots: Sequence[Slot]) -> list[str]:
    return tags_for(code for slot in slots for code in slot.provider.codes)


def answer_language(slot: Slot, requested: str | None, text: str) -> str | None:
    provider = slot.provider
    if requested and provider.translate_to in (None, code_of(requested)):
        return requested
    code = guess_code(text)
    codes = [code] if code and code in provider.codes else provider.codes[:1]
    return next(iter(tags_for(codes)), None)


def _named(slots: Sequence[Slot], name: str) -> list[Slot]:
    named = [slot for slot in slots if slot.name == name]
    if not (named := named or [slot for slot in slots if slot.name.lower() == name.lower()]):
        raise RecognitionError(
            "unknown_provider",
            f"No provider is named {printable(name, 64)}. "
            f"Use one of: {', '.join(slot.name for slot in slots)}.",
        )
    return named


def _with_language(slots: Sequence[Slot], language: str | None) -> list[Slot]:
    if language is None:
        # Keep to the first provider's main language: an English backup makes nonsense of Mandarin.
        main = slots[0].provider.codes[:1]
        return [slot for slot in slots if all(map(slot.provider.answers_in, main))]
    code = code_of(language)
    fitting = [slot for slot in slots if slot.provider.answers_in(code)]
    # Failing that, the client may have named the language spoken to a translator.
    fitting = fitting or [slot for slot in slots if code in slot.provider.spoken_codes]
    if not fitting:
        raise RecognitionError(
            "unsupported_language",
            f"No provider has the language {printable(language, 32)}. Add one that has, "
            f"or use: {', '.join(advertised_tags(slots))}.",
        )
    return fitting
