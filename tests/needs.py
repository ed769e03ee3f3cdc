"""What some tests need from the machine."""

import os

import pytest


def require(present, reason):
    """Skips the test unless `present`. Under `.ci/run`, which must provide it, fails instead."""
    if present:
        return
    if os.environ.get("XACLINT_REQUIRE_ALL"):
        pytest.fail(reason)
    pytest.skip(reason)
