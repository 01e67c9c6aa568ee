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
CONF_INSTALL: Final = "install"
CONF_OFFERS_EARLY_ANSWER: Final = "offers_early_answer"

# The entry's options.
CONF_ORDER: Final = "order"
CONF_SETTINGS: Final = "settings"
CONF_BACKUPS: Final = "backups"
CONF_SWITCHED_OFF: Final = "switched_off"

# The server's settings that need more than a form field.
EARLY_ANSWER: Final = "early_answer"
END_OF_TURN: Final = "end_of_turn"
PATIENCE: Final = "patience"
UNPROCESSED_AUDIO: Final = "unprocessed_audio"

SUBENTRY_PROVIDER: Final = "provider"
LAST_TRANSCRIPT: Final = "last_transcript"
ASK_QUESTION: Final = "assist_satellite.ask_question"
EMBEDDED: Final = "offline"
"""The type of the provider that runs inside the server."""
