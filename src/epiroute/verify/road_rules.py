"""Runs the rules of the road on all ways ahead. It remembers the lines that none of them concerns.

Those rules read the map, the settings and the road orders, and no new case changes these. So a process that
checks one plan after another looks at most lines only once.
"""

import datetime
from collections import defaultdict
from collections.abc import Iterable
from functools import cache, lru_cache

from epiroute.network.access import Profile
from epiroute.polylines import batches
from epiroute.scenario.model.scenario import Scenario
from epiroute.verify.banned_turns import check_banned_turns
from epiroute.verify.borders import Border
from epiroute.verify.corridors import check_corridors
from epiroute.verify.drives import Drive, Drives
from epiroute.verify.road_limits import check_road_limits
from epiroute.verify.road_times import check_closures, check_timed_bans
from epiroute.verify.timeline import Timeline
from epiroute.verify.turns import check_turns
from epiroute.verify.vehicle_roads import VehicleRoads
from epiroute.verify.verdict import Findings

_MAX_PROFILES_KEPT = 16


def check_road_rules(
    found: Findings, scenario: Scenario, date: datetime.date, timelines: Iterable[Timeline], border: Border
) -> None:
    """`border` is that of the surveillance zone."""
    by_profile: dict[Profile, dict[tuple[str, float], list[Drive]]] = defaultdict(lambda: defaultdict(list))
    profile_of = cache(Profile.of)
    for timeline in timelines:
        own = by_profile[profile_of(timeline.job.vehicle, timeline.size)]
        for way in timeline.ways:
            own[way.whole.geometry, way.from_km].append(Drive(timeline, way))
    for profile, by_line in by_profile.items():
        roads = VehicleRoads.of(scenario, profile, date)
        memory = _memory_of(profile)
        known = memory.recall(roads)
        clear = known & by_line.keys()
        waiting = iter(by_line)
        # The batches are those of all the lines, so that the findings have one order whatever is known.
        for batch in batches(geometry for geometry, _ in by_line):
            if keys := [key for _ in batch if (key := next(waiting)) not in known]:
                drives = Drives.of(roads, [by_line[key] for key in keys])
                _check(found, drives, border)
                clear.update(key for line, key in enumerate(keys) if line not in drives.concerned)
        if roads.is_off_corridor is None:  # What corridors ask of a line depends on the zones.
            memory.keep(roads, clear)


def _check(found: Findings, drives: Drives, border: Border) -> None:
    check_closures(found, drives)
    check_road_limits(found, drives)
    check_timed_bans(found, drives)
    check_turns(found, drives)
    check_banned_turns(found, drives)
    check_corridors(found, drives, border)


class _ClearLines:
    """Those of the last check only, each with the km from which it was checked."""

    def __init__(self) -> None:
        self._kept: tuple[object, set[tuple[str, float]]] = None, set()

    def recall(self, roads: VehicleRoads) -> set[tuple[str, float]]:
        basis, lines = self._kept
        return lines if basis == _basis(roads) else set()

    def keep(self, roads: VehicleRoads, lines: set[tuple[str, float]]) -> None:
        self._kept = _basis(roads), lines


def _basis(roads: VehicleRoads) -> object:
    """Return all that the rules read to tell whether a line concerns them."""
    scenario = roads.scenario
    return roads.network, roads.date, scenario.settings, scenario.closures, scenario.corridors


@lru_cache(maxsize=_MAX_PROFILES_KEPT)
def _memory_of(profile: Profile) -> _ClearLines:
    return _ClearLines()
