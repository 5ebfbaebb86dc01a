"""Joins all that a driver must be told into one call on the telephone."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

from epiroute.plan import Tell
from epiroute.scenario.model.scenario import Scenario
from epiroute.text import Locale, use_locale
from epiroute.text.wording import Wording, listing, phrase, plural_phrase, said, sentences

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
    wording: Wording
    ends_trip: bool = False


def as_stored(wording: Wording, scenario: Scenario, site: str, vehicle: str) -> str:
    """Return it in the driver's language, and in metric units, which plan.json always has."""
    with use_locale(Locale(scenario.locale_for(site, vehicle).language)):
        return said(wording)


def to_tell(lines: Sequence[Line], scenario: Scenario) -> list[Tell]:
    """Return one entry for each vehicle, the most urgent first."""
    by_vehicle: dict[tuple[str, str, str], list[Line]] = defaultdict(list)
    for line in sorted(lines, key=lambda line: line[:5]):
        by_vehicle[line.kind, line.site, line.vehicle].append(line)
    return [
        Tell(
            site=site,
            vehicle=vehicle,
            urgent=own[0].gravity < Gravity.LATER,
            wording=(wording := sentences(_orders(own))),
            message=as_stored(wording, scenario, site, vehicle),
            kind=kind,
            trips=tuple(dict.fromkeys(line.trip for line in own if line.trip)),
        )
        for (kind, site, vehicle), own in by_vehicle.items()
    ]


def _orders(lines: Sequence[Line]) -> Iterator[Wording]:
    """Nobody takes in twenty trips by ear. Those that are furthest off are only named."""
    urgent = [line for line in lines if line.gravity < Gravity.LATER]
    later = [line for line in lines if line.gravity is Gravity.LATER]
    if lines[0].gravity is Gravity.EXPOSED:  # It needs no reasons for the trips that it may not drive.
        named = [line for line in lines if line.ends_trip]
        spoken = [line for line in (*urgent, *later) if not line.ends_trip]
        count = sum(line.gravity < Gravity.LATER for line in spoken) + 1
    else:
        named = []
        spoken = [*urgent, *later]
        count = len(urgent) + _LATER_LINES_SAID
    named += spoken[count:]
    yield from (line.wording for line in spoken[:count])
    if ended := [line.trip for line in named if line.trip and line.ends_trip]:
        yield phrase("Do not drive {trips}.", trips=listing(ended, _TRIPS_NAMED))
    if others := [line.trip for line in named if line.trip and not line.ends_trip]:
        yield plural_phrase(
            "Take the new sheet for {trips} too.",
            "Take the new sheets for {trips} too.",
            len(others),
            trips=listing(others, _TRIPS_NAMED),
        )
