"""Names that several modules share."""

import logging
from typing import Final

DOMAIN: Final = "cloudasr"
TITLE: Final = "Cloud ASR"
LOGGER: Final = logging.getLogger(__package__)

# The entry's data, besides the host and the Wyoming port.
CONF_CONTROL_PORT: Final = "control_port"
CONF_PAIRING_CODE: Final = "pairing_code"
CONF_WYOMING_ENTRY: Final = "wyoming_entry"
CONF_OWNS_WYOMING_ENTRY: Final = "owns_wyoming_entry"

# The entry's options.
CONF_ORDER: Final = "order"
CONF_SETTINGS: Final = "settings"

SUBENTRY_PROVIDER: Final = "provider"
LAST_TRANSCRIPT: Final = "last_transcript"
