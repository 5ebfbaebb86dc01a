"""Joins all that a driver must be told into one call on the telephone."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

from epiroute.errors import listed
from epiroute.plan import Tell

_LATER_LINES_SAID = 3
_TRIPS_NAMED = 100


class Gravity(IntEnum):
    """The lowest is said first. All but the last are urgent."""

    EXPOSED = 0
    FLAGGED = 1
    UNDER_WAY = 2
    TODAY = 3
    LATER = 4


class Line(NamedTuple):
    """One thing to tell a driver. `ends_trip` says that the trip is no longer this driver's."""

    gravity: Gravity
    time: datetime.datetime
    kind: str
    site: str
    vehicle: str
    trip: str | None
    text: str
    ends_trip: bool = False


def to_tell(lines: Sequence[Line]) -> list[Tell]:
    """Return one entry for each vehicle, the most urgent first."""
    by_vehicle: dict[tuple[str, str, str], list[Line]] = defaultdict(list)
    for line in sorted(lines, key=lambda line: line[:5]):
        by_vehicle[line.kind, line.site, line.vehicle].append(line)
    return [
        Tell(
            site=site,
            vehicle=vehicle,
            urgent=own[0].gravity < Gravity.LATER,
            message=" ".join(_sentences(own)),
            kind=kind,
            trips=tuple(dict.fromkeys(line.trip for line in own if line.trip)),
        )
        for (kind, site, vehicle), own in by_vehicle.items()
    ]


def _sentences(lines: Sequence[Line]) -> Iterator[str]:
    """Nobody takes in twenty trips by ear. Those that are furthest off are only named."""
    urgent = [line for line in lines if line.gravity < Gravity.LATER]
    later = [line for line in lines if line.gravity is Gravity.LATER]
    if lines[0].gravity is Gravity.EXPOSED:  # It needs no reasons for the trips that it may not drive.
        named = [line for line in lines if line.ends_trip]
        said = [line for line in (*urgent, *later) if not line.ends_trip]
        count = sum(line.gravity < Gravity.LATER for line in said) + 1
    else:
        named = []
        said = [*urgent, *later]
        count = len(urgent) + _LATER_LINES_SAID
    named += said[count:]
    yield from (line.text for line in said[:count])
    if ended := [line.trip for line in named if line.trip and line.ends_trip]:
        yield f"Do not drive {listed(ended, _TRIPS_NAMED)}."
    if others := [line.trip for line in named if line.trip and not line.ends_trip]:
        yield f"Take the new {'sheets' if others[1:] else 'sheet'} for {listed(others, _TRIPS_NAMED)} too."
