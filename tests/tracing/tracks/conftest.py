import pytest

from tests.browser import browser, tab  # noqa: F401
from tests.command_line import run  # noqa: F401


@pytest.fixture
def county(world):
    """One road east from a case, with quarantine to 3 km, and a lane that runs into it further north."""
    world.road(*((1000 * km, 0) for km in range(9)), highway="secondary")
    world.road((5000, 0), (5000, 1500), (1000, 1500))
    world.case((0, 0))
    world.site("V", (8000, 0))
    world.farm("in", (2000, 0), vet="V")
    world.farm("out", (4000, 0), vet="V")
    world.farm("other", (6000, 60))
    return world
