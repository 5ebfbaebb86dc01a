import pytest

from tests.transports.commitments.crisis import Crisis


@pytest.fixture
def crisis(tmp_path):
    return Crisis(tmp_path)
