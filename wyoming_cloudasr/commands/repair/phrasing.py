"""Writes the sentence that Home Assistant has for an order, and checks that it means just that."""

from collections.abc import Callable, Iterator
from itertools import product
from string import Formatter

from ..grammar.matcher import Meaning, slot_text
from ..languages.language import Language
from ..names.layout import Layout
from .orders import Order
from .targets import Place

# For each key of sentences.toml: the intent, and then its slot for the order's value.
INTENTS = {
    "on": "HassTurnOn",
    "off": "HassTurnOff",
    "off_all": "HassTurnOff",
    "open": "HassTurnOn",
    "close": "HassTurnOff",
    "lock": "HassTurnOn",
    "unlock": "HassTurnOff",
    "start": "HassVacuumStart",
    "dock": "HassVacuumReturnToBase",
    "brightness": "HassLightSet brightness",
    "color": "HassLightSet color",
    "temperature": "HassClimateSetTemperature temperature",
    "speed": "HassFanSetSpeed percentage",
    "position": "HassSetPosition position",
    "volume": "HassSetVolume volume_level",
    "up": "HassSetVolumeRelative",
    "down": "HassSetVolumeRelative",
    "pause": "HassMediaPause",
    "resume": "HassMediaUnpause",
    "next": "HassMediaNext",
    "previous": "HassMediaPrevious",
    "mute": "HassMediaPlayerMute",
    "unmute": "HassMediaPlayerUnmute",
    "timer": "HassStartTimer",
    "cancel": "HassCancelTimer",
    "cancel_all": "HassCancelAllTimers",
    "pause_timer": "HassPauseTimer",
    "resume_timer": "HassUnpauseTimer",
}
_WHERE = frozenset(["name", "area", "floor"])
_MOST_ALIASES = 2


class Phrasing:
    def __init__(self, language: Language, layout: Layout) -> None:
        self._language = language
        self._layout = layout

    def write(
        self, order: Order, understand: Callable[[str], Meaning | None]
    ) -> tuple[str, Meaning] | None:
        """The first listed sentence that Home Assistant takes for this order, and for no other."""
        if order.sentence not in INTENTS:
            return None
        intent, _, value_slot = INTENTS[order.sentence].partition(" ")
        values = {value_slot or key: slot_text(value) for key, value in order.values}
        if order.sentence in ("up", "down"):
            values["volume_step"] = order.sentence
        templates = self._language.sentences.get(order.sentence, ())
        for template, where in product(templates, self._wheres(order)):
            fields = {field for _, field, _, _ in Formatter().parse(template) if field}
            if fields & _WHERE != where.keys() or ("kind" in fields and not order.target.kind):
                continue
            wanted = values | {slot: text.lower() for slot, text in where.items()}
            for value in self._written_values(order):
                text = template.format(**where, value=value, kind=self._kind_word(order))
                meaning = understand(text)
                if (
                    meaning
                    and not meaning.wildcards
                    and self._means(meaning, intent, wanted, order)
                ):
                    return text, meaning
        return None

    def _means(self, meaning: Meaning, intent: str, wanted: dict[str, str], order: Order) -> bool:
        # The user's own sentence for these words wins, as it would if they had been said.
        if meaning.is_custom:
            return True
        slots = {k: value for k, value in meaning.slots if k not in ("domain", "device_class")}
        return (
            (meaning.intent, {key: value for key, value in slots.items() if value})
            == (intent, wanted)
            and (
                "name" in wanted or meaning.domain in (None, order.target.domain or meaning.domain)
            )
            and not misses_its_name(meaning, self._layout, self._language)
        )

    def _wheres(self, order: Order) -> Iterator[dict[str, str]]:
        """The sets of name, area and floor that pick the same devices."""
        name, place = order.target.name, order.target.place
        named = {"name": name} if name else {}
        yield named | ({place.kind: place.name} if place else {})
        devices = self._layout.named(name or "")
        if len(devices) == 1 and self._layout.knows_areas:
            if place:
                yield named
            for area in self._layout.area_names(devices[0])[:_MOST_ALIASES]:
                if Place("area", area) != place:
                    yield named | {"area": area}

    def _kind_word(self, order: Order) -> str:
        words = self._language.orders.kinds.get(order.target.kind or "", [""])
        return self._language.writing.to_script(words[0])

    def _written_values(self, order: Order) -> list[str]:
        language = self._language
        if order.sentence == "color":
            words = language.orders.colors[str(order.values[0][1])][:_MOST_ALIASES]
            return [*map(language.writing.to_script, words)]
        # A timer's units have a sentence each: the first for 1, and the last for more.
        parts = (
            language.sentences[unit][0 if value == 1 else -1].format(value=f"{value:g}")
            if order.sentence == "timer"
            else f"{value:g}"
            for unit, value in order.values
        )
        return [language.writing.separator.join(parts)]


def misses_its_name(meaning: Meaning, layout: Layout, language: Language) -> bool:
    """Whether Home Assistant may pass over the named device, and switch others in its place."""
    name, rival = meaning.slot("name"), meaning.rival
    devices = layout.named(name)
    if rival is None or not devices:
        return False
    if meaning.place:
        return not layout.among(devices, *meaning.place)
    # Someone who says "the fan" does mean the one where they are, even if another has that name.
    # With no list of kinds, the rival shows that Home Assistant has the name for one.
    kinds = language.orders.kinds
    if not kinds or any(language.writing.fold(name) in words for words in kinds.values()):
        return False
    return any(
        it not in devices
        and it.domain == rival.domain
        and rival.device_class in (None, it.device_class)
        for it in layout.devices
    )
