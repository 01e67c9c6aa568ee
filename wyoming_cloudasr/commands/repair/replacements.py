"""The user's own corrections."""

import re
from collections.abc import Callable, Iterable

# Scripts from here on are written without spaces, so their words have no boundaries.
_UNSPACED = "\u2e80"
_LETTER = rf"[^\W_{_UNSPACED}-\U0010ffff]"


def _lower(text: str) -> str:
    """Lower case of the same length, which str.lower() does not promise."""
    return "".join(character.lower()[0] for character in text)


class Replacements:
    """Replaces whole words in one pass, the longest first, whatever their case."""

    def __init__(self, pairs: Iterable[str], fold: Callable[[str], str] = str) -> None:
        """Each pair is "heard = meant". `fold` makes texts comparable, and keeps their length."""
        self._fold = fold
        parts = (pair.partition("=") for pair in pairs)
        meant = {_lower(fold(heard)).strip(): new.strip() for heard, _, new in parts}
        listed = sorted(filter(None, meant), key=len, reverse=True)
        self._meant = [meant[heard] for heard in listed]
        self._pattern = re.compile("|".join(f"({_pattern(heard)})" for heard in listed) or "(?!)")

    def apply(self, text: str) -> str:
        folded = _lower(self._fold(text))
        written, position = "", 0
        for found in self._pattern.finditer(folded):
            meant = self._meant[(found.lastindex or 1) - 1]
            if not _is_there(meant, found, folded, self._fold):
                written += text[position : found.start()] + meant
                position = found.end()
        return written + text[position:]


def _pattern(heard: str) -> str:
    before = f"(?<!{_LETTER})" if re.match(_LETTER, heard[0]) else ""
    after = f"(?!{_LETTER})" if re.match(_LETTER, heard[-1]) else ""
    return before + r"\s+".join(map(re.escape, heard.split())) + after


def _is_there(meant: str, found: re.Match[str], folded: str, fold: Callable[[str], str]) -> bool:
    """Whether the text already has the longer form, as "desk lamp" has for "lamp = desk lamp"."""
    whole = _lower(fold(meant))
    start = found.start() - whole.find(found[0])
    return found[0] in whole != found[0] and start >= 0 and folded.startswith(whole, start)
