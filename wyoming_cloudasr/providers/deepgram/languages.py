"""Nova-3's languages, and the vendor's tags for them."""

_CODES = (
    "en zh yue af ar as be bg bn bs ca cs da de el es et fa fi fr gu he hi hr hu hy id it ja ka kk "
    "kn ko lt lv mk mn mr ms ne nl no pa pl ps pt ro ru sk sl sr sv ta te th tl tr uk ur vi"
)
CODES = tuple(_CODES.split())
MIXED_CODES = ("en", "es", "fr", "de", "hi", "ru", "pt", "ja", "it", "nl")
"""Those that `multi` is known to hear."""
# The vendor refuses any other region, such as de-DE or en-CA.
_REGIONAL = "zh-TW de-CH nl-BE fr-CA pt-BR pt-PT es-419 en-US en-GB en-AU en-IN en-NZ"


def vendor_tag(code: str, requested_tag: str | None) -> str:
    if requested_tag in _REGIONAL.split() and requested_tag.startswith(f"{code}-"):
        return requested_tag
    return "zh-HK" if code == "yue" else code
