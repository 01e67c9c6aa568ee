"""Which devices the words of an order point at in this home."""

from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

from ..names.layout import Device, Layout
from ..names.transcript import Transcript
from .pieces import Piece, Role

Said = Mapping[Role, Sequence[Piece]]
"""The kept pieces of a path, by role."""

_CONTROLLED = (
    *("light", "switch", "fan", "media_player", "input_boolean", "climate", "cover", "valve"),
    *("lock", "vacuum", "lawn_mower", "humidifier", "water_heater"),
)
# Home Assistant has no sentence for "the" device of these kinds, so an only one is named.
_NEED_A_NAME = ("vacuum", "climate")


class Pointing(IntEnum):
    """How the words point at a target, the surest way first."""

    BY_NAME = 0
    AS_THE_ONLY_ONE = 1
    BY_KIND = 2


class Place(NamedTuple):
    kind: str
    """The slot: "area" or "floor"."""
    name: str


class Target(NamedTuple):
    """With no name, it is all devices of the kind in the place, or in the speaker's area."""

    pointing: Pointing = Pointing.BY_KIND
    domain: str | None = None
    name: str | None = None
    kind: str | None = None
    place: Place | None = None


def find_targets(said: Said, layout: Layout, transcript: Transcript) -> Iterator[Target]:
    places = [Place(it.role, it.value) for role in (Role.AREA, Role.FLOOR) for it in said[role]]
    if len(places) > 1 and not layout.area_ids(*places[0]) & layout.area_ids(*places[1]):
        return
    place = places[0] if places else None
    if place and said[Role.HERE]:
        return
    kinds = {piece.value for piece in said[Role.KIND]}
    kind = next(iter(kinds), None)
    domain = kind and kind.partition(".")[0]
    if len(kinds) > 1:
        return
    if said[Role.ENTITY]:
        targets = _named(said[Role.ENTITY][0].value, place, layout, transcript)
    elif said[Role.THING]:
        targets = _things(said[Role.THING][0].value, place, layout, transcript)
    else:
        yield Target(domain=domain, kind=kind, place=place)
        devices = [it for it in layout.devices if it.domain == domain in _NEED_A_NAME]
        targets = _only(layout.among(devices, *place) if place else devices, place)
    if said[Role.HERE]:
        # Only among several with one name does Home Assistant look where the speaker is.
        targets = (it for it in targets if len(layout.named(it.name or "")) > 1)
    if not said[Role.ALL]:
        # "The oven light" is not the oven, but "the music on the TV" is the TV.
        wanted = "media_player" if domain == "media" else domain
        yield from (it._replace(kind=kind) for it in targets if wanted in (None, it.domain))


def _named(
    name: str, place: Place | None, layout: Layout, transcript: Transcript
) -> Iterator[Target]:
    if devices := layout.named(name):
        domains = {it.domain for it in (layout.among(devices, *place) if place else devices)}
    else:
        # A name that came with no domain counts only if its ending leaves no choice.
        guessed = {it.domain for it in transcript.types_of(name) if it.domain}
        domains = guessed if len(guessed) == 1 else set()
    for domain in sorted(domains):
        yield Target(Pointing.BY_NAME, domain, name, place=place)


def _things(
    words: Sequence[str], place: Place | None, layout: Layout, transcript: Transcript
) -> Iterator[Target]:
    """The device that is named by another of the `words`, or whose name alone ends with one."""
    if place and not layout.knows_areas:
        return
    language = transcript.language
    space = language.writing.separator
    everywhere = [it for it in layout.devices if it.domain in _CONTROLLED]
    devices = layout.among(everywhere, *place) if place else everywhere
    endings = tuple(space + word for word in words)
    ending = [it for it in devices if any((space + n).endswith(endings) for n in it.folded_names)]
    synonyms = {
        (it.domain, it.names[it.folded_names.index(word)])
        for it in ending
        for word in [next((word for word in words if word in it.folded_names), None)]
        if word
    }
    if len(synonyms) == 1:
        yield Target(Pointing.AS_THE_ONLY_ONE, *synonyms.pop(), place=place)
    elif len(ending) == 1:
        # To Home Assistant "the fan" is any fan in the room, whatever its name.
        is_a_kind = any(words[0] in it for it in language.orders.kinds.values())
        rivals = [
            it
            for it in devices
            if (it.domain, it.device_class) == (ending[0].domain, ending[0].device_class)
            and (is_a_kind or any(word in name for word in words for name in it.folded_names))
        ]
        yield from _only(rivals, place)


def with_only_thermostat(target: Target, said: Said, layout: Layout) -> Target:
    """Home Assistant looks for a thermostat only in the speaker's area, unless one is named."""
    if target.name or target.place or said[Role.HERE] or not layout.knows_areas:
        return target
    return next(_only([it for it in layout.devices if it.domain == "climate"], None), target)


def _only(devices: Sequence[Device], place: Place | None) -> Iterator[Target]:
    if len(devices) == 1:
        yield Target(Pointing.AS_THE_ONLY_ONE, devices[0].domain, devices[0].names[0], place=place)
