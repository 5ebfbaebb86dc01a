import pytest

from tests.browser import browser, tab  # noqa: F401
from tests.command_line import run  # noqa: F401
from tests.desk.clients import ThreadServer, opened_desk
from tests.desk.county import write_county
from tests.desk.pages import open_desk
from tests.postgres import postgres, postgres_url  # noqa: F401


@pytest.fixture
def county(tmp_path):
    return write_county(tmp_path / "county")


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request, tmp_path):
    """Every test that stores anything runs on both."""
    return tmp_path / "desk.sqlite" if request.param == "sqlite" else request.getfixturevalue("postgres_url")


@pytest.fixture
def operator(county, database):
    with opened_desk(county, database) as operator:
        yield operator


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Shared by a file's tests, so each keeps to farms of its own."""
    with ThreadServer(write_county(tmp_path_factory.mktemp("county"))) as server:
        yield server


@pytest.fixture
def page(tab, server):  # noqa: F811
    return open_desk(tab.page, server)
