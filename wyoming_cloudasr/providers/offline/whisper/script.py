"""Whisper has one code for Chinese, and writes simplified or traditional characters at will."""

import functools
import re

from opencc import OpenCC

_converter = functools.cache(OpenCC)
_NARROW_MARK = re.compile(r"(?<=[\u4e00-\u9fff])([,?!]) ?")
_WIDE_MARKS = {",": "，", "?": "？", "!": "！"}


def in_script(text: str, is_traditional: bool) -> str:
    """`text`, whatever it mixes, as mainland China or Taiwan writes it."""
    text = _NARROW_MARK.sub(lambda found: _WIDE_MARKS[found[1]], text)
    # Going by way of Taiwan's forms also settles 著 and 着, which depend on the word.
    taiwan = _converter("s2tw").convert(_converter("t2s").convert(text))
    if is_traditional:
        return str(taiwan.replace("臺", "台"))  # OpenCC prefers the formal 臺 to the everyday one.
    return str(_converter("tw2s").convert(taiwan))
