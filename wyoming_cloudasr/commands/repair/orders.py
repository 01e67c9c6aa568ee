"""Reads an order from its names, places, values and action words, in whatever order they came."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..names.catalog import ends_with
from ..names.layout import Layout
from ..names.transcript import Transcript
from .amounts import Amount, Unit
from .lattice import Lattice
from .paths import Path, follow
from .pieces import PLACES, VALUES, Cue, Piece, Role
from .targets import Pointing, Said, Target, find_targets, with_only_thermostat
from .vocabulary import Vocabulary

_DOMAIN_OF = {
    "brightness": "light",
    "color": "light",
    "temperature": "climate",
    "volume": "media_player",
    "speed": "fan",
    "position": "cover",
    "timer": "timer",
}
# What a bare percentage sets. A player's may be its volume or its place in a film.
_PERCENTAGE_OF = {"light": "brightness", "fan": "speed", "cover": "position"}
_TEMPERATURES = (Unit.DEGREES, Unit.CELSIUS, Unit.FAHRENHEIT)
_SECONDS = {Unit.HOURS: 3600, Unit.MINUTES: 60, Unit.SECONDS: 1}
# Home Assistant's sentences take no unit. Outside these, a number is an oven's, a step or a time.
_ROOM_CELSIUS, _ROOM_FAHRENHEIT = (15, 35), (50, 95)
_LATEST_HOUR = 24
_DEVICES = (Role.ENTITY, Role.THING, Role.KIND)
_ONE_OF_EACH = (
    {Role.ENTITY, Role.THING},
    {Role.AREA},
    {Role.FLOOR},
    {Role.KIND},
    {Role.POWER},
    {Role.COLOR},
    {Role.TO, Role.AT},
)


class Order(NamedTuple):
    sentence: str
    """Its key in sentences.toml."""
    target: Target
    values: tuple[tuple[str, float | str], ...] = ()
    """By the attribute, or for a timer by the unit."""
    is_a_room_alone: bool = False
    """Whether the lights are meant only because the room has nothing else."""


class OrderReader:
    def __init__(self, vocabulary: Vocabulary, layout: Layout) -> None:
        self._vocabulary = vocabulary
        self._layout = layout

    def paths(self, lattice: Lattice, deadline: float) -> list[Path]:
        pieces = (*lattice.names, *lattice.words, *lattice.leftovers)
        return follow(Path(), pieces, self._admit, deadline)

    def _admit(self, path: Path, piece: Piece) -> Path | None:
        last = path.kept[-1] if path.kept else piece._replace(role=Role.LEFTOVER)
        if last.role in (Role.TO, Role.AT) and piece.role not in VALUES:
            return None
        if piece.role is Role.ACTION:
            parts = (*(it.value for it in path.kept if it.role is Role.ACTION), piece.value)
            has_no_gap = last.role is Role.ACTION and last.stop == piece.first
            # The device comes before its power: "put the plug on the TV" is about neither.
            lacks_device = last.role is Role.POWER and not any(
                it.role in _DEVICES for it in path.kept
            )
            is_listed = parts in self._vocabulary.action_starts
            return path if is_listed and not (has_no_gap or lacks_device) else None
        if last.role is Role.POWER and last.stop == piece.first and piece.role in _DEVICES:
            return None  # The power light is not the light.
        roles = next((roles for roles in _ONE_OF_EACH if piece.role in roles), ())
        return None if any(it.role in roles for it in path.kept) else path

    def orders(self, path: Path, transcript: Transcript) -> Iterator[Order]:
        """What the path may ask for. Whether it is an order at all is for the refusals to say."""
        if path.is_waiting or path.kept[-1].role in (Role.TO, Role.AT):
            return
        said: dict[Role, list[Piece]] = defaultdict(list)
        for piece in path.kept:
            said[piece.role].append(piece)
        attributes = {piece.value for piece in said[Role.ATTRIBUTE]}
        action = self._vocabulary.action_of(path.kept)
        if len(attributes) > 1 or (said[Role.ACTION] and action is None):
            return
        does, implied = action or ({}, None)
        for target in find_targets(said, self._layout, transcript):
            attribute = next(iter(attributes), None)
            if said[Role.AMOUNT] or said[Role.COLOR]:
                order = _setting(said, target, attribute, does, implied, transcript)
            elif not (attribute or target.domain or implied):
                is_broken_off = Cue.INDEFINITE in path.cues
                order = None if is_broken_off else self._room_alone(said, target, does, transcript)
            else:
                order = _plain(said, target, attribute, does, implied, transcript)
            if order and order.sentence == "temperature":
                order = order._replace(target=with_only_thermostat(target, said, self._layout))
            if order and (order := _widened(order, said)):
                yield order

    def _room_alone(
        self, said: Said, target: Target, does: Mapping[str, str], transcript: Transcript
    ) -> Order | None:
        """ "Turn off the kitchen" is its lights only if that leaves nothing else running."""
        layout, language, place = self._layout, transcript.language, target.place
        if not (place and "room" in does and layout.knows_areas) or said[Role.POWER]:
            return None
        inside = layout.among(layout.devices, *place)
        inside += [
            it for it in layout.devices if any(place.name.lower() in n.lower() for n in it.names)
        ]
        domains = {it.domain for it in inside} - {"sensor", "binary_sensor", "scene"}
        if domains != {"light"} or ends_with(place.name, language.refusals.not_rooms, language):
            return None
        lights = target._replace(domain="light", kind="light")
        return Order(does["room"], lights, is_a_room_alone=True)


def _plain(
    said: Said,
    target: Target,
    attribute: str | None,
    does: Mapping[str, str],
    implied: str | None,
    transcript: Transcript,
) -> Order | None:
    """An order with no value, such as "turn on" or "volume up"."""
    language = transcript.language
    if implied in _DOMAIN_OF:
        attribute = attribute or implied
    if attribute and not _has(target, attribute):
        return None
    # To turn off the music on the TV is not to turn off the TV.
    domain = "media" if target.kind == "media" else target.domain
    sentence = does.get(attribute or domain or implied or "")
    is_a_plug = ends_with(target.name or "", language.orders.joints.get("power", ()), language)
    if target.domain in ("switch", "input_boolean") and (said[Role.POWER] or is_a_plug):
        sentence = sentence or does.get("power")
    # A place after the vacuum is where it should clean, and not where it is.
    devices = [it.first for role in _DEVICES for it in said[role]]
    places = [it.first for role in PLACES - {Role.HOME} for it in said[role]]
    if target.domain == "vacuum" and max(places, default=0) > min(devices):
        return None
    if said[Role.POWER] and sentence not in ("on", "off"):
        return None
    if target.domain is None and implied in language.orders.kinds:
        target = target._replace(domain=implied, kind=implied)
    return Order(sentence, target) if sentence else None


def _setting(
    said: Said,
    target: Target,
    attribute: str | None,
    does: Mapping[str, str],
    implied: str | None,
    transcript: Transcript,
) -> Order | None:
    """An order with a value: a colour, a level, a temperature or a timer's length."""
    amounts: list[Amount] = [piece.value for piece in said[Role.AMOUNT]]
    unit = amounts[0].unit if amounts else None
    is_attribute_said = attribute is not None
    # "Make it 70" may be about anything, and "cool it to 70" may not.
    if unit is Unit.NONE and does.get(implied or "") == "set":
        implied = None
    attribute = attribute or _attribute_by(unit, target) or implied or ""
    if not _has(target, attribute) or said[Role.POWER] or (amounts and said[Role.COLOR]):
        return None
    could_be_a_time = unit is Unit.NONE and amounts[0].value <= _LATEST_HOUR
    if said[Role.AT] and could_be_a_time:
        return None
    has_to = bool(said[Role.TO] or said[Role.AT])
    has_object = bool(is_attribute_said or target.domain or target.place or said[Role.HERE])
    if said[Role.ACTION]:
        # "Turn up by five" is a step, which most of Home Assistant's sentences do not have.
        is_set = does.get(attribute) == "set" or (has_to and attribute in does)
        is_setpoint = has_to and does.get("temperature") == "set" and attribute == "temperature"
        is_set &= has_object or bool(implied) or is_setpoint
    else:
        is_listed = attribute in transcript.language.orders.need_no_verb
        is_set = has_object and (is_listed or target.name is not None)
        is_set &= has_to or unit not in (None, Unit.NONE) or attribute == "temperature"
    values = _values(attribute, amounts, said[Role.COLOR], is_attribute_said) if is_set else None
    return Order(attribute, target, values) if values else None


def _has(target: Target, attribute: str) -> bool:
    domain = "media_player" if target.domain == "media" else target.domain
    return attribute in _DOMAIN_OF and domain in (None, _DOMAIN_OF[attribute])


def _attribute_by(unit: Unit | None, target: Target) -> str | None:
    if unit is None:
        return "color"
    if unit in _TEMPERATURES or target.domain == "climate":
        return "temperature"
    if target.domain == "timer":
        return "timer"
    return _PERCENTAGE_OF.get(target.domain or "") if unit is not Unit.NONE else None


def _values(
    attribute: str, amounts: Sequence[Amount], colors: Sequence[Piece], is_attribute_said: bool
) -> tuple[tuple[str, float | str], ...] | None:
    if attribute == "timer":
        return _duration(amounts)
    if attribute == "color":
        return (("color", colors[0].value),) if colors else None
    if len(amounts) != 1:
        return None
    value, unit = amounts[0]
    if attribute == "temperature":
        ranges = {Unit.CELSIUS: [_ROOM_CELSIUS], Unit.FAHRENHEIT: [_ROOM_FAHRENHEIT]}
        ranges[Unit.DEGREES] = ranges[Unit.NONE] = [_ROOM_CELSIUS, _ROOM_FAHRENHEIT]
        fits = any(low <= value <= high for low, high in ranges.get(unit, ()))
    elif unit is Unit.LEVEL:
        # The loudest is too much to guess, and the slowest fan has no one percentage.
        fits = attribute == "brightness" or (attribute, value) == ("speed", 100)
    else:
        # A fan's bare number is rather its gear.
        fits = unit is Unit.PERCENT or (
            unit is Unit.NONE and is_attribute_said and attribute != "speed"
        )
    return ((attribute, value),) if fits else None


def _duration(amounts: Sequence[Amount]) -> tuple[tuple[str, float], ...] | None:
    sizes = [_SECONDS.get(amount.unit, 0) for amount in amounts]
    if not sizes or not all(sizes) or any(first <= second for first, second in pairwise(sizes)):
        return None
    if all(amount.value.is_integer() and amount.value <= 100 for amount in amounts):
        return tuple((amount.unit, amount.value) for amount in amounts)
    seconds = sum(amount.value * size for amount, size in zip(amounts, sizes, strict=True))
    parts = []
    for unit, size in _SECONDS.items():
        count, seconds = divmod(round(seconds, 3), size)
        parts += [(unit, count)] if count else []
    return None if seconds else tuple(parts)


def _widened(order: Order, said: Said) -> Order | None:
    """The order for "all" or "the whole house", which has a sentence of its own or none."""
    target = order.target
    is_placed = target.place or said[Role.HERE]
    if target.pointing is not Pointing.BY_KIND or not (said[Role.ALL] or said[Role.HOME]):
        return order
    if target.domain == "timer":
        return order._replace(sentence=f"{order.sentence}_all")
    return order if is_placed else order._replace(sentence=f"{order.sentence}_all")
