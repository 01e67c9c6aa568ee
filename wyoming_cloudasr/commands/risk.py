"""What a mistake costs: the one table that says how much evidence a guess needs."""

import re
from enum import IntEnum


class Risk(IntEnum):
    CHEAP = 0
    """It is seen at once and undone with a word: a light, a fan, a player, a question."""
    CARE = 1
    """Nothing says what it does: a switch, a scene, a script, the user's own sentence."""
    COSTLY = 2
    """It lets someone or something in: unlocking, or opening a door, gate or valve."""


_ASKS = re.compile("Hass.*(?:Get|Status)")
_CHEAP_INTENTS = re.compile(
    "Hass(?:Light|Climate|Fan|Media|SetVolume|Vacuum|StartTimer|Respond|Nevermind)"
)
_CHEAP_DOMAINS = frozenset(["light", "fan", "climate", "media_player"])
_SHADES = frozenset(["awning", "blind", "curtain", "shade"])
# For a lock, Home Assistant's "off" is unlocked.
_CLOSING = {"lock": "HassTurnOn", "cover": "HassTurnOff", "valve": "HassTurnOff"}


def asks_only(intent: str) -> bool:
    return bool(_ASKS.match(intent))


def risk_of(intent: str, domain: str | None, device_class: str | None, is_guarded: bool) -> Risk:
    """`is_guarded` says that the words speak of a door, gate, lock, valve or alarm."""
    is_built_in = intent.startswith("Hass")
    if asks_only(intent) or _CHEAP_INTENTS.match(intent):
        return Risk.CHEAP
    if is_built_in and (domain in _CHEAP_DOMAINS or device_class in _SHADES):
        return Risk.CHEAP
    if intent == _CLOSING.get(domain or ""):
        return Risk.CARE
    is_a_way_in = domain in ("lock", "valve") or device_class in ("door", "garage", "gate")
    return Risk.COSTLY if is_a_way_in or is_guarded else Risk.CARE
