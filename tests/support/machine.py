"""What a test needs from the machine."""

import os

import pytest


def require(is_there, reason):
    """Skip with the reason, except in CI, where everything must run."""
    if not is_there:
        (pytest.fail if os.environ.get("CLOUDASR_REQUIRE_ALL") else pytest.skip)(reason)
