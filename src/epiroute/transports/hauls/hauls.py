"""Jobs of the shape "haul", such as carcasses: sealed loads from a farm to a site, each disinfected once.

Each load has a truck of its own, unless its site has a fleet. Then a truck comes from the site empty, and is
cleaned there before its next farm.
"""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from epiroute.errors import counted, listed
from epiroute.plan import LeftOut, Leg, Trip
from epiroute.routing.overlay import STATION_REACH_M
from epiroute.routing.weights import TICKS_PER_MINUTE
from epiroute.scenario import Farm, Scenario, Site
from epiroute.solver import Search
from epiroute.solver.fleet.timetable import Timetable
from epiroute.transports.admission import admitted
from epiroute.transports.availability import Availability, Booking
from epiroute.transports.clock import midnight_of, minutes_into
from epiroute.transports.closed_days import closed_days, farms_cut_off
from epiroute.transports.context import RoutingContext
from epiroute.transports.hauls.dispatch import Load
from epiroute.transports.hauls.routes import haul_routes, phase_of
from epiroute.transports.outcome import (
    NOTHING_TO_DO,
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
from epiroute.transports.parts import has_too_many_parts, part_of
from epiroute.transports.rounds.allocation import allocate
from epiroute.transports.rounds.fleet import Fleet, Group, Member
from epiroute.transports.timetable import Assignment, hours_on, make_schedule, make_trip

_Routes = dict[int, dict[str, list[Leg]]]  # By a group's `roads`, and then by farm.


class _Bid(NamedTuple):
    load: Load
    member: Member
    timetable: Timetable


class HaulPlanner:
    def __init__(self, scenario: Scenario, outcome: Outcome) -> None:
        self._scenario = scenario
        self._outcome = outcome
        self._job = job = outcome.job
        self.rounds = [admitted(scenario, outcome)]
        self._warn_of_unserved()
        refuse_too_many(by_own_site(scenario, job, self.rounds[0]))

    def draft(
        self, context: RoutingContext, search: Search, rounds: Rounds, availability: Availability
    ) -> Draft:
        """A haul has no stops to put in order."""
        if not rounds[0]:
            return NOTHING_TO_DO
        return Draft((), lambda _: self._plan(Fleet(context, self._job, availability), rounds[0]))

    def warn_of_trips(self) -> None:
        for trip in (trip for schedule in self._outcome.schedules for trip in schedule.trips if trip.stops):
            if farm := self._scenario.farm_by_id.get(trip.stops[0].farm):
                loaded = trip.legs if trip.starts_at_farm else trip.legs[1:]
                self._warn_of_long_drive(farm, trip, loaded)
                if len(loaded) > 1:
                    self._warn_of_early_exit(farm, loaded[0])

    def _warn_of_unserved(self) -> None:
        job = self._job
        farms = [
            farm.id
            for farm in self._scenario.farms
            if farm.status == "infected"
            and not job.has_order(farm.id)
            and not self._scenario.is_cleaned(farm)
        ]
        if farms and job.unserved_warning:
            self._outcome.warn(
                job.unserved_warning,
                f"Fill in the {job.site_kind} column where {job.labels.cargo} wait. No {job.labels.site} is "
                f"named for {counted(len(farms), 'infected farm')}, so no truck goes to {listed(farms)}.",
                farms,
            )

    def _plan(self, fleet: Fleet, farms: Sequence[Farm]) -> None:
        job = self._job
        fleet.context.progress(phase_of(job), 0, 0)
        roster = allocate(fleet, farms, self._outcome)
        fleet.context.limit_memory()
        routes, failures = self._routes(fleet, roster)
        bookings = defaultdict(list, {id: list(own) for id, own in fleet.availability.bookings.items()})
        for site, own in roster.items():
            bids: list[_Bid] = []
            has_fleet = self._scenario.has_own_fleet(job, site)
            for farm in sorted(own, key=lambda farm: self._turn(fleet, farm)) if has_fleet else own:
                groups = [group for group in fleet.groups(site) if farm.id in routes[group.roads]]
                if not groups:
                    self._outcome.left_out.append(failures[farm.id].model_copy(update={"amount": farm.part}))
                elif groups := self._able(site, farm, groups):
                    bids += self._loads(fleet, farm, groups, routes, bookings if has_fleet else None)
            if has_fleet:
                bids.sort(key=lambda bid: (bid.timetable.start, bid.member.team))
            if trips := [self._trip(site, number, bid) for number, bid in enumerate(bids, 1)]:
                is_best = job.method == "weighted" and not has_fleet
                self._outcome.schedules.append(make_schedule(job, site, trips, optimal=is_best))

    def _routes(self, fleet: Fleet, roster: Roster) -> tuple[_Routes, dict[str, LeftOut]]:
        routes = {}
        failures: dict[str, LeftOut] = {}
        for roads, sites in fleet.sites_by_roads(roster).items():
            own = Outcome(self._job)
            routes[roads] = haul_routes(
                fleet.context, fleet.costs[roads], {site: roster[site] for site in sites}, own
            )
            failures |= {entry.farm: entry for entry in own.left_out}
            self._outcome.warnings += [each for each in own.warnings if each not in self._outcome.warnings]
        return routes, failures

    def _turn(self, fleet: Fleet, farm: Farm) -> tuple[object, ...]:
        """Clean farms go first, since a truck that has been at an infected one must then wait for days."""
        due = self._job.order_of(farm.id).due or datetime.datetime.max
        return farm.infected, due, fleet.availability.released.get(farm.id, datetime.datetime.min), farm.risk

    def _able(self, site: Site, farm: Farm, groups: Sequence[Group]) -> list[Group]:
        """Return those that may call at the farm. Leave it out if there are none."""
        team = self._job.labels.team
        in_zone = [group for group in groups if farm.zone in group.vehicle.zones]
        if fitting := [group for group in in_zone if farm.takes(group.size)]:
            return fitting
        if in_zone:
            size = min((group.size for group in in_zone), key=lambda size: size.weight_t or 0)
            what = f"{yard_of(farm)}, and a {team} weighs {size.weight_t:g} t and is {size.length_m:g} m long"
            is_listed = site.id in self._scenario.listed_vehicles
            remedy = f"Add a smaller {team}" if is_listed else "Give a smaller size under [truck]"
            fault = Fault(what, f"{remedy}, or load at the gate and take out the limits of the yard")
        else:
            what = f"lies in the {farm.zone.label} zone, where no {team} of {titled(site)} may call"
            fault = Fault(what, f"Add {farm.zone.label} to the zones of a {team}, or add a {team}")
        self._outcome.fail(farm, "no-vehicle", fault)
        return []

    def _loads(
        self,
        fleet: Fleet,
        farm: Farm,
        groups: Sequence[Group],
        routes: _Routes,
        bookings: dict[str, list[Booking]] | None,
    ) -> Iterator[_Bid]:
        """Yield the farm's loads, one after the other. Each goes to the truck that can take it first."""
        job = self._job
        settings = self._scenario.settings
        left = job.amount_at(farm)
        largest = max(group.vehicle.capacity or math.inf for group in groups)
        if has_too_many_parts(self._outcome, farm, largest):
            return
        if left <= largest:
            groups = [group for group in groups if left <= (group.vehicle.capacity or math.inf)]
        midnight = midnight_of(settings.date)
        released = minutes_into(settings.date, fleet.availability.released.get(farm.id, midnight))
        closed = {
            group.roads: closed_days(fleet.context, job, routes[group.roads][farm.id]) for group in groups
        }
        while True:
            bids = []
            for group in groups:
                part = part_of(job, farm, min(left, group.vehicle.capacity or math.inf))
                load = Load(settings, job, part, routes[group.roads][farm.id], closed[group.roads])
                for member in group.members:
                    truck = (None, ()) if bookings is None else (member.vehicle, bookings[member.vehicle.id])
                    if timetable := load.first_timetable(fleet.availability.earliest, released, *truck):
                        bids.append(_Bid(load, member, timetable))
            if not bids:
                self._fail_for_lack_of_time(fleet, part_of(job, farm, left), load)
                return
            bid = min(bids, key=lambda bid: (bid.timetable.calls[0].begin, -job.amount_at(bid.load.farm)))
            if bookings is not None:
                bookings[bid.member.vehicle.id].append(bid.load.booking(bid.timetable))
            yield bid
            released = math.ceil(bid.timetable.calls[0].leave / TICKS_PER_MINUTE)
            if (left := round(left - job.amount_at(bid.load.farm), 2)) <= 0:
                return

    def _fail_for_lack_of_time(self, fleet: Fleet, farm: Farm, load: Load) -> None:
        job = self._job
        if load.closed.long:
            date = self._scenario.settings.date + datetime.timedelta(load.closed.closes_on)
            faults = farms_cut_off(fleet.context, job, [farm], load.legs, [load.legs], date)
            self._outcome.fail(farm, "unreachable", faults[farm.id])
            return
        team = job.labels.team
        windows = ";".join(map(str, job.order_of(farm.id).windows))
        what = f"needs a trip of {load.minutes / 60:.2f} h, and no {team} can make it within its hours"
        what += f" and the window {windows}" * bool(windows)
        self._outcome.fail(farm, "no-vehicle", Fault(what, f"Give a {team} longer hours"))

    def _trip(self, site: Site, number: int, bid: _Bid) -> Trip:
        settings = self._scenario.settings
        assignment = Assignment(site, number, bid.member.team, bid.member.vehicle.id, settings.date)
        if not self._scenario.has_own_fleet(self._job, site):
            assignment = assignment._replace(team=number, vehicle=f"{site.id}/{number}")
        return make_trip(settings, self._job, assignment, [bid.load.farm], bid.load.legs, bid.timetable)

    def _warn_of_long_drive(self, farm: Farm, trip: Trip, loaded: Sequence[Leg]) -> None:
        job = self._job
        hours = sum(hours_on(leg, self._scenario.settings) for leg in loaded)
        hours += job.call_hours(farm.id, trip.stops[0].amount or 0)
        if job.break_after_hours and hours > job.break_after_hours:
            self._outcome.warn(
                "no-break",
                f"Send a second driver with trip {trip.id}. It takes {hours:.1f} h, a break is due after "
                f"{job.break_after_hours:g} h, and a sealed {job.labels.team} does not stop on the way.",
                [farm.id],
            )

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
