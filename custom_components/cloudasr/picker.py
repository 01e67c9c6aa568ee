"""The providers that a user can add, with their languages and prices, the best fit first."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from homeassistant.const import CONF_API_KEY, CONF_MODEL, CONF_TYPE
from homeassistant.core import HomeAssistant, callback

from .assistants import best_match, languages_needed
from .client import ChannelError, RequestError
from .const import EMBEDDED
from .coordinator import Coordinator
from .protocol import Feature, Price, ProviderType
from .words import (
    joined,
    language_name,
    language_summary,
    phrase,
    price_summary,
    provider_title,
    translated,
)

SERVICE = "service"
OWN_SERVER = "compatible"
_SERVICE_KEY_URLS = {
    "groq": "https://console.groq.com/keys",
    "openai": "https://platform.openai.com/api-keys",
}
_EMBEDDED_MODELS_BEYOND_ENGLISH = ("sensevoice", "whisper-base")


@dataclass(frozen=True)
class Choice:
    """One line of the picker: a provider type, or one service of a type that has several."""

    key: str
    """Its value in the picker, and the default name of a provider made from it."""
    declared: ProviderType
    key_url: str | None
    values: Mapping[str, Any] = field(default_factory=dict)
    """The options that it starts with."""
    languages: tuple[str, ...] = ()
    """Empty where they are not known."""
    price: Price | None = None

    @callback
    def title(self, hass: HomeAssistant) -> str:
        title = provider_title(hass, self.key)
        return self.declared["title"] if title == self.key else title

    @callback
    def summary(self, hass: HomeAssistant) -> list[str]:
        """Its languages and its price, as far as the server knows them."""
        parts = [language_summary(hass, self.languages)] if self.languages else []
        if self.price:
            parts.append(price_summary(hass, self.price))
        elif self.key_url and (unit := self.declared.get("billed_unit")):
            parts.append(phrase(hass, f"no_price_by_{unit}"))
        return parts


async def async_choices(coordinator: Coordinator) -> list[Choice]:
    choices = []
    for declared in coordinator.provider_types.values():
        # Release 0.1 of the server says so only in the title.
        is_retired = declared.get("retired", "retired" in declared["title"])
        if declared.get("installed", True) and not is_retired:
            choices += [await _described(coordinator, each) for each in _choices_of(declared)]
    fitted = [await _fitted(coordinator, choice) for choice in choices]
    return sorted(fitted, key=lambda each: bool(languages_lacking(coordinator, each.languages)))


async def async_choice_of(coordinator: Coordinator, table: Mapping[str, Any]) -> Choice | None:
    """The choice that a saved provider was made from, described with its own options."""
    if (declared := coordinator.provider_types.get(table[CONF_TYPE])) is None:
        return None
    choices = list(_choices_of(declared))
    same = (each for each in choices if each.values.get(SERVICE) == table.get(SERVICE))
    # The summary gives the list price, and the form has the user's own.
    values = {key: value for key, value in table.items() if key not in ("price", "currency")}
    return await _described(coordinator, replace(next(same, choices[-1]), values=values))


@callback
def label(coordinator: Coordinator, choice: Choice) -> str:
    hass = coordinator.hass
    parts = [choice.title(hass), *choice.summary(hass)]
    if caution := translated(hass, f"common.caution_{choice.key}"):
        parts.insert(1, caution)
    if lacking := languages_lacking(coordinator, choice.languages):
        parts.append(phrase(hass, "lacks", languages=lacking))
    return " · ".join(parts)


@callback
def languages_lacking(coordinator: Coordinator, tags: tuple[str, ...]) -> str:
    """The names of the languages that the home needs and that are not among `tags`."""
    hass = coordinator.hass
    needed = languages_needed(hass, coordinator.config_entry) if tags else []
    lacking = (language for language in needed if not best_match(hass, language, tags))
    return joined(hass, (language_name(hass, each.partition("-")[0]) for each in lacking))


def _choices_of(declared: ProviderType) -> Iterator[Choice]:
    plain = Choice(
        declared["type"],
        declared,
        declared["key_url"],
        languages=tuple(declared.get("languages", [])),
        price=declared.get("price"),
    )
    services = next((each["choices"] for each in declared["options"] if each["key"] == SERVICE), [])
    if not services:
        yield plain
    for service in services:
        values = {SERVICE: service}
        if service == "other":
            yield Choice(OWN_SERVER, declared, None, values)
        else:
            yield Choice(service, declared, _SERVICE_KEY_URLS.get(service, plain.key_url), values)


async def _fitted(coordinator: Coordinator, choice: Choice) -> Choice:
    """The embedded engine starts with a model that has the home's language, if there is one."""
    if choice.key != EMBEDDED or not languages_lacking(coordinator, choice.languages):
        return choice
    for model in _EMBEDDED_MODELS_BEYOND_ENGLISH:
        other = await _described(coordinator, replace(choice, values={CONF_MODEL: model}))
        if not languages_lacking(coordinator, other.languages):
            return other
    return choice


async def _described(coordinator: Coordinator, choice: Choice) -> Choice:
    """Ask the server what languages and price the choice has with its options."""
    if not choice.values or not coordinator.offers(Feature.VALIDATE):
        return choice
    table = {CONF_TYPE: choice.declared["type"], **choice.values}
    if SERVICE in table and choice.key_url:
        table.setdefault(CONF_API_KEY, "none-yet")  # `validate` needs one, and calls no vendor.
    try:
        about = (await coordinator.client.request("validate", provider=table))["provider"]
    except ChannelError, RequestError:
        return choice
    return replace(choice, languages=tuple(about["languages"]), price=about["price"])
