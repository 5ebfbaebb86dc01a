"""The rules that mark tests as `quick`, for `make check`, and as `uncompiled`, for coverage."""

from collections import defaultdict

import pytest

_FUNCTIONS_PER_FILE = 3
# A browser, QGIS, PostgreSQL, a Dask cluster, the shared data.
_OUTSIDE_FIXTURES = {"browser", "seen", "postgres", "scheduler", "shared"}
# These install the project, compile kernels, or start and kill servers.
_SLOW_FILES = {"test_install.py", "test_kernels.py", "test_serve.py"}
# The quick tests of these files stay quick with the kernels run as plain Python.
_UNCOMPILED_FILES = (
    "network/test_snapping.py",
    "routing/hierarchy/*",
    "routing/test_infected_farms.py",
    "routing/test_zones.py",
    "rounds/test_collection.py",
    "rounds/test_visits.py",
    "stations/*",
)


def add_markers(items):
    """Mark the first case of each file's first few tests, so that a new file needs no entry anywhere."""
    chosen = defaultdict(set)
    for item in items:
        functions = chosen[item.path]
        if (
            len(functions) < _FUNCTIONS_PER_FILE
            and item.originalname not in functions
            and _may_be_quick(item)
        ):
            functions.add(item.originalname)
            item.add_marker(pytest.mark.quick)
            if any(map(item.path.match, _UNCOMPILED_FILES)):
                item.add_marker(pytest.mark.uncompiled)


def _may_be_quick(item):
    if item.path.name in _SLOW_FILES or _OUTSIDE_FIXTURES.intersection(item.fixturenames):
        return False
    # The desk's tests ask for their database only once they run.
    return "postgres" not in item.name.partition("[")[2].lower()
