"""The form for a server's address."""

import ipaddress
import re
import unicodedata
from collections.abc import Mapping
from typing import Any

import probatio
from homeassistant.const import CONF_HOST, CONF_PORT
from homeassistant.data_entry_flow import section
from homeassistant.helpers import selector
from yarl import URL

from .const import CONF_CONTROL_PORT
from .forms import ADVANCED

DEFAULT_PORT = 10300
_PORT = selector.NumberSelector({"min": 1, "max": 65535, "mode": selector.NumberSelectorMode.BOX})

ADDRESS_FORM = probatio.Schema(
    {
        probatio.Required(CONF_HOST): selector.TextSelector(),
        probatio.Required(CONF_PORT, default=DEFAULT_PORT): _PORT,
        probatio.Optional(ADVANCED): section(
            probatio.Schema({probatio.Optional(CONF_CONTROL_PORT): _PORT}), {"collapsed": True}
        ),
    }
)


class InvalidAddressError(ValueError):
    """The text is not a host."""

    key = "invalid_host"


def entered_address(user_input: Mapping[str, Any]) -> dict[str, Any]:
    """The host and both ports. The host may be pasted as `host:port` or `tcp://host:port`."""
    text = unicodedata.normalize("NFKC", user_input[CONF_HOST]).strip().replace("。", ".")
    try:
        host, port = str(ipaddress.ip_address(text)), None
    except ValueError:
        host, port = _split(text)
    port = port or int(user_input[CONF_PORT])
    control_port = int(user_input.get(ADVANCED, {}).get(CONF_CONTROL_PORT, port + 1))
    return {CONF_HOST: host, CONF_PORT: port, CONF_CONTROL_PORT: control_port}


def _split(text: str) -> tuple[str, int | None]:
    try:
        url = URL(text if "://" in text else f"tcp://{text}")
        host, port = url.raw_host, url.explicit_port
    except ValueError:
        raise InvalidAddressError from None
    if not host or not re.fullmatch(r"[\w.:%-]+", host):
        raise InvalidAddressError
    return host, port


def address_input(data: Mapping[str, Any]) -> dict[str, Any]:
    """The form's input for an address. The usual control port stays blank, to follow the port."""
    is_usual = data[CONF_CONTROL_PORT] == data[CONF_PORT] + 1
    return {
        CONF_HOST: data[CONF_HOST],
        CONF_PORT: data[CONF_PORT],
        ADVANCED: {} if is_usual else {CONF_CONTROL_PORT: data[CONF_CONTROL_PORT]},
    }
