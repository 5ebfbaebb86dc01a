import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.maps import World
from tests.needs import missing
from tests.selection import add_markers

# Before epiroute is imported, so that no test touches the user's own cache.
os.environ["EPIROUTE_LANGUAGES"] = str(Path(tempfile.gettempdir()) / "epiroute-test-no-languages")
os.environ.setdefault("EPIROUTE_CACHE", str(Path(tempfile.gettempdir()) / "epiroute-test-cache"))

# Every run tries the same examples, and none fails because the machine is busy or a kernel is compiling.
settings.register_profile(
    "repeatable", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("repeatable")


@pytest.hookimpl(tryfirst=True)  # Before `-m` selects.
def pytest_collection_modifyitems(items):
    add_markers(items)


@pytest.fixture(scope="session")
def shared():
    """The folder of public maps, scenarios and instances, which the repository does not hold."""
    folder = Path(os.environ.get("EPIROUTE_SHARED", Path(__file__).parents[2] / "shared"))
    if not (folder / "data").is_dir():
        missing("the shared data is not in ../shared or EPIROUTE_SHARED")
    return folder


@pytest.fixture
def world(tmp_path):
    """An empty map and register to draw on."""
    return World(tmp_path)
