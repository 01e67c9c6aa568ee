"""Turns the server's errors, which are in English, into keys that have translations."""

from dataclasses import dataclass
from typing import Final, Self

from homeassistant.core import HomeAssistant, callback

from .protocol import Error
from .words import as_markdown, phrase, translated

UNKNOWN: Final = "other"
REASONS: Final = (
    "key",
    "region",
    "balance",
    "network",
    "proxy",
    "throttled",
    "timeout",
    "slow",
    "bad_request",
    "protocol",
    "no_provider",
    "unsupported_language",
    "capped",
    "model_missing",
    "download_failed",
    "bad_download",
    "disk",
    UNKNOWN,
)
"""Why a provider or a command failed."""
WRONG_VALUES: Final = ("missing", "range", "choice", "wrong_value")
"""Why the server refused one option's value."""

_REASON_OF_CODE = {"credentials": "key", "billing": "balance", "unavailable": "network"}


@dataclass(frozen=True)
class Problem:
    """Something that a form or a Repair must explain."""

    key: str
    """Names the translated message."""
    message: str = ""
    """The server's own words."""
    field: str | None = None
    is_final: bool = True
    """Whether saving in spite of it is impossible."""

    @classmethod
    def of(cls, error: Error) -> Self:
        code, cause, field = error["code"], error["cause"], error["field"]
        if code == "invalid_config":
            key = cause if cause and cause in WRONG_VALUES else "wrong_value"
            return cls(key if field else UNKNOWN, error["message"], field)
        # The cause says more than the code, except that "network" covers timeouts and downloads.
        keys = (None if cause == "network" else cause, code, cause, _REASON_OF_CODE.get(code))
        key = next((each for each in keys if each and each in REASONS), UNKNOWN)
        return cls(key, error["message"], field, is_final=False)

    @property
    def reason(self) -> str:
        """One of REASONS."""
        return self.key if self.key in REASONS else UNKNOWN

    @callback
    def detail(self, hass: HomeAssistant) -> str:
        """The server's words, in an English home or where no translation says what is wrong."""
        if self.message and (self.key == UNKNOWN or hass.config.language.startswith("en")):
            return phrase(hass, "detail", message=self.message.replace("`", ""))
        return ""


@callback
def reason_placeholders(hass: HomeAssistant, error: Error | None) -> dict[str, str]:
    """`reason` and `detail`, for Markdown."""
    problem = Problem.of(error) if error else Problem(UNKNOWN)
    return {
        "reason": translated(hass, f"entity.sensor.last_error.state.{problem.reason}") or "",
        "detail": as_markdown(problem.detail(hass)),
    }
