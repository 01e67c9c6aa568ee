"""Language tags. Clients use tags (zh-CN); providers use bare codes (zh, yue)."""

import re
from collections.abc import Iterable

# Home Assistant needs an exact match, so each language is advertised with its regions.
_TAGS = {
    "zh": "zh-CN zh-TW",
    "yue": "zh-HK yue",
    "en": "en-US en-GB en-AU en-CA en-IE en-IN en-NZ en-SG en-ZA",
    "de": "de-DE de-AT de-CH",
    "es": "es-ES es-MX es-US",
    "fr": "fr-FR fr-CA",
    "nl": "nl-NL nl-BE",
    "pt": "pt-PT pt-BR",
    "no": "nb-NO no",
    "tl": "fil-PH tl",
}
_ONE_REGION = (
    "ar-SA bg-BG cs-CZ da-DK el-GR fi-FI hi-IN hr-HR hu-HU id-ID it-IT ja-JP ko-KR ms-MY pl-PL "
    "ro-RO ru-RU sk-SK sv-SE th-TH tr-TR uk-UA vi-VN"
)
_TAGS |= {tag[:2]: tag for tag in _ONE_REGION.split()}
_ALIASES = {"cn": "zh", "cmn": "zh", "zho": "zh", "eng": "en", "nb": "no", "fil": "tl"}
# What clients send to leave the language open. `und` and `mul` are ISO 639's words for it.
_AUTOMATIC = re.compile(
    r"auto(matic)?([-_ ]?detect)?|detect|default|any|none|null|unknown|und|mul|multi(lingual)?|\*|"
)
# Whisper's API takes a language's English name, and some libraries use ISO 639-2.
_OTHER_NAMES = {
    "zh": "chinese mandarin chi 中文 汉语 普通话",
    "yue": "cantonese 粤语",
    "en": "english eng 英文 英语",
    "ar": "arabic ara",
    "bg": "bulgarian bul",
    "cs": "czech ces cze",
    "da": "danish dan",
    "de": "german deu ger",
    "el": "greek ell gre",
    "es": "spanish spa",
    "fi": "finnish fin",
    "fr": "french fra fre",
    "hi": "hindi hin",
    "hr": "croatian hrv",
    "hu": "hungarian hun",
    "id": "indonesian ind",
    "it": "italian ita",
    "ja": "japanese jpn",
    "ko": "korean kor",
    "ms": "malay msa may",
    "nl": "dutch nld dut",
    "no": "norwegian nor nob",
    "pl": "polish pol",
    "pt": "portuguese por",
    "ro": "romanian ron rum",
    "ru": "russian rus",
    "sk": "slovak slk slo",
    "sv": "swedish swe",
    "th": "thai tha",
    "tl": "tagalog filipino tgl",
    "tr": "turkish tur",
    "uk": "ukrainian ukr",
    "vi": "vietnamese vie",
}
_CODE_BY_NAME = {name: code for code, names in _OTHER_NAMES.items() for name in names.split()}
_SCRIPTS = (
    ("ja", "[\u3040-\u30ff]"),
    ("ko", "[\uac00-\ud7a3]"),
    ("zh", "[\u4e00-\u9fff]"),
    ("ru", "[\u0400-\u04ff]"),
    ("en", "[A-Za-z]"),
)


def requested_tag(given: str | None) -> str | None:
    """The tag that a client means, or None if it leaves the language open."""
    text = (given or "").strip().lower()
    if _AUTOMATIC.fullmatch(text):
        return None
    # A POSIX locale, such as en_US.UTF-8, adds an encoding.
    text = re.sub(r"(?<=\w)[.@][\w.@-]*$", "", text)
    return normalize(_CODE_BY_NAME.get(text, text))


def normalize(tag: str) -> str:
    """One spelling for a tag: `zh`, `zh_cn` and `zh-Hans` all give `zh-CN`."""
    first, *rest = re.split(r"[-_]", tag.strip().lower())
    if first == "yue" or "yue" in rest:
        return "yue"
    if _ALIASES.get(first, first) != "zh":
        return "-".join(
            [first, *(part.upper() if len(part) == 2 else part.title() for part in rest)]
        )
    if "hk" in rest or "mo" in rest:
        return "zh-HK"
    return "zh-TW" if "hant" in rest or ("tw" in rest and "hans" not in rest) else "zh-CN"


def code_of(tag: str) -> str:
    """The spoken language that a tag stands for."""
    tag = normalize(tag)
    first = "yue" if tag == "zh-HK" else tag.partition("-")[0]
    return _ALIASES.get(first, first)


def closest_tag(tag: str, known: Iterable[str]) -> str | None:
    """The `known` tag of the same language: with the same region or script, or else with none."""
    code, parts = code_of(tag), set(normalize(tag).split("-")[1:])
    alike = {it: set(it.split("-")[1:]) for it in known if code_of(it) == code}
    return max(alike, key=lambda it: (len(alike[it] & parts), -len(alike[it])), default=None)


def tags_for(codes: Iterable[str]) -> list[str]:
    """The tags to advertise. Never a bare `zh`: it turns off local intents for an LLM agent."""
    return list(dict.fromkeys(tag for code in codes for tag in _TAGS.get(code, code).split()))


def guess_code(text: str) -> str | None:
    """The likeliest language by script alone, for when nobody named one."""
    return next((code for code, pattern in _SCRIPTS if re.search(pattern, text)), None)


def is_traditional(character: str) -> bool:
    """Whether Taiwan's standard character set has it, and mainland China's does not."""
    return not character.encode("gb2312", "ignore") and bool(character.encode("big5", "ignore"))
