"""Whether a provider can be relied on, and how long it rests when it cannot."""

import time

from ..providers.errors import BillingError, CredentialsError, ProviderError

_FIRST_REST, _LONGEST_REST = 5, 300
_FIRST_ACCOUNT_REST, _LONGEST_ACCOUNT_REST = 300, 3600
_TRIAL_SECONDS = 15


class Health:
    def __init__(self) -> None:
        self.error: ProviderError | None = None
        """The last failure, until a success."""
        self._rests = 0
        self._rest_until = 0.0
        self._trial_until = 0.0

    @property
    def is_resting(self) -> bool:
        return time.monotonic() < max(self._rest_until, self._trial_until)

    @property
    def state(self) -> str:
        if self.error is None:
            return "ok"
        return self.error.code if _is_account_trouble(self.error) else "resting"

    def begin_trial(self) -> None:
        """One utterance at a time finds out whether it has recovered."""
        self._trial_until = time.monotonic() + _TRIAL_SECONDS

    def fail(self, error: ProviderError) -> None:
        now = time.monotonic()
        is_worse = _is_account_trouble(error) and not _is_account_trouble(self.error)
        # A passing network fault says nothing of the key, so it must not clear that Repair.
        if _is_account_trouble(error) or not _is_account_trouble(self.error):
            self.error = error
        self._trial_until = 0
        # One outage fails many utterances at once, and counts once.
        if now < self._rest_until and not is_worse:
            return
        first, longest = _FIRST_REST, _LONGEST_REST
        if _is_account_trouble(error):
            first, longest = _FIRST_ACCOUNT_REST, _LONGEST_ACCOUNT_REST
        self._rest_until = now + min(first * 2**self._rests, longest)
        self._rests = min(self._rests + 1, 10)

    def succeed(self) -> None:
        self.error = None
        self._rests = 0
        self._rest_until = self._trial_until = 0


def _is_account_trouble(error: ProviderError | None) -> bool:
    return isinstance(error, CredentialsError | BillingError)
