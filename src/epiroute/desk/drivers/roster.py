"""One plan by vehicle: its trips, and the stops at which a driver may report something."""

import datetime
import threading
from collections import Counter, OrderedDict, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Literal, NamedTuple

from pydantic import BaseModel, Field

from epiroute.desk.plans.archive import Archive, KeptPlan
from epiroute.export.sheets.briefing import all_cautions, in_short, vehicle_lines
from epiroute.export.sheets.stops import load_cell, needs_cleaning, pauses_after, pauses_before, place_cell
from epiroute.export.times import end_of
from epiroute.export.versions import edition_of
from epiroute.export.view import PlanView, SitePlan
from epiroute.export.waypoints import Role, Waypoint, waypoints_of
from epiroute.plan import LocalTime, PastCall, Trip, ZoneName
from epiroute.scenario.model.digests import digest
from epiroute.text import Locale, current_locale, use_locale
from epiroute.transports.outcome import titled

Deed = Literal["arrived", "done", "missed", "disinfected"]
_AT_A_FARM: tuple[Deed, ...] = ("arrived", "done", "missed", "disinfected")
_MAX_KEPT = 4  # The latest plan, and those that phones without signal still work to.
_LOOK_BACK = datetime.timedelta(days=1)


class DriverStop(BaseModel):
    key: str = Field(description="For an entry. It stays the same in later versions of the trip.")
    role: Role
    mark: str = ""
    leg: int = Field(default=-1, description="The number of the leg that leads to it.")
    title: str
    note: str = ""
    farm: str = ""
    zone: ZoneName | None = None
    on_suspicion: bool = Field(default=False, description="Whether the call was planned for a suspect.")
    arrive: LocalTime | None = None
    leave: LocalTime | None = None
    load: str = ""
    must_clean: bool = False
    before: list[str] = Field(default=[], description="Waits and breaks.")
    after: list[str] = []
    deeds: tuple[Deed, ...] = Field(description="What may be reported here.")


class DriverCaution(BaseModel):
    title: str
    text: str
    grave: bool


class DriverTrip(BaseModel):
    id: str
    kind: str
    date: datetime.date
    end: LocalTime
    edition: str = Field(default="", description="As at the head of its sheet.")
    facts: list[str] = []
    cautions: list[DriverCaution] = []
    stops: list[DriverStop]
    way: str = Field(
        default="", description="Changes with its map or directions. Empty if it is over by the timetable."
    )


class Duty(NamedTuple):
    site_plan: SitePlan
    trip: Trip


class Roster:
    def __init__(self, kept: KeptPlan) -> None:
        self.record = kept.record
        self.plan = kept.plan
        planned = kept.scenario.as_planned(kept.plan)
        self.has_its_map = planned is not None
        self.view = PlanView(planned or kept.scenario, kept.plan)
        self.duties: dict[str, dict[str, Duty]] = defaultdict(dict)
        for whole in self.view.sites:
            # Its cautions would name the site's infected clients, which are no stops of this vehicle.
            site_plan = replace(whole, left_out=())
            for trip in site_plan.trips:
                self.duties[site_plan.vehicle_by_trip[trip.id].id][trip.id] = Duty(site_plan, trip)
        self._past: dict[str, list[PastCall]] = defaultdict(list)
        for call in sorted((*self.plan.past, *self.plan.memory.missed), key=lambda call: call.arrive):
            if call.vehicle and call.trip and call.arrive.date() >= self.plan.date - _LOOK_BACK:
                self._past[call.vehicle].append(call)
        self._trips: dict[str, dict[Locale, list[DriverTrip]]] = {}

    @cached_property
    def site_by_vehicle(self) -> dict[str, str]:
        sites = {vehicle: calls[-1].site or "" for vehicle, calls in self._past.items()}
        return sites | {schedule.vehicle_of(trip): schedule.site for schedule, trip in self.plan.trips()}

    def trips_of(self, vehicle: str) -> list[DriverTrip]:
        """Return them in the current locale."""
        by_locale = self._trips.get(vehicle, {})
        if (trips := by_locale.get(current_locale())) is None:
            ahead = map(self._shown, self.duties.get(vehicle, {}).values())
            trips = sorted([*self._over(vehicle), *ahead], key=lambda trip: trip.end)
            self._trips[vehicle] = {**by_locale, current_locale(): trips}
        return trips

    def trips_in_any_locale(self, vehicle: str) -> list[DriverTrip]:
        """For a caller that reads none of their words."""
        for trips in self._trips.get(vehicle, {}).values():
            return trips
        with use_locale(self.view.scenario.locale_for(self.site_by_vehicle.get(vehicle, ""), vehicle)):
            return self.trips_of(vehicle)

    def find(self, vehicle: str, trip_id: str, key: str) -> tuple[DriverTrip, DriverStop] | None:
        """The stop's title goes on record, so it is in the scenario's language and not the driver's."""
        with use_locale(self.view.scenario.locale_for()):
            trips = [trip for trip in self.trips_of(vehicle) if trip.id == trip_id]
        return next(((trip, stop) for trip in trips for stop in trip.stops if stop.key == key), None)

    def _shown(self, duty: Duty) -> DriverTrip:
        site_plan, trip = duty
        view = self.view
        scenario = view.scenario
        waypoints = waypoints_of(view, site_plan, trip)
        edition = edition_of(self.plan, trip)
        cautions = all_cautions(view, site_plan, trip, waypoints)
        _, *size = vehicle_lines(site_plan.job, site_plan.vehicle_by_trip[trip.id])
        stops = [
            self._stop(duty, waypoint, key)
            for waypoint, key in zip(waypoints, _keys(waypoints), strict=True)
            if waypoint.role != "resumption"
        ]
        drawn_from = (edition, scenario.zones_digest, scenario.closures, scenario.corridors, cautions)
        return DriverTrip(
            id=trip.id,
            kind=site_plan.job.name,
            date=trip.date,
            end=end_of(trip),
            edition=str(edition),
            facts=[in_short(site_plan, trip), *size],
            cautions=[DriverCaution(**each._asdict()) for each in cautions],
            stops=stops,
            way=digest([repr(drawn_from), *current_locale(), *(stop.title for stop in stops)])[:12],
        )

    def _stop(self, duty: Duty, waypoint: Waypoint, key: str) -> DriverStop:
        site_plan, trip = duty
        job = site_plan.job
        place = place_cell(self.view, site_plan, trip, waypoint)
        load = load_cell(job, trip, waypoint)
        shown = DriverStop(
            key=key,
            role=waypoint.role,
            mark=waypoint.mark,
            leg=waypoint.leg,
            title=place.text,
            note=place.note,
            arrive=waypoint.arrive,
            leave=waypoint.leave,
            load=", ".join(filter(None, (load.text, load.note))),
            before=[] if waypoint.behind else list(pauses_before(trip, waypoint)),
            deeds=() if waypoint.leg < 0 else ("disinfected",),
        )
        if stop := waypoint.stop:
            shown.farm = stop.farm
            shown.zone = stop.zone
            shown.on_suspicion = job.calls_at != "healthy" and stop.farm in self.plan.memory.suspects
            shown.must_clean = job.shape == "visit" and needs_cleaning(self.view.farm_by_id[stop.farm])
            shown.after = list(pauses_after(trip, stop))
            shown.deeds = _AT_A_FARM
        return shown

    def _over(self, vehicle: str) -> Iterator[DriverTrip]:
        """A plan drops a trip when its time has passed. Its driver may be late, or not have reported yet."""
        by_trip = defaultdict(list)
        for call in self._past.get(vehicle, ()):
            if call.trip and call.trip not in self.duties.get(vehicle, {}):
                by_trip[call.trip].append(call)
        for id, calls in by_trip.items():
            stops = [
                DriverStop(
                    key=_farm_key(call.farm),
                    role="farm",
                    mark=str(number),
                    title=titled(farm) if (farm := self.view.farm_by_id.get(call.farm)) else call.farm,
                    farm=call.farm,
                    on_suspicion=call.on_suspicion,
                    arrive=call.arrive,
                    leave=call.leave,
                    deeds=_AT_A_FARM,
                )
                for number, call in enumerate(calls, 1)
            ]
            last = calls[-1]
            date = calls[0].arrive.date()
            yield DriverTrip(id=id, kind=last.kind, date=date, end=last.back or last.arrive, stops=stops)


class Rosters:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._by_mark: OrderedDict[str, Roster] = OrderedDict()
        self._making = threading.Lock()

    def of(self, mark: str) -> Roster | None:
        """By a plan's mark, since its number may be given again after a restore, or by another desk."""
        with self._making:
            if mark not in self._by_mark:
                if (number := self._archive.number_of(mark)) is None:
                    return None
                self._by_mark[mark] = Roster(self._archive.get(number))
                if len(self._by_mark) > _MAX_KEPT:
                    self._by_mark.popitem(last=False)
            self._by_mark.move_to_end(mark)
            return self._by_mark[mark]


def _farm_key(farm: str) -> str:
    return f"farm {farm}"


def _keys(waypoints: list[Waypoint]) -> Iterator[str]:
    """A disinfection goes by its place, since its letter changes when the trip gets another before it."""
    seen: Counter[str] = Counter()
    for waypoint in waypoints:
        if waypoint.stop:
            yield _farm_key(waypoint.stop.farm)
            continue
        place = "{} {:.4f},{:.4f}".format(waypoint.role, *waypoint.position)
        seen[place] += 1
        yield f"{place} {seen[place]}"
