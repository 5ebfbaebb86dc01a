"""What must hold after every plan, from the drivers' sheets and with no code of the planner or verify."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from pyproj import Geod

from benchmarks.outbreak.drivers import Drivers, Sheet, Stopover, sheets_of
from epiroute.plan import Leg, Plan, Trip
from epiroute.scenario import Farm, Scenario
from epiroute.zones import Zone

Fault = tuple[str, str]  # The name of an invariant, and what breaks it.
_EARTH = Geod(ellps="WGS84")
_MINUTE = datetime.timedelta(minutes=1)
_JUMP_M = 2000  # Times are given to the minute, and a car covers this in little more.


class Judge:
    """It sees each plan before the drivers do, and their sheets afterwards."""

    def __init__(self, drivers: Drivers) -> None:
        self.drivers = drivers
        self.ids_used: set[str] = set()
        self.exposures: set[tuple[str, str]] = set()
        self.suspected_since: dict[str, datetime.datetime] = {}

    def before_telling(self, scenario: Scenario, plan: Plan) -> Iterator[Fault]:
        held = {sheet.trip.id: sheet for sheets in self.drivers.sheets.values() for sheet in sheets}
        yield from self._ids(plan, held)
        # A truck that is known to have loaded nothing is on no haul.
        missed = {
            call.trip for call in self.drivers.stopovers.values() if call.is_known_as_missed(plan.starts)
        }
        empty = {trip for trip, sheet in held.items() if sheet.kind == "carcass" and trip in missed}
        yield from _starts(scenario, plan, held, empty)
        if plan.follows:
            yield from self._telling(scenario, plan)

    def after_telling(self, scenario: Scenario, plan: Plan) -> Iterator[Fault]:
        now = plan.starts
        self.suspected_since = {
            farm.id: self.suspected_since.get(farm.id, now) for farm in scenario.farms if farm.under_suspicion
        }
        calls = self.drivers.calls_believed(now)
        yield from self._one_place()
        yield from self._exposure(scenario, calls)
        yield from self._coverage(scenario, plan, calls)

    def _ids(self, plan: Plan, held: dict[str, Sheet]) -> Iterator[Fault]:
        for trip_id, count in Counter(trip.id for _, trip in plan.trips()).items():
            if count > 1 or (trip_id in self.ids_used and trip_id not in held):
                yield "id", f"{trip_id} is used again"
        for _, trip in plan.trips():
            if (trip.change == "new") == (trip.id in self.ids_used):
                yield "id", f"{trip.id} is wrongly marked as {trip.change}"
            old = _farms(held[trip.id].trip) if trip.id in held else []
            if old and trip.stops and not set(old) & set(_farms(trip)):
                yield "id", f"{trip.id} went to {old}, and now goes to {_farms(trip)}"
        self.ids_used |= {trip.id for _, trip in plan.trips()}

    def _telling(self, scenario: Scenario, plan: Plan) -> Iterator[Fault]:
        infected = {farm.id for farm in scenario.farms if farm.infected}
        calls = self.drivers.calls_believed(plan.starts)
        exposures = {(call.vehicle, call.farm) for call in calls if call.farm in infected}
        newly_exposed = {vehicle for vehicle, _ in exposures - self.exposures}
        self.exposures |= exposures
        told = {tell.vehicle for tell in plan.to_tell}
        # A visit to a suspect has its own precautions, so it is other work even at the same time.
        suspects = {farm.id for farm in scenario.farms if farm.under_suspicion} - self.suspected_since.keys()
        warned = {vehicle for vehicle, _, stop in self.drivers.stops_ahead() if stop.farm in suspects}
        new = sheets_of(plan)
        for vehicle in sorted({*told, *new, *self.drivers.sheets}):
            before = [_work(sheet.trip) for sheet in self.drivers.sheets.get(vehicle, ())]
            is_same = vehicle not in warned and before == [
                _work(sheet.trip) for sheet in new.get(vehicle, ())
            ]
            if is_same and vehicle in told and vehicle not in newly_exposed:
                yield "told-for-nothing", f"{vehicle} is told, and its work is the same"
            elif not is_same and vehicle not in told:
                yield "not-told", f"{vehicle} has other work, and is not told"

    def _one_place(self) -> Iterator[Fault]:
        for vehicle, sheets in self.drivers.sheets.items():
            free = self.drivers.back.get(vehicle, datetime.datetime.min)
            for trip in (sheet.trip for sheet in sheets):
                if trip.start + _MINUTE < free:
                    yield "two-places", f"{vehicle} starts {trip.id} at {trip.start}, and is out until {free}"
                times = [time for stop in trip.stops for time in (stop.arrive, stop.leave)]
                if any(later < earlier for earlier, later in pairwise([trip.start, *times, trip.end])):
                    yield "two-places", f"the times of {trip.id} run backwards"
                free = trip.end

    def _exposure(self, scenario: Scenario, calls: Sequence[Stopover]) -> Iterator[Fault]:
        farms = scenario.farm_by_id
        days = scenario.settings.biosecurity.exposed_days
        sources = {call.vehicle: call for call in calls if farms[call.farm].infected}
        for vehicle, sheet, stop in self.drivers.stops_ahead():
            if sheet.kind == "carcass":
                continue
            if farms[stop.farm].infected:
                yield "closed-farm", f"{sheet.trip.id} calls at {stop.farm}, which is infected"
            elif source := sources.get(vehicle):
                since = stop.arrive.date() - source.arrive.date()
                if since.days <= days or source.trip == sheet.trip.id:
                    was = f"{vehicle} was at {source.farm} at {source.arrive}"
                    yield "exposed", f"{was}, and {sheet.trip.id} calls at {stop.farm} at {stop.arrive}"

    def _coverage(self, scenario: Scenario, plan: Plan, calls: Sequence[Stopover]) -> Iterator[Fault]:
        on_sheets = defaultdict(list)
        for vehicle, sheet, stop in self.drivers.stops_ahead():
            # The rest of last night's trip is not today's collection.
            if sheet.kind != "milk" or _milk_day(scenario, vehicle, stop.arrive) >= plan.date:
                on_sheets[sheet.kind, stop.farm].append(sheet.trip)
        latest = {(call.kind, call.farm): call for call in calls}
        failed = {(entry.kind, entry.farm) for entry in plan.left_out if entry.failed and entry.message}
        for farm in scenario.farms:
            for kind in ("vet", "milk", "carcass"):
                key = kind, farm.id
                trips = on_sheets[key]
                ids = [trip.id for trip in trips]
                is_due = self._is_due(scenario, plan, farm, kind, latest.get(key))
                if len({trip.round for trip in trips}) < len(trips):
                    yield "two-sheets", f"{farm.id} is on {ids}"
                elif is_due and not trips and key not in failed:
                    yield (
                        "no-sheet",
                        f"{farm.id} is due for {kind}, on no sheet, and not left out as a failure",
                    )
                elif trips and not is_due and kind != "vet":
                    yield "not-due", f"{farm.id} is on {ids}, and is not due for {kind}"

    def _is_due(self, scenario: Scenario, plan: Plan, farm: Farm, kind: str, last: Stopover | None) -> bool:
        settings = scenario.settings
        if kind == "carcass":
            return bool(farm.rendering) and last is None
        if farm.infected:
            return False
        if kind == "milk":
            is_banned = farm.zone and "cattle" in settings.susceptible_species and not settings.milk.licensed
            is_collected = last and _milk_day(scenario, last.vehicle, last.arrive) >= plan.date
            return bool(farm.dairy) and not (farm.under_suspicion or is_banned or is_collected)
        if not (farm.vet or (scenario.jobs["vet"].pooled and (farm.zone or farm.under_suspicion))):
            return False
        if farm.under_suspicion:
            is_pending = last and last.row.result == "pending"
            counts = last and (is_pending or last.arrive > self.suspected_since[farm.id])
            return not counts or (plan.date - last.arrive.date()).days >= settings.vets.repeat_days
        visited = max(farm.last_visit or datetime.date.min, last.arrive.date() if last else datetime.date.min)
        was_in_zone = last and last.arrive.date() == visited and Zone[last.zone.upper()] >= farm.zone
        is_before_zone = visited < (farm.zone_began or visited) and not was_in_zone
        is_old = (plan.date - visited).days >= settings.vets.repeat_days
        return scenario.susceptible(farm) and (is_before_zone or is_old)


def _starts(scenario: Scenario, plan: Plan, held: dict[str, Sheet], may_end: set[str]) -> Iterator[Fault]:
    """Only a trip that a driver has begun lies before `now`. It goes on from where the vehicle is."""
    now = plan.starts
    started = {trip.id: trip for _, trip in plan.trips() if trip.start < now}
    begun = {trip_id: sheet.trip for trip_id, sheet in held.items() if sheet.trip.start < now}
    for trip_id in sorted(started.keys() - begun.keys()):
        yield "past", f"{trip_id} starts at {started[trip_id].start}, and no driver has begun it"
    for trip_id, old in begun.items():
        if (new := started.get(trip_id)) is None:
            if trip_id not in may_end:
                yield (
                    "two-places",
                    f"{old.vehicle} is out on {trip_id}, which the plan does not have under way",
                )
        elif _behind(old, now) != _behind(new, now):
            yield "past", f"what {trip_id} has done is changed"
        elif old.legs != new.legs:
            wash = datetime.timedelta(hours=scenario.settings.costs.disinfection.amount("time"))
            is_haul = held[trip_id].kind == "carcass"
            jump_m = _EARTH.inv(*_position(old, now, wash, is_haul), *_position(new, now, wash, is_haul))[2]
            if jump_m > _JUMP_M:
                yield "two-places", f"{old.vehicle} jumps {jump_m:.0f} m on {trip_id}"


def _behind(trip: Trip, now: datetime.datetime) -> tuple:
    return trip.vehicle, trip.start, [(stop.farm, stop.arrive) for stop in trip.stops if stop.arrive < now]


def _position(trip: Trip, now: datetime.datetime, wash: datetime.timedelta, is_haul: bool) -> Sequence[float]:
    sets_out = trip.start
    for leg, stop in zip(trip.legs, [*(() if is_haul else trip.stops), None, None], strict=False):
        arrives = sets_out + datetime.timedelta(hours=leg.drive_hours) + leg.disinfections * wash
        if now <= arrives or leg is trip.legs[-1]:
            break
        sets_out = stop.leave if stop else arrives
    lon, lat = leg.line().T
    along_km = np.cumsum([0, *_EARTH.line_lengths(lon, lat)]) / 1000
    km = _km_along(leg, (now - sets_out) / _MINUTE, sets_out, wash / _MINUTE)
    return np.interp(km, along_km, lon), np.interp(km, along_km, lat)


def _km_along(leg: Leg, minutes: float, sets_out: datetime.datetime, wash_minutes: float) -> float:
    first_km = leg.resumed.km if leg.resumed else 0
    first_minute = (leg.resumed.time - sets_out) / _MINUTE if leg.resumed else 0
    washes = [event.km for event in leg.events if event.kind == "disinfection" and event.km >= first_km]
    driving = 60 * leg.drive_hours + (leg.disinfections - len(washes)) * wash_minutes - first_minute
    pace = max(driving, 0) / max(leg.km - first_km, 1e-9)
    kms = [first_km, *np.repeat(washes, 2), leg.km]
    times = [first_minute + pace * (km - first_km) + wash_minutes * (at // 2) for at, km in enumerate(kms)]
    return float(np.interp(minutes, times, kms))


def _milk_day(scenario: Scenario, vehicle: str, time: datetime.datetime) -> datetime.date:
    """A tanker that works past midnight is still collecting the milk of the day before."""
    hours = next((each.hours for each in scenario.vehicles if each.id == vehicle), None)
    opens = datetime.time(*divmod(hours.opens, 60)) if hours else scenario.settings.milk.start
    return time.date() - datetime.timedelta(time.time() < opens)


def _farms(trip: Trip) -> list[str]:
    return [stop.farm for stop in trip.stops]


def _work(trip: Trip) -> tuple:
    """What a driver would see on the sheet, and act on."""
    stops = [(stop.farm, stop.arrive, stop.zone) for stop in trip.stops]
    ways = [(leg.geometry, leg.events, leg.infected_passed or ()) for leg in trip.legs]
    return trip.id, trip.start, trip.end, stops, ways, trip.breaks, trip.flagged
