"""The config file, and the state from Home Assistant that lies over it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from .files import read_toml
from .home import Home, parse_home
from .options import ConfigError, Option, Values, is_unset, validate
from .providers import Declaration, ProviderConfig, Source, parse_provider
from .settings import NAMES, OPTIONS, REMOTE_OPTIONS, Settings

Declarations = Mapping[str, Declaration]

_PROVIDERS = Option("providers", "object", "The providers, in the order they are tried.", [])
_STATE_OPTIONS = (
    _PROVIDERS,
    NAMES,
    Option("order", "list", "Names to move to the front.", ()),
    Option("backups", "list", "Names of providers that go after the server's own.", ()),
    Option("switched_off", "list", "Names of providers that get no audio.", ()),
    Option("home", "object", "The home's names and sentences.", {}),
    Option("settings", "object", "Top-level options.", {}),
    Option("share_transcripts", "boolean", "Put the last transcript in the status.", False),
)


@dataclass(frozen=True)
class Config:
    """Everything that the server runs by."""

    settings: Settings
    providers: Sequence[ProviderConfig]
    """Those that are on, in the order tried."""
    home: Home = field(default_factory=Home)
    switched_off: Sequence[ProviderConfig] = ()
    """These get no audio, but keep what they have at their vendor."""


@dataclass(frozen=True)
class RemoteState:
    """What Home Assistant asks for."""

    providers: Sequence[ProviderConfig] = ()
    order: Sequence[str] = ()
    backups: Sequence[str] = ()
    switched_off: Sequence[str] = ()
    settings: Values = field(default_factory=dict)
    names: Sequence[str] = ()
    home: Home = field(default_factory=Home)
    share_transcripts: bool = False

    def over(self, base: Config) -> Config:
        providers = self.all_providers(base)
        return Config(
            self._settings_over(base.settings),
            [provider for provider in providers if provider.name not in self.switched_off],
            self.home,
            [provider for provider in providers if provider.name in self.switched_off],
        )

    def all_providers(self, base: Config) -> list[ProviderConfig]:
        """The providers of every source in their order, those that are switched off included."""
        leading = [provider for provider in self.providers if provider.name not in self.backups]
        backups = [provider for provider in self.providers if provider.name in self.backups]
        taken = {provider.name for provider in self.providers}
        kept = [
            provider
            for provider in base.providers
            # What serves while nothing is configured gives way to any provider but a backup.
            if provider.name not in taken and (provider.source == "config_file" or not leading)
        ]
        rank = {name: index for index, name in enumerate(self.order)}
        providers = sorted([*leading, *kept, *backups], key=lambda p: rank.get(p.name, len(rank)))
        # The default engine goes last, unless the user has put it before another provider.
        ranked = [provider for provider in providers if provider.name in rank]
        preferred = {provider.name for provider in ranked[:-1]}
        providers.sort(key=lambda p: p.source == "default" and p.name not in preferred)
        return providers

    def _settings_over(self, base: Settings) -> Settings:
        names = self.home.by_priority(self.names or [name.text for name in self.home.names])
        wake_words = [*base.wake_words, *self.settings.get("wake_words", ())]
        pairs = [*base.replacements, *self.settings.get("replacements", ())]
        by_heard = {pair.partition("=")[0].casefold(): pair for pair in pairs}
        added: Values = {
            "names": list(dict.fromkeys([*base.names, *names])),
            "wake_words": list(dict.fromkeys(wake_words)),
            "replacements": list(by_heard.values()),
        }
        return replace(base, **(self.settings | added))


def load_file(path: Path | None, declarations: Declarations) -> Config:
    if path is None:
        return Config(Settings(**validate(OPTIONS, {})), [])
    table = read_toml(path)
    try:
        _refuse_misplaced_keys(table, declarations)
        values = validate((*OPTIONS, _PROVIDERS), table)
        tables = values.pop("providers")
        providers = _parse_providers(tables, declarations, "config_file", path.absolute().parent)
    except ConfigError as error:
        raise error.within(str(path)) from None
    return Config(Settings(**values), providers)


def parse_state(state: object, declarations: Declarations) -> RemoteState:
    if not isinstance(state, dict):
        raise ConfigError("must be an object.", "state")
    values = validate(_STATE_OPTIONS, state)
    values["home"] = parse_home(values["home"])
    given = values["settings"]
    if not isinstance(given, dict):
        raise ConfigError("must be an object.", "settings", "format")
    settings = validate(REMOTE_OPTIONS, given)
    values["settings"] = {key: settings[key] for key in given if not is_unset(given[key])}
    values["providers"] = _parse_providers(values["providers"], declarations, "home_assistant")
    return RemoteState(**values)


def _refuse_misplaced_keys(table: dict[str, Any], declarations: Declarations) -> None:
    top_keys = {option.key for option in OPTIONS}
    provider_keys = {"type"} | {o.key for d in declarations.values() for o in d.options}
    for key in sorted(table.keys() & provider_keys - top_keys):
        raise ConfigError("belongs to a provider. Put it below a [[providers]] line.", key)
    # TOML puts every line below [replacements] into that table, a misplaced secret included.
    if isinstance(replacements := table.get("replacements"), dict):
        file_keys = {f"{key}_file" for key in provider_keys}
        for key in sorted(replacements.keys() & (top_keys | provider_keys | file_keys)):
            raise ConfigError(
                "is an option, but stands below [replacements]. Move that table to the end of "
                "the file. To replace this very word, write it with a capital letter.",
                key,
            )
    tables = table.get("providers")
    for provider in tables if isinstance(tables, list) else []:
        for key in sorted(top_keys - provider_keys) if isinstance(provider, dict) else []:
            if key in provider:
                raise ConfigError("is not a provider's key. Move it above [[providers]].", key)


def _parse_providers(
    tables: object, declarations: Declarations, source: Source, folder: Path = Path()
) -> list[ProviderConfig]:
    if not isinstance(tables, list):
        raise ConfigError("must be a list: write [[providers]], in double brackets.", "providers")
    providers: dict[str, ProviderConfig] = {}
    for number, table in enumerate(tables, 1):
        try:
            provider = parse_provider(table, declarations, source, folder)
            if provider.name in providers:
                problem = "is taken by an earlier provider. Give each its own."
                raise ConfigError(problem, "name", "name_taken")
        except ConfigError as error:
            raise error.within(f"provider {number}") from None
        providers[provider.name] = provider
    return list(providers.values())
