import pytest


@pytest.fixture
def valley(world):
    """One road east from a case: quarantine to 3 km, surveillance to 10 km, and free to its end at 20 km."""
    world.road(*((1000 * km, 0) for km in range(21)), highway="secondary", name="Valley Road")
    world.case((0, 0))
    return world
