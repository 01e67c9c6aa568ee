"""The options of the providers that translate."""

from collections.abc import Sequence

from ..config.options import ConfigError, Kind, Option, Values
from ..text.languages import code_of


def language_option(
    key: str, help_text: str, codes: Sequence[str], kind: Kind = "choice"
) -> Option:
    """Takes any spelling of a language (`zh-CN`, `cn`) and keeps its bare code."""

    def refine(tag: str) -> str:
        if (code := code_of(tag)) not in codes:
            raise ValueError(f"must be one of {', '.join(codes)}.")
        return code

    return Option(key, kind, help_text, choices=tuple(codes), custom=True, refine=refine)


def translation_options(sources: Sequence[str], targets: Sequence[str]) -> tuple[Option, Option]:
    return (
        language_option("translate_to", "Answer with a translation into this language.", targets),
        language_option(
            "source_language",
            "The language spoken. Unset: the client's, or detected when translating.",
            ("auto", *sources),
        ),
    )


def check_translation(options: Values, transcription_key: str | None = None) -> None:
    if options["translate_to"] and options["translate_to"] == options["source_language"]:
        raise ConfigError("is the language spoken. Remove it, or pick another.", "translate_to")
    if transcription_key and not options[transcription_key] and not options["translate_to"]:
        raise ConfigError("can be false only with `translate_to`.", transcription_key)


def own_or_all(options: Values, codes: Sequence[str]) -> Sequence[str]:
    """A provider that is set to one spoken language understands no other."""
    own = options["source_language"]
    return codes if own in (None, "auto") else [own]
