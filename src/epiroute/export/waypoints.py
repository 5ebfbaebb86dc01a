"""Where a trip stands still, in driving order. Sheets and tracks number these places alike."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, product
from string import ascii_uppercase
from typing import Literal

from epiroute.export.times import end_of
from epiroute.export.under_way import onset_of, split_lines
from epiroute.export.view import PlanView, SitePlan
from epiroute.plan import Event, Stop, Trip
from epiroute.scenario.model.premises import Position
from epiroute.scenario.model.scenario import Scenario
from epiroute.text import _
from epiroute.transports.outcome import titled

Role = Literal["site", "farm", "disinfection", "unattended-crossing", "resumption"]


@dataclass(frozen=True, slots=True)
class Waypoint:
    """`mark` is 1, 2, … for farms and A, B, … for disinfections. `leg` is the one that leads there.

    `arrive` is when a call or a disinfection begins, or the trip ends. `leave` is when the vehicle drives on.
    It is `behind` if the vehicle had been there when the sheet was issued.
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
    behind: bool = False

    @property
    def ends_leg(self) -> bool:
        return self.role in ("site", "farm")


def waypoints_of(view: PlanView, site_plan: SitePlan, trip: Trip) -> list[Waypoint]:
    """Return the start, every farm, disinfection and unattended crossing, and the end.

    On a trip that got another way in mid-drive, the place where that way begins is one too.
    """
    scenario = view.scenario
    site = site_plan.site
    onset = onset_of(trip)
    waiting = list(enumerate(trip.stops, 1))[::-1]

    def call(leg: int) -> Waypoint:
        number, stop = waiting.pop()
        farm = view.farm_by_id[stop.farm]
        assert farm.position is not None  # `view_plan` refuses a call at a farm with none.
        times = stop.arrive, stop.leave
        behind = stop.arrive < onset.issued
        return Waypoint("farm", str(number), titled(farm), farm.position, leg, *times, stop, behind=behind)

    waypoints = [
        call(-1)
        if site_plan.job.shape == "haul" and trip.starts_at_farm
        else Waypoint(
            "site", "", titled(site), site.position, -1, leave=trip.start, behind=trip.start < onset.issued
        )
    ]
    letters = _letters()
    for index, leg in enumerate(trip.legs):
        met = []
        is_sealed = site_plan.job.shape == "haul" and bool(trip.stops) and not waiting
        for event in leg.events:
            position = event.lon, event.lat
            behind = onset.has_passed(index, event)
            if event.kind == "disinfection":
                title = _disinfection_title(scenario, event, is_sealed)
                mark = next(letters)
                met.append(
                    Waypoint(
                        "disinfection", mark, title, position, index, event.time, event=event, behind=behind
                    )
                )
            elif event.kind == "unattended-crossing":
                title = _("Quarantine border with no station")
                met.append(
                    Waypoint("unattended-crossing", "", title, position, index, event=event, behind=behind)
                )
        if index == onset.leg and onset.resumed:
            lon, lat = split_lines(trip)[1][0][0].tolist()
            here = Waypoint(
                "resumption", "", _("The new way begins"), (lon, lat), index, leave=onset.resumed.time
            )
            met.insert(sum(bool(each.event and each.event.km <= onset.resumed.km) for each in met), here)
        waypoints += met
        if waiting:
            waypoints.append(call(index))
    return [*waypoints, Waypoint("site", "", titled(site), site.position, len(trip.legs) - 1, end_of(trip))]


def station_name(scenario: Scenario, station: str) -> str:
    site = scenario.site_by_id.get(station)
    return titled(site) if site else station


def station_title(scenario: Scenario, station: str) -> str:
    # Translators: A disinfection station, as the end of a leg: "Arrive at station S1".
    return _("station {station}", station=station_name(scenario, station))


def _disinfection_title(scenario: Scenario, event: Event, is_sealed: bool) -> str:
    if event.station:
        return _("Disinfection at station {station}", station=station_name(scenario, event.station))
    if is_sealed:
        return _("Disinfection on the farm") if event.km == 0 else _("Disinfection at the station")
    if scenario.settings.disinfection.units == "fixed":
        return _("Disinfection with NO STATION")
    return _("Disinfection by mobile unit")


def _letters() -> Iterator[str]:
    return ("".join(word) for length in count(1) for word in product(ascii_uppercase, repeat=length))
