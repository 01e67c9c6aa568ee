"""The root of every error that a user is meant to read."""

import shlex
import sys
import traceback


class CloudAsrError(Exception):
    """A failure whose text names the cause and the fix, and holds no secret."""

    code = "error"
    """Stable, for programs: it goes into Wyoming errors, control messages and metrics."""


class CodedError(CloudAsrError):
    """For failures that no caller tells apart by class."""

    def __init__(self, code: str, text: str) -> None:
        super().__init__(text)
        self.code = code


def first_error(group: ExceptionGroup[Exception]) -> Exception:
    """A task group wraps the failure that ended it; callers want the failure itself."""
    error = group.exceptions[0]
    return first_error(error) if isinstance(error, ExceptionGroup) else error


def fault_report(error: Exception) -> str:
    """Where a fault of ours arose. Its text is left out, since it could hold a secret."""
    error = first_error(error) if isinstance(error, ExceptionGroup) else error
    place = traceback.extract_tb(error.__traceback__)[-1]
    return (
        f"Unexpected {type(error).__name__} at {place.filename}:{place.lineno}. Please report it."
    )


def install_hint(extra: str) -> str:
    return f'In the clone, run: {shlex.quote(sys.executable)} -m pip install -e ".[{extra}]"'


def printable(text: str, limit: int = 300) -> str:
    """Make outside text safe for one line of a log or a terminal."""
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:limit])
    return shown + "..." if len(text) > limit else shown
