"""Removes what engines write besides the words: reasoning, emoji, and tags such as [breath]."""

import re

_SOUNDS = (
    "applause|background(?: noise| music)?|bgm|blank[ _]audio|breath(?:s|es|ing)?|clears throat"
    "|cough(?:s|ing)?|cry(?:ing)?|inaudible|laugh(?:s|ter|ing)?|music(?: playing)?|no[ _]?speech"
    "|noise|pause|sighs?|sil|silence|sneezes?|speech|static|unintelligible|unk"
    "|音[乐樂]|掌[声聲]|笑[声聲]?|咳嗽[声聲]?|噪[音声聲]|呼吸[声聲]?|[静靜]音"
)
_EMOJI = "\U0001f000-\U0001faff\u2600-\u27bf\u2b50\u2b55\u231a\u231b\u23e9-\u23fa"
_THOUGHT = "(?:think(?:ing)?|thought|reasoning|analysis)"
_REASONING_START = re.compile(rf"[<\[◁]{_THOUGHT}[>\]▷]|<\|channel\|?>", re.IGNORECASE)
# The start is often missing, since the server's template wrote it and not the model.
_REASONING_END = re.compile(
    rf"[<\[◁]/{_THOUGHT}[>\]▷]|<channel\|>|<\|channel\|>final<\|message\|>", re.IGNORECASE
)
_WRAPPERS = (
    r"(?:language [a-z ,]{1,40}\s?)?<asr_text>"
    r"|</?(?:asr_text|transcript(?:ion)?|answer|s|[be]os|(?:start|end)_of_turn)>|<\w{1,20}\|>"
    r"|\[[\d:.,]{4,12}s? ?--?> ?[\d:.,]{4,12}s?\]|```(?:[a-z]{1,10}\n)?"
)
# Round brackets are also part of names, such as "Speaker (Music)", so they must stand alone.
_PIECE = (
    rf"{_WRAPPERS}|<\|[^<>|]{{0,40}}\|>|[\[<【] ?/?(?:{_SOUNDS}) ?[\]>】]"
    rf"|(?<!\w)(?<!\w )[(（*](?:{_SOUNDS})[)）*]|[{_EMOJI}][\ufe0f\u200d]*"
)
_MARKUP = re.compile(rf" ?(?:(?:{_PIECE}) ?)+", re.IGNORECASE)


def strip_markup(text: str) -> str:
    """Return the words alone. With a tag or an emoji in it, a command matches no intent."""
    text = _REASONING_START.split(_REASONING_END.split(text)[-1])[0]

    def gap(found: re.Match[str]) -> str:
        before, after = text[found.start() - 1 : found.start()], text[found.end() : found.end() + 1]
        is_spaced = " " in found[0] or (before + after).isascii()
        return " " if before and after.isalnum() and is_spaced else ""

    return " ".join(_MARKUP.sub(gap, text).split())


def ends_in_reasoning(text: str) -> bool:
    """Whether a model was stopped while it reasoned, and so never gave its answer."""
    return bool(_REASONING_START.search(_REASONING_END.split(text)[-1]))
