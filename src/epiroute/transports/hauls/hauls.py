"""Jobs of the shape "haul", such as carcasses: one sealed truck from each farm, disinfected once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from epiroute.errors import counted, listed
from epiroute.plan import Event, Leg, Trip
from epiroute.routing.costs import Costs
from epiroute.routing.legs import draw_legs
from epiroute.routing.overlay import STATION_REACH_M
from epiroute.routing.places import Places
from epiroute.routing.router import Path, Router
from epiroute.routing.two_level import TwoLevel
from epiroute.routing.weights import ticks
from epiroute.scenario import Farm, Scenario, Settings, Site
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.vehicle import USUAL_SIZE
from epiroute.solver import Search
from epiroute.solver.fleet.timetable import CallTimes, Timetable
from epiroute.transports.context import RoutingContext
from epiroute.transports.hauls.stations import StationFinder, dirty_costs, sites_with_stations_elsewhere
from epiroute.transports.outcome import (
    NOTHING_TO_DO,
    Availability,
    Draft,
    Fault,
    Outcome,
    Roster,
    Rounds,
    by_own_site,
    refuse_too_many,
    titled,
    yard_of,
)
from epiroute.transports.reach import snap_roster
from epiroute.transports.timetable import Assignment, hours_on, make_schedule, make_trip


@dataclass(frozen=True)
class _Haul:
    """A truck's task. It is disinfected at the place `sealed_at`: its farm, or the end of `to_station`."""

    site: Site
    farm: Farm
    to_station: Path | None
    sealed_at: int
    site_place: int


class HaulPlanner:
    def __init__(self, scenario: Scenario, outcome: Outcome) -> None:
        self._scenario = scenario
        self._outcome = outcome
        self._job = job = outcome.job
        self._phase = f"{job.labels.title}: finding the routes"
        self.rounds = [[farm for farm in scenario.farms if job.site_of(farm.id) and self._admit(farm)]]
        self._warn_of_unserved()
        roster = by_own_site(scenario, job, self.rounds[0])
        refuse_too_many(roster)
        self._warn_of_listed_vehicles(roster)

    def draft(
        self, context: RoutingContext, search: Search, rounds: Rounds, availability: Availability
    ) -> Draft:
        """A haul has no stops to put in order."""
        if not (roster := by_own_site(self._scenario, self._job, rounds[0])):
            return NOTHING_TO_DO
        start_minutes = max(self._job.usual_day.opens, availability.earliest)
        return Draft((), lambda _: self._plan(context, roster, ticks(start_minutes / 60)))

    def warn_of_trips(self) -> None:
        for trip in (trip for schedule in self._outcome.schedules for trip in schedule.trips):
            if farm := self._scenario.farm_by_id.get(trip.stops[0].farm):
                self._warn_of_long_drive(farm, trip)
                if len(trip.legs) > 1:
                    self._warn_of_early_exit(farm, trip.legs[0])

    def _admit(self, farm: Farm) -> bool:
        job = self._job
        size = self._scenario.usual_size(job).filled_from(USUAL_SIZE[job.vehicle])
        if farm.position is None:
            self._outcome.fail_unplaced(farm)
        elif not farm.takes(size):
            what = (
                f"{yard_of(farm)}, and a {job.labels.team} weighs {size.weight_t:g} t and is "
                f"{size.length_m:g} m long"
            )
            remedy = (
                "Give a smaller size under [truck], or load at the gate and take out the limits of the yard"
            )
            self._outcome.fail(farm, "no-vehicle", Fault(what, remedy))
        else:
            return True
        return False

    def _warn_of_unserved(self) -> None:
        job = self._job
        farms = [
            farm.id for farm in self._scenario.farms if farm.status == "infected" and not job.site_of(farm.id)
        ]
        if farms and job.unserved_warning:
            self._outcome.warn(
                job.unserved_warning,
                f"Fill in the {job.site_kind} column where {job.labels.cargo} wait. No {job.labels.site} is "
                f"named for {counted(len(farms), 'infected farm')}, so no truck goes to {listed(farms)}.",
                farms,
            )

    def _plan(self, context: RoutingContext, roster: Roster, start: int) -> None:
        context.progress(self._phase, 0, 0)
        job = self._job
        settings = self._scenario.settings
        sealed = _sealed_costs(context, job)
        leaving = sites_with_stations_elsewhere(self._scenario, job, sealed.vehicle_access, roster)
        places, calls = snap_roster(sealed, settings.max_snap_m, roster, self._outcome, leaving)
        stations = StationFinder.among(self._scenario, job, sealed, places, calls)
        hauls = []
        for site, farms, (site_place, *farm_places) in calls:
            for farm, place in zip(farms, farm_places, strict=True):
                if not job.order_of(farm.id).via_station:
                    hauls.append(_Haul(site, farm, None, place, site_place))
                elif way := stations.way_from(farm, place, site_place, self._outcome):
                    hauls.append(_Haul(site, farm, way, way.destination, site_place))
        by_site: dict[Site, list[Trip]] = {}
        for haul, legs in zip(hauls, self._legs_of(context, sealed, stations.router, hauls), strict=True):
            trips = by_site.setdefault(haul.site, [])
            trips.append(self._trip(haul, len(trips) + 1, legs, start))
        for site, trips in by_site.items():
            self._outcome.schedules.append(make_schedule(job, site, trips, optimal=job.method == "weighted"))

    def _trip(self, haul: _Haul, number: int, legs: Sequence[Leg], start: int) -> Trip:
        job = self._job
        settings = self._scenario.settings
        hours = sum(hours_on(leg, settings) for leg in legs)
        timetable = Timetable(start, start + ticks(hours), [CallTimes(start, 0, start, 0, start)])
        assignment = Assignment(haul.site, number, number, f"{haul.site.id}/{number}", settings.date)
        return make_trip(settings, job, assignment, [haul.farm], legs, timetable)

    def _warn_of_long_drive(self, farm: Farm, trip: Trip) -> None:
        job = self._job
        hours = trip.hours
        if job.break_after_hours and hours > job.break_after_hours:
            self._outcome.warn(
                "no-break",
                f"Send a second driver with trip {trip.id}. It takes {hours:.1f} h, a break is due after "
                f"{job.break_after_hours:g} h, and a sealed {job.labels.team} does not stop on the way.",
                [farm.id],
            )

    def _warn_of_listed_vehicles(self, roster: Roster) -> None:
        job = self._job
        for site in roster:
            if vehicles := self._scenario.listed_vehicles.get(site.id):
                self._outcome.warn(
                    "vehicles-not-used",
                    f"Check that {listed([each.id for each in vehicles])} can make the trips of "
                    f"{titled(site)}. "
                    f"Each farm gets a {job.labels.team} of its own, of the size under [truck]. The vehicles "
                    f"that are listed for a {job.labels.site} are not planned with.",
                )

    def _legs_of(
        self, context: RoutingContext, sealed: Costs, dirty: Router, hauls: Sequence[_Haul]
    ) -> Iterator[list[Leg]]:
        if not hauls:
            return
        settings = self._scenario.settings
        paths = self._sealed_paths(context, sealed, dirty.places, hauls)
        to_sites = draw_legs(Router(sealed, dirty.places), paths)
        to_stations = iter(draw_legs(dirty, [haul.to_station for haul in hauls if haul.to_station]))
        for haul, to_site in zip(hauls, to_sites, strict=True):
            drawn = [next(to_stations), to_site] if haul.to_station else [to_site]
            first, *rest = (_without_own(leg, haul.farm.id, settings) for leg in drawn)
            yield [_disinfected(first, settings, at_station=bool(rest)), *rest]

    def _sealed_paths(
        self, context: RoutingContext, costs: Costs, places: Places, hauls: Sequence[_Haul]
    ) -> list[Path]:
        if self._job.method == "weighted":
            weighted = replace(
                costs, tariff=replace(costs.tariff, main_road_factor=self._job.main_road_factor)
            )
            pairs = [(haul.sealed_at, haul.site_place) for haul in hauls]
            return Router(weighted, places).paths(context.hierarchy(weighted), pairs)
        search = TwoLevel(Router(costs, places))
        paths = []
        for done, haul in enumerate(hauls):
            context.progress(self._phase, done, len(hauls))
            path, is_connected = search.path(haul.sealed_at, haul.site_place)
            if not is_connected:
                self._outcome.warn(
                    "main-road-gap",
                    f"Main roads do not join {titled(haul.farm)} to {titled(haul.site)}, so its "
                    f"{self._job.labels.team} bridges the gap on other roads.",
                )
            paths.append(path)
        return paths

    def _warn_of_early_exit(self, farm: Farm, to_station: Leg) -> None:
        for event in to_station.events:
            to_go_km = to_station.km - event.km
            if event.kind == "leave-quarantine" and to_go_km > STATION_REACH_M / 1000:
                self._outcome.warn(
                    "unsealed-exit",
                    f'{titled(farm)}: Set its disinfect to "farm". Its {self._job.labels.team} leaves '
                    f"quarantine {to_go_km:.1f} km before it is disinfected at {to_station.destination}.",
                    [farm.id],
                )
                return


def legs_onward(
    context: RoutingContext, job: Job, site: Site, farm_id: str, places: Sequence[Farm]
) -> list[Leg] | None:
    """Return the way of a truck that has left its farm: from the first place, by a station if that is given.

    None says that the map joins them no longer.
    """
    settings = context.scenario.settings
    sealed = _sealed_costs(context, job)
    snapped, calls = snap_roster(sealed, settings.max_snap_m, {site: list(places)}, Outcome(job))
    if not calls or len(calls[0].farms) < len(places):
        return None
    steered = replace(sealed, tariff=replace(sealed.tariff, main_road_factor=job.main_road_factor))
    legs = draw_legs(Router(sealed, snapped), [Router(steered, snapped).path_by_a_star(len(places), 0)])
    if len(places) > 1:
        finder = StationFinder(context.scenario, Router(dirty_costs(sealed), snapped), first_station=2)
        (to_station,) = draw_legs(finder.router, [finder.steering.path_by_a_star(1, 2)])
        legs.insert(0, _disinfected(to_station, settings, at_station=True))
    return [_without_own(leg, farm_id, settings) for leg in legs]


def _sealed_costs(context: RoutingContext, job: Job) -> Costs:
    scenario = context.scenario
    unsealed = context.costs(job)
    at_risk = {
        farm.id: farm.position
        for farm in scenario.farms
        if farm.position and scenario.susceptible(farm) and not farm.infected
    }
    radius_m = scenario.settings.costs.farm_pass_radius_m
    overlay = replace(unsealed.overlay, farms_to_avoid=at_risk, farm_radius_m=radius_m)
    tariff = replace(
        unsealed.tariff, sealed=True, avoids_farms="off-main-roads", infected_pass=0, main_road_factor=1
    )
    return replace(unsealed, overlay=overlay, tariff=tariff)


def _without_own(leg: Leg, farm_id: str, settings: Settings) -> Leg:
    """Name each farm passed once, and refund the truck's own farm, which it need not avoid."""
    entered = leg.farms_passed or ()
    refund = entered.count(farm_id) * settings.costs.farm_pass.amount(settings.costs.by)
    others = tuple(other for other in dict.fromkeys(entered) if other != farm_id)
    return leg.model_copy(update={"cost": round(leg.cost - refund, 4), "farms_passed": others})


def _disinfected(leg: Leg, settings: Settings, *, at_station: bool) -> Leg:
    """Add the one disinfection: at the leg's end if that is a station, or else at its start."""
    if at_station:
        lon, lat = leg.line()[-1].tolist()
        events = (
            *leg.events,
            Event(kind="disinfection", km=leg.km, lon=lon, lat=lat, station=leg.destination),
        )
    else:
        lon, lat = leg.line()[0].tolist()
        events = (Event(kind="disinfection", km=0, lon=lon, lat=lat), *leg.events)
    cost = round(leg.cost + settings.costs.disinfection.amount(settings.costs.by), 4)
    return leg.model_copy(update={"cost": cost, "disinfections": 1, "events": events})
