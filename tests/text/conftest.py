import pytest

from tests.command_line import run  # noqa: F401
from tests.transports.commitments.crisis import Crisis


@pytest.fixture
def crisis(tmp_path):
    return Crisis(tmp_path)
