"""What a test does when something outside the project is absent."""

import os

import pytest


def missing(what):
    """Skip and say why; under CI=true fail, so that CI never passes by skipping."""
    if os.environ.get("CI") == "true":
        pytest.fail(what)
    pytest.skip(what)
