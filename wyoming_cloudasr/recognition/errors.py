"""Why an utterance got no transcript."""

from collections.abc import Sequence

from ..errors import CodedError
from ..providers.errors import ProviderError, UnavailableError


class RecognitionError(CodedError):
    @classmethod
    def of(cls, failures: Sequence[tuple[str, ProviderError]]) -> "RecognitionError":
        """It has the first provider's code, and each provider's last word."""
        last_words = dict(failures)
        text = " ".join(f"{name}: {error}" for name, error in last_words.items())
        return cls(next(iter(last_words.values())).code, text)


class StalledError(UnavailableError):
    code = "timeout"

    def __init__(self) -> None:
        super().__init__(
            "No answer came in time",
            "Check the network, add a second provider, or raise `answer_timeout`.",
        )
