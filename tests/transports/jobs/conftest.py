import pytest

from tests.poultry import District


@pytest.fixture
def district(tmp_path):
    return District(tmp_path)
