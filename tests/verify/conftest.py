from functools import partial

import pytest

from tests.verify.one_road import scenario_on, write_road


@pytest.fixture(scope="session")
def world(tmp_path_factory):
    """Makes scenarios on the one road."""
    return partial(scenario_on, write_road(tmp_path_factory.mktemp("one-road") / "road.osm"))
