"""How much of a command's reading is safe to act on. Doing nothing beats a wrong action."""

from collections.abc import Sequence

from .command import FILLER, Token
from .names import Match
from .units import Unit
from .vocabulary import SWITCHING_VERBS, VERB_CHARACTERS, Role

# A name this long is not said by chance. Alone, it starts a scene or a script.
_DISTINCTIVE = 4
_ABOUT_DEVICES = Role.ACTION | Role.STATE
_ABOUT_SOMETHING = _ABOUT_DEVICES | Role.TOPIC | Role.VAGUE


def names_are_plausible(tokens: Sequence[Token], units: Sequence[Unit]) -> bool:
    """Whether the words around each name that only sounds right show that a name was meant."""
    return all(
        _is_plausible(token.match, tokens, units)
        for token in tokens
        if token.match and token.match.swapped
    )


def _is_plausible(match: Match, tokens: Sequence[Token], units: Sequence[Unit]) -> bool:
    length = match.stop - match.first
    if length >= _DISTINCTIVE and not any(units[at].key in VERB_CHARACTERS for at in match.swapped):
        return True
    if length > 2:
        return _has(tokens, _ABOUT_SOMETHING)
    if len(match.swapped) < length:
        # 烟台的温度 asks about a city, not about the 阳台.
        return _has(tokens, _ABOUT_DEVICES if match.distance else _ABOUT_DEVICES | Role.TOPIC)
    # With no character right, 关 is not enough: 关注我 is not 关主卧.
    clear = [token for token in tokens if token.end - token.start > 1]
    return length == 2 and not match.distance and _has(clear, _ABOUT_DEVICES | Role.TOPIC)


def is_about_something(tokens: Sequence[Token]) -> bool:
    """Whether there is a verb, a setting, a question or a distinctive name."""
    return _has(tokens, _ABOUT_SOMETHING | Role.QUESTION) or any(
        token.match and token.match.stop - token.match.first >= _DISTINCTIVE for token in tokens
    )


def without_fillers(tokens: Sequence[Token], text: str) -> Sequence[Token]:
    """The tokens that carry the command; all of them if its fillers may mean something."""
    if not _has(tokens, Role.NAME):
        return tokens
    kept = [token for token in tokens if token.role not in FILLER]
    kept = [token for at, token in enumerate(kept) if not _is_softener(kept, at)]
    if _has(tokens, Role.REQUEST):
        is_polite = kept[-1].key == "吗" and _has(kept, Role.ACTION)
        return kept[:-1] if is_polite else kept
    # 你把灯关了啊？ asks whether it was done, and would be an order without its 你 and 啊.
    is_past = any(token.key.endswith("了") for token in kept)
    if is_past and text.rstrip().endswith(("?", "？")) and not _has(kept, Role.QUESTION):
        return tokens
    return kept


def _is_softener(tokens: Sequence[Token], at: int) -> bool:
    """The 下 of 开下空调."""
    if tokens[at].key != "下" or at == 0 or tokens[at - 1].key not in SWITCHING_VERBS:
        return False
    return at + 1 == len(tokens) or tokens[at + 1].role is Role.NAME


def _has(tokens: Sequence[Token], roles: Role) -> bool:
    return any(token.role in roles for token in tokens)
