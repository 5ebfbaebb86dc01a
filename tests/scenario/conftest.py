import pytest

from tests.postgres import postgres, postgres_url  # noqa: F401
from tests.scenario.folders import Folder


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)
