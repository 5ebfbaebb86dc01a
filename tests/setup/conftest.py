import pytest

from tests.command_line import run  # noqa: F401
from tests.desk.county import write_county


@pytest.fixture
def folder(tmp_path):
    """roads.osm, farms.csv and sites.csv, with no scenario."""
    write_county(tmp_path / "county").unlink()
    return tmp_path / "county"
