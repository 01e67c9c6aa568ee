"""A set of names with what each one is: an entity of some domain, an area or a floor."""

from collections.abc import Iterable, Sequence

from ...config.home import Name
from ..grammar.templates import symbols_of
from ..languages.language import Language, Phrases
from ..threads import paced
from .index import NameIndex
from .tokens import fold

# One for each kind of template. A light stands for all that is only turned on and off.
_DOMAINS = (
    "light cover lock valve climate fan media_player vacuum lawn_mower scene script button todo "
    "weather sensor binary_sensor person"
)


class Catalog:
    """The names of a home or of one request. `untyped` ones come as text alone."""

    def __init__(self, typed: Iterable[Name], untyped: Iterable[str], language: Language) -> None:
        self._typed: dict[str, list[Name]] = {}
        for name in paced(typed):
            types = self._typed.setdefault(name.text, [])
            bare = Name(name.text, name.kind, name.domain, name.device_class)
            if (name.kind != "entity" or name.domain) and bare not in types:
                types.append(bare)
        texts = {*self._typed, *untyped}
        self.index = NameIndex(texts, language)
        self._symbols = {text: symbols_of(fold(text, language)) for text in paced(texts)}

    def __bool__(self) -> bool:
        return bool(self._symbols)

    def typed(self, text: str) -> Sequence[Name]:
        return self._typed.get(text, ())

    def written_in(self, symbols: str) -> list[str]:
        """The names that a text may spell out, given its folded symbols."""
        return [text for text, own in self._symbols.items() if own in symbols]


def ends_with(name: str, endings: Phrases, language: Language) -> bool:
    """Whether a name's last words are one of `endings`."""
    space = language.writing.separator
    return (space + fold(name, language)).endswith(tuple(space + it for it in endings))


def guess_types(text: str, language: Language) -> list[Name]:
    """Everything that a name with no domain could be, judging by its ending."""
    if ends_with(text, language.names.light_endings, language):
        return [Name(text, "entity", "light")]
    places = [Name(text, "area"), Name(text, "floor")]
    if ends_with(text, language.names.place_endings, language):
        return places
    entities = [Name(text, "entity", domain) for domain in _DOMAINS.split()]
    is_device = ends_with(text, language.names.device_endings, language)
    return entities if is_device else entities + places
