"""Writes the repaired text."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from .command import FILLER, Token
from .vocabulary import Role

_WIDE = re.compile("[０-９Ａ-Ｚａ-ｚ％]|(?<=[0-9０-９])[．：](?=[0-9０-９])")
_DEGREES = re.compile(
    r"(?<=[\d零一二两兩三四五六七八九十])\s*(?:℃|° ?[Cc](?![A-Za-z])|°(?! ?[Ff]))"
)
_QUOTES = "“”\"「」『』《》‘’'"
_QUOTE = re.compile(f"[{_QUOTES}]")
# Not 、 which lists several things, and no mark that could be a sign or a range.
_SEPARATORS = re.compile(rf"[\s，,。.．！!？?；;：:…—～~{_QUOTES}]")
_TWO_NUMERALS = re.compile(r"[\d零〇幺一二两兩三四五六七八九十百千点點]{2}")
_LATIN_WORDS = re.compile("[0-9]?[A-Za-z]{2}")
_USUAL_FORMS = {"度": "度", "百 分 之 百": "100%", "百 分 百": "100%"}


def tidy(text: str, *, chinese: bool) -> str:
    """Usual widths and degree signs, which change no word."""
    text = _WIDE.sub(lambda wide: chr(ord(wide[0]) - 0xFEE0), text)
    return _DEGREES.sub("度", text) if chinese else text


def write_prose(text: str, names: Iterable[tuple[int, int, str]], *, chinese: bool) -> str:
    """`text` tidied around its names, which are given as (start, end, spelling)."""
    written, position = "", 0
    for start, end, name in sorted(names, key=lambda found: (found[0], -found[1])):
        if start >= position:
            written += tidy(text[position:start], chinese=chinese) + name
            position = end
    return written + tidy(text[position:], chinese=chinese)


def write_command(
    heard: str, text: str, tokens: Sequence[Token], kept: Sequence[Token], *, chinese: bool
) -> str:
    """The `kept` ones of a command's `tokens`. `text` is `heard` in the wanted script."""
    gaps = {after: text[before.end : after.start] for before, after in pairwise(tokens)}
    # Punctuation between two orders stays, for the LLM agent that will get them.
    orders = sum(
        token.role is Role.ACTION and before.role is not Role.ACTION
        for before, token in pairwise(kept)
    ) + (kept[0].role is Role.ACTION)
    written = _QUOTE.sub("", text[: tokens[0].start]) if kept[0] is tokens[0] else ""
    word = ""
    for before, token in zip([None, *kept], kept, strict=False):
        previous, word = word, _write_token(token, heard, text, chinese=chinese)
        if before is not None:
            dropped = [it for it in tokens if before.end <= it.start < token.start]
            gap = max((gaps[it] for it in (*dropped, token)), key=len)
            if not chinese:
                written += " " if dropped else (_QUOTE.sub("", gap) or " ") if gap else ""
            elif _TWO_NUMERALS.match(previous[-1] + word[0]) and not word.startswith("百分"):
                written += gap or (" " if dropped else "")
            elif orders > 1 or before.role in FILLER or token.role in FILLER:
                written += gap
            else:
                written += _SEPARATORS.sub("", gap) or (_space(previous, word) if gap else "")
        written += word
    return written + _QUOTE.sub("", text[tokens[-1].end :]).rstrip("~～")


def _write_token(token: Token, heard: str, text: str, *, chinese: bool) -> str:
    if token.match:
        said = heard[token.start : token.end]
        return said if said.lower() == token.match.name.lower() else token.match.name
    word = tidy(text[token.start : token.end], chinese=chinese)
    if not chinese:
        return "°" if token.key in ("度", "℉") and not word.isalpha() else word
    if token.role is Role.FREE_TEXT:
        return word
    if token.key in _USUAL_FORMS:
        return _USUAL_FORMS[token.key]
    return word if token.role is Role.NUMBER else _SEPARATORS.sub("", word)


def _space(before: str, after: str) -> str:
    return " " if _LATIN_WORDS.match(before[-1] + after[:2]) else ""
