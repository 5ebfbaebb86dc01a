"""What must hold after every plan, from the drivers' sheets and with no code of the planner or verify."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, product

import numpy as np
from pyproj import Geod

from benchmarks.outbreak.aftermath import Fault, Sample, contacts_in_turn, risks_on_sheets
from benchmarks.outbreak.drivers import Drivers, Sheet, Stopover, sheets_of
from epiroute.plan import Leg, Plan, Stop, Trip
from epiroute.scenario import Farm, Scenario
from epiroute.scenario.model.job import SUSCEPTIBLE, Job
from epiroute.zones import Zone

_EARTH = Geod(ellps="WGS84")
_MINUTE = datetime.timedelta(minutes=1)
_AMOUNT_SLACK = 0.005
_JUMP_M = 2000  # Times are given to the minute, and a car covers this in little more.


class Judge:
    """It sees each plan before the drivers do, and their sheets afterwards."""

    def __init__(self, drivers: Drivers) -> None:
        self.drivers = drivers
        self.ids_used: set[str] = set()
        self.exposures: set[tuple[str, str]] = set()
        self.suspected_since: dict[str, datetime.datetime] = {}
        self.contact_since: dict[str, datetime.datetime] = {}
        self.sample = Sample()

    def before_telling(self, scenario: Scenario, plan: Plan) -> Iterator[Fault]:
        held = {sheet.trip.id: sheet for sheets in self.drivers.sheets.values() for sheet in sheets}
        yield from self._ids(plan, held)
        # A truck that is known to have loaded nothing is on no haul.
        missed = {
            call.trip for call in self.drivers.stopovers.values() if call.is_known_as_missed(plan.starts)
        }
        empty = {trip for trip, sheet in held.items() if sheet.trip.starts_at_farm and trip in missed}
        # A vehicle that closures have shut in has no way to plan. Its driver is told to stop.
        warned = " ".join(each.message for each in plan.warnings if each.code == "no-way-back")
        shut_in = {trip for trip in held if scenario.closures and f"trip {trip}," in warned}
        yield from _starts(scenario, plan, held, empty | shut_in)
        if plan.follows:
            yield from self._telling(scenario, plan)

    def after_telling(self, scenario: Scenario, plan: Plan) -> Iterator[Fault]:
        now = plan.starts
        self.suspected_since = {
            farm.id: self.suspected_since.get(farm.id, now) for farm in scenario.farms if farm.under_suspicion
        }
        self.contact_since = {
            farm.id: self.contact_since.get(farm.id, now)
            for farm in scenario.farms
            if farm.status == "contact"
        }
        calls = self.drivers.calls_believed(now)
        seen = {
            call.farm for call in calls if scenario.jobs[call.kind].inspects and self._is_for_contact(call)
        }
        yield from self.sample.follow(scenario, plan)
        yield from risks_on_sheets(scenario, plan, self.drivers)
        yield from contacts_in_turn(scenario, plan, self.drivers, self.contact_since.keys() - seen)
        yield from self._one_place()
        yield from self._exposure(scenario, calls)
        yield from self._coverage(scenario, plan, calls)
        yield from self._loads(scenario)
        yield from self._chain(scenario, calls)

    def _is_for_contact(self, call: Stopover) -> bool:
        since = self.contact_since.get(call.farm, datetime.datetime.max)
        return call.stop.contact and call.arrive >= since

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
        calls = [call for call in calls if not scenario.jobs[call.kind].serves_infected]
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
            if why := _closed(scenario, scenario.jobs[sheet.kind], farms[stop.farm]):
                yield "closed-farm", f"{sheet.trip.id} calls at {stop.farm}, which is {why}"
            elif (source := sources.get(vehicle)) and not farms[stop.farm].infected:
                since = stop.arrive.date() - source.arrive.date()
                if since.days <= days or source.trip == sheet.trip.id:
                    was = f"{vehicle} was at {source.farm} at {source.arrive}"
                    yield "exposed", f"{was}, and {sheet.trip.id} calls at {stop.farm} at {stop.arrive}"

    def _loads(self, scenario: Scenario) -> Iterator[Fault]:
        farms = scenario.farm_by_id
        capacities = {vehicle.id: vehicle.capacity for vehicle in scenario.vehicles}
        for vehicle, (kind, site, trip), stop in self.drivers.stops_ahead():
            job = scenario.jobs[kind]
            if job.shape == "visit" or job.keeps_usual_trips:
                continue
            most = max(trip.carried, stop.on_board or 0)
            if most > (capacities.get(vehicle) or job.capacity_at(site)) or (stop.on_board or 0) < 0:
                yield "load", f"{trip.id} carries {trip.carried}, and leaves {stop.farm} with {stop.on_board}"
            if job.farms_per_trip_in_zones and farms[stop.farm].zone:
                calls = [(each, self.drivers.stopovers.get((trip.id, each.farm))) for each in trip.stops]
                made = [each for each, call in calls if not call or call.row.outcome == "done"]
                if sum(bool(farms[each.farm].zone) for each in made) > job.farms_per_trip_in_zones:
                    yield "zone-limit", f"{trip.id} calls at too many farms in the zones"

    def _chain(self, scenario: Scenario, calls: Sequence[Stopover]) -> Iterator[Fault]:
        ahead = list(self.drivers.stops_ahead())
        work = [(call.kind, call.farm, call.stop.leave - (call.stop.arrive - call.arrive)) for call in calls]
        work += [(sheet.kind, stop.farm, stop.leave) for _, sheet, stop in ahead]
        done = {(kind, farm): time for kind, farm, time in sorted(work)}
        for _, sheet, stop in ahead:
            first = scenario.jobs.get(scenario.jobs[sheet.kind].after)
            ends = first and first.has_order(stop.farm) and done.get((first.name, stop.farm))
            if ends and stop.arrive + _MINUTE < ends:
                yield "not-ready", f"{sheet.trip.id} loads at {stop.arrive}, and {first.name} ends at {ends}"

    def _coverage(self, scenario: Scenario, plan: Plan, calls: Sequence[Stopover]) -> Iterator[Fault]:
        on_sheets = defaultdict(list)
        for vehicle, sheet, stop in self.drivers.stops_ahead():
            if _serves_order(scenario, plan, sheet.kind, vehicle, stop, stop.arrive):
                on_sheets[sheet.kind, stop.farm].append((sheet.trip, stop))
        made = defaultdict(list)
        for call in calls:
            if _serves_order(scenario, plan, call.kind, call.vehicle, call.stop, call.arrive):
                made[call.kind, call.farm].append(call)
        failed = defaultdict(list)
        for entry in plan.left_out:
            if entry.failed and entry.message:
                failed[entry.kind, entry.farm].append(entry)
        reasons = {(entry.kind, entry.farm): entry.reason for entry in plan.left_out if entry.message}
        for farm, job in product(scenario.farms, scenario.jobs.values()):
            key = job.name, farm.id
            ids = [trip.id for trip, _ in on_sheets[key]]
            stops = [stop for _, stop in on_sheets[key]]
            if reason := self.sample.reason_to_spare(scenario, plan, job, farm):
                if ids:
                    yield "needless", f"{farm.id} is on {ids}, and should be left out as {reason}"
                elif job.has_order(farm.id) and reasons.get(key) != reason:
                    yield "silence", f"{farm.id} gets no {job.name}, and is not left out as {reason}"
                continue
            is_due = self._is_due(scenario, plan, farm, job, made[key])
            is_in_parts = all(stop.split for stop in stops) and len(set(ids)) == len(ids)
            if len({trip.round for trip, _ in on_sheets[key]}) < len(ids) and not is_in_parts:
                yield "two-sheets", f"{farm.id} is on {ids}"
            elif is_due and not ids and not failed[key]:
                yield (
                    "no-sheet",
                    f"{farm.id} is due for {job.name}, on no sheet, and not left out as a failure",
                )
            elif ids and not is_due and not job.repeats:
                yield "not-due", f"{farm.id} is on {ids}, and is not due for {job.name}"
            elif is_due and job.splits:
                whole = job.order_of(farm.id).amount
                parts = [stop.amount or 0 for stop in (*stops, *(call.stop for call in made[key]))]
                parts += [entry.amount or whole for entry in failed[key]]
                if abs(sum(parts) - whole) > _AMOUNT_SLACK:
                    yield "parts", f"{farm.id} has ordered {whole} of {job.name}, and the parts are {parts}"

    def _is_due(self, scenario: Scenario, plan: Plan, farm: Farm, job: Job, made: Sequence[Stopover]) -> bool:
        order = job.order_of(farm.id)
        is_taken_on = job.inspects and job.pooled and (farm.zone or farm.under_suspicion or farm.is_contact)
        if _closed(scenario, job, farm) or not (job.has_order(farm.id) or is_taken_on):
            return False
        if not job.repeats:
            served = sum(call.stop.amount if call.stop.split else order.amount for call in made)
            return not made or served < order.amount - _AMOUNT_SLACK
        last = made[-1] if made else None
        if farm.under_suspicion:
            is_pending = last and last.row.result == "pending"
            counts = last and (is_pending or last.arrive > self.suspected_since[farm.id])
            return not counts or (plan.date - last.arrive.date()).days >= job.repeat_days
        if farm.is_contact:
            counts = last and self._is_for_contact(last)
            return not counts or (plan.date - last.arrive.date()).days >= job.repeat_days
        visited = max(
            order.last_visit or datetime.date.min, last.arrive.date() if last else datetime.date.min
        )
        was_in_zone = last and last.arrive.date() == visited and Zone[last.stop.zone.upper()] >= farm.zone
        is_before_zone = visited < (farm.zone_began or visited) and not was_in_zone
        is_old = (plan.date - visited).days >= job.repeat_days
        return (scenario.susceptible(farm) or not job.inspects) and (is_before_zone or is_old)


def _closed(scenario: Scenario, job: Job, farm: Farm) -> str | None:
    """Return why the job may not call at the farm."""
    if farm.infected and job.calls_at not in ("infected", "any"):
        return "infected"
    if not farm.infected and job.calls_at == "infected":
        return "not infected"
    if farm.under_suspicion and job.calls_at == "healthy":
        return "under suspicion"
    is_at_risk = job.cargo_species in scenario.settings.susceptible_species or (
        job.cargo_species == SUSCEPTIBLE and scenario.susceptible(farm)
    )
    if farm.zone and is_at_risk and not job.licensed:
        return "under the movement ban"
    needs_designated = job.designated and farm.zone and (is_at_risk or not job.cargo_species)
    if needs_designated and not any(site.designated for site in scenario.sites_of(job.site_kind)):
        return "in a zone, with no site designated"
    return None


def _serves_order(
    scenario: Scenario, plan: Plan, kind: str, vehicle: str, stop: Stop, time: datetime.datetime
) -> bool:
    """Whether the call is for the farm's present order.

    A collection or a delivery with no due is ordered anew each day. A truck that works past midnight is
    still serving the day before.
    """
    job = scenario.jobs[kind]
    order = job.order_of(stop.farm)
    confirmed = scenario.farm_by_id[stop.farm].confirmed
    if job.serves_infected and confirmed and (confirmed - time.date()).days > scenario.settings.tracing_days:
        return False  # It was for an earlier infection.
    if order.is_dated and not job.repeats:
        return stop.due == order.due
    if not job.is_cargo_round:
        return True
    hours = next((each.hours for each in scenario.vehicles if each.id == vehicle), None)
    opens = datetime.time(*divmod(hours.opens, 60)) if hours else job.start
    return time.date() - datetime.timedelta(time.time() < opens) >= plan.date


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
            jump_m = _EARTH.inv(*_position(old, now, wash), *_position(new, now, wash))[2]
            if jump_m > _JUMP_M:
                yield "two-places", f"{old.vehicle} jumps {jump_m:.0f} m on {trip_id}"


def _behind(trip: Trip, now: datetime.datetime) -> tuple:
    return trip.vehicle, trip.start, [(stop.farm, stop.arrive) for stop in trip.stops if stop.arrive < now]


def _position(trip: Trip, now: datetime.datetime, wash: datetime.timedelta) -> Sequence[float]:
    sets_out = trip.stops[0].leave if trip.starts_at_farm else trip.start
    for leg, stop in zip(trip.legs, [*(() if trip.starts_at_farm else trip.stops), None, None], strict=False):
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


def _farms(trip: Trip) -> list[str]:
    return [stop.farm for stop in trip.stops]


def _work(trip: Trip) -> tuple:
    """What a driver would see on the sheet, and act on."""
    stops = [
        (stop.farm, stop.arrive, stop.zone, stop.contact, stop.amount, stop.split, stop.due)
        for stop in trip.stops
    ]
    ways = [(leg.geometry, leg.events, leg.infected_passed or ()) for leg in trip.legs]
    return trip.id, trip.start, trip.end, stops, ways, trip.breaks, trip.flagged
