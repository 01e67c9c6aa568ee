"""Which devices a home has, and where they are."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from ...config.home import Name
from ..languages.language import Language
from ..threads import paced
from .tokens import fold


@dataclass(eq=False)
class Device:
    domain: str
    device_class: str | None
    area: str | None
    """The id of its area."""
    names: list[str] = field(default_factory=list)
    folded_names: list[str] = field(default_factory=list)


class Layout:
    """An integration before 0.3 sends no ids: each name is then a device, in an unknown area."""

    def __init__(self, names: Sequence[Name], language: Language) -> None:
        self.knows_areas = any(name.id for name in names)
        devices: dict[tuple[str, str], Device] = {}
        self._named: dict[str, list[Device]] = {}
        self._places = [name for name in names if name.kind != "entity" and name.id]
        for name in paced(names):
            if name.kind == "entity" and name.domain:
                device = devices.setdefault(
                    (name.domain, name.id or name.text),
                    Device(name.domain, name.device_class, name.within),
                )
                device.names.append(name.text)
                device.folded_names.append(fold(name.text, language))
                if device not in (alike := self._named.setdefault(name.text.lower(), [])):
                    alike.append(device)
        self.devices = list(devices.values())

    def named(self, name: str) -> Sequence[Device]:
        return self._named.get(name.lower(), ())

    def area_ids(self, kind: str, name: str) -> set[str | None]:
        """The area with this name, or the areas of the floor with it."""
        ids = {it.id for it in self._places if (it.kind, it.text.lower()) == (kind, name.lower())}
        if kind == "area":
            return ids
        return {it.id for it in self._places if it.kind == "area" and it.within in ids}

    def area_names(self, device: Device) -> list[str]:
        return [it.text for it in self._places if it.kind == "area" and it.id == device.area]

    def among(self, devices: Iterable[Device], kind: str, name: str) -> list[Device]:
        """Those of `devices` that may be in an area or on a floor."""
        ids = self.area_ids(kind, name)
        return [it for it in devices if it.area in ids or not self.knows_areas]
