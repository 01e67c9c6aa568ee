"""Joining sentences, with a space only where the script uses one."""

import re
from collections.abc import Iterable

# Han, kana and their punctuation. Korean is written with spaces.
_UNSPACED = re.compile(
    "[\u3000-\u30ff\u3400-\u9fff\uf900-\ufaff\uff00-\uffef\U00020000-\U0003ffff]"
)

_SPACE_IN_UNSPACED = re.compile(f"(?<={_UNSPACED.pattern}) +(?={_UNSPACED.pattern})")


def is_unspaced(character: str) -> bool:
    return bool(_UNSPACED.match(character))


def close_up(text: str) -> str:
    """Without the spaces that a vendor puts between words of a script that has none."""
    return _SPACE_IN_UNSPACED.sub("", text)


def join_sentences(sentences: Iterable[str]) -> str:
    joined = ""
    for sentence in filter(None, map(str.strip, sentences)):
        if (
            joined
            and sentence[0] not in ",.!?;:"
            and not _UNSPACED.search(joined[-1] + sentence[0])
        ):
            joined += " "
        joined += sentence
    return joined
