"""Why an utterance got no transcript."""

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

from ..errors import CodedError
from ..providers.base import Provider
from ..providers.errors import ProtocolError, ProviderError, ProxyError, UnavailableError
from ..providers.job import Job
from ..providers.sockets.endpoint import Endpoint


class RecognitionError(CodedError):
    """The error that a client gets in place of a transcript."""

    provider: str | None = None
    """The first provider that failed, if any was tried."""
    cause: str | None = None

    @classmethod
    def of(cls, failures: Sequence[tuple[str, ProviderError]]) -> "RecognitionError":
        """It has the first provider's code, and each provider's last word."""
        last_words = dict(failures)
        text = " ".join(f"{name}: {error}" for name, error in last_words.items())
        name, first = next(iter(last_words.items()))
        error = cls(first.code, text)
        error.provider, error.cause = name, first.cause
        return error


class CappedError(RecognitionError):
    def __init__(self, names: Sequence[str]) -> None:
        super().__init__(
            "capped",
            f"The monthly cap is reached for {', '.join(names)}. "
            "Raise `monthly_minutes` or `monthly_calls`, or add another provider.",
        )


class OverCapError(ProviderError):
    code = "capped"

    def __init__(self) -> None:
        super().__init__(
            "The monthly cap was reached during a long utterance", "Raise `monthly_minutes`."
        )


class UntranslatedError(ProtocolError):
    def __init__(self) -> None:
        super().__init__(
            "The vendor left a sentence untranslated",
            "Set `source_language`, and check that it can go to `translate_to`.",
        )


class StalledError(UnavailableError):
    code = "timeout"
    default_advice = "Check the network, add a second provider, or raise `answer_timeout`."

    def __init__(self, message: str = "No answer came in time", advice: str | None = None) -> None:
        super().__init__(message, advice)


class SlowError(StalledError):
    """The provider has the audio, so the network is not at fault."""

    cause = "slow"
    default_advice = "Choose a faster `model`, add a second provider, or raise `answer_timeout`."


class ProxyStalledError(StalledError):
    cause = ProxyError.cause
    default_advice = ProxyError.default_advice


@runtime_checkable
class _Remote(Protocol):
    endpoint: Endpoint


@runtime_checkable
class Uploading(Protocol):
    """A provider that starts its work when the audio ends, and knows what would speed that up."""

    @property
    def slow_advice(self) -> str: ...


def stall_of(provider: Provider, job: Job) -> StalledError:
    """Why a job missed its deadline, going by how far it came."""
    route = provider.endpoint.route if isinstance(provider, _Remote) else provider.name
    is_proxied = isinstance(provider, _Remote) and provider.endpoint.proxy()
    if job.ready_at is None and is_proxied:
        return ProxyStalledError(f"No answer came in time from {route}")
    advice = provider.slow_advice if isinstance(provider, Uploading) else None
    if job.sent_bytes and (advice or provider.work_seconds):
        return SlowError(f"The audio was sent to {route}, but it is too slow to answer", advice)
    return StalledError()
