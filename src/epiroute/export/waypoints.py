"""Where a trip stands still, in driving order. Sheets and tracks number these places alike."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, product
from string import ascii_uppercase
from typing import Literal

from epiroute.export.times import end_of
from epiroute.export.view import SitePlan
from epiroute.plan import Event, Stop, Trip
from epiroute.scenario.model.premises import Position
from epiroute.scenario.model.scenario import Scenario
from epiroute.transports.outcome import titled

Role = Literal["site", "farm", "disinfection", "unattended-crossing"]


@dataclass(frozen=True, slots=True)
class Waypoint:
    """`mark` is 1, 2, … for farms and A, B, … for disinfections. `leg` is the one that leads there.

    `arrive` is when a call or a disinfection begins, or the trip ends. `leave` is when the vehicle drives on.
    """

    role: Role
    mark: str
    title: str
    position: Position
    leg: int
    arrive: datetime.datetime | None = None
    leave: datetime.datetime | None = None
    stop: Stop | None = None
    event: Event | None = None


def waypoints_of(scenario: Scenario, site_plan: SitePlan, trip: Trip) -> list[Waypoint]:
    """Return the start, every farm, disinfection and unattended crossing, and the end."""
    site = site_plan.site
    waiting = list(enumerate(trip.stops, 1))[::-1]

    def call(leg: int) -> Waypoint:
        number, stop = waiting.pop()
        farm = scenario.farm_by_id[stop.farm]
        assert farm.position is not None  # `view_plan` refuses a call at a farm with none.
        return Waypoint("farm", str(number), titled(farm), farm.position, leg, stop.arrive, stop.leave, stop)

    waypoints = [
        call(-1)
        if site_plan.job.shape == "haul"
        else Waypoint("site", "", titled(site), site.position, -1, leave=trip.start)
    ]
    letters = _letters()
    for index, leg in enumerate(trip.legs):
        for event in leg.events:
            position = event.lon, event.lat
            if event.kind == "disinfection":
                title = f"Disinfection {_disinfected_where(scenario, site_plan, event)}"
                mark = next(letters)
                waypoints.append(
                    Waypoint("disinfection", mark, title, position, index, event.time, event=event)
                )
            elif event.kind == "unattended-crossing":
                title = "Quarantine border with no station"
                waypoints.append(Waypoint("unattended-crossing", "", title, position, index, event=event))
        if waiting:
            waypoints.append(call(index))
    return [*waypoints, Waypoint("site", "", titled(site), site.position, len(trip.legs) - 1, end_of(trip))]


def station_title(scenario: Scenario, station: str) -> str:
    return f"station {titled(scenario.site_by_id[station])}"


def _disinfected_where(scenario: Scenario, site_plan: SitePlan, event: Event) -> str:
    if event.station:
        return f"at {station_title(scenario, event.station)}"
    if site_plan.job.shape == "haul":
        return "on the farm" if event.km == 0 else "at the station"
    return "with NO STATION" if scenario.settings.disinfection.units == "fixed" else "by mobile unit"


def _letters() -> Iterator[str]:
    return ("".join(word) for length in count(1) for word in product(ascii_uppercase, repeat=length))
