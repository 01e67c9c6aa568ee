"""A provider in service."""

from ..config.providers import ProviderConfig
from ..providers import registry
from .caps import Caps
from .decisions.health import Health
from .turn.allowance import LookAllowance
from .usage import Ledger


class ManagedProvider:
    """A provider, with what the server keeps about it between utterances: health and caps."""

    def __init__(self, config: ProviderConfig, ledger: Ledger) -> None:
        self.name = config.name
        self.provider = registry.create(config)
        self.provider.folder = ledger.folder
        self.health = Health()
        self.looks = LookAllowance()
        self.ledger = ledger
        self.caps = Caps(self.name, lambda: self.provider.options, ledger)

    @property
    def is_capped(self) -> bool:
        return self.caps.is_reached

    @property
    def state(self) -> str:
        return "capped" if self.is_capped else self.health.state
