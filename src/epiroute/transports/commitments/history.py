"""What has happened: the record of calls and, where that is silent, the earlier plan as if driven on time."""

import datetime
import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import cast

from epiroute.plan import PastCall, Schedule, Stop, Trip, ZoneName
from epiroute.scenario import Scenario
from epiroute.scenario.model.calls import Call
from epiroute.scenario.model.vehicle import Vehicle
from epiroute.transports.clock import working_day_of
from epiroute.transports.commitments.handover import Handover, end_of
from epiroute.transports.parts import largest_part
from epiroute.zones import Zone

_ACROSS_MIDNIGHT = datetime.timedelta(hours=3)
_ABOUT_ONE_TIME = datetime.timedelta(hours=1)
_CallId = tuple[str | None, str, datetime.datetime]  # A trip, a farm and a time.
_Key = tuple[str, str]  # A job and a farm.
_StopId = tuple[str | None, str]  # A trip and a farm.


@dataclass(eq=False)
class History:
    """`calls` were made, in order of time. `missed` were planned and not made.

    `pending` are the visits whose result is awaited, as farm and time.
    """

    scenario: Scenario
    handover: Handover
    calls: list[PastCall] = field(default_factory=list)
    missed: list[PastCall] = field(default_factory=list)
    pending: set[tuple[str, datetime.datetime]] = field(default_factory=set)

    @classmethod
    def of(cls, scenario: Scenario, handover: Handover) -> "History":
        history = cls(scenario, handover)
        rows: dict[_Key, list[Call]] = defaultdict(list)
        for row in scenario.calls:
            rows[row.kind, row.farm].append(row)
        expected: dict[_Key, list[PastCall]] = defaultdict(list)
        for call in history._expected(rows):
            expected[call.kind, call.farm].append(call)
        for key in dict.fromkeys([*expected, *rows]):
            for planned, matched in _pairs(expected.get(key, []), rows.get(key, []), history._missed_before):
                history._enter(planned, matched)
        history.calls.sort(key=lambda call: (call.arrive, call.kind, call.farm))
        history.missed.sort(key=lambda call: (call.arrive, call.kind, call.farm))
        return history

    @cached_property
    def by_farm(self) -> dict[_Key, list[PastCall]]:
        by_farm: dict[_Key, list[PastCall]] = {}
        for call in self.calls:
            by_farm.setdefault((call.kind, call.farm), []).append(call)
        return by_farm

    @cached_property
    def by_vehicle(self) -> dict[str, list[PastCall]]:
        by_vehicle: dict[str, list[PastCall]] = {}
        for call in self.calls:
            if call.vehicle:
                by_vehicle.setdefault(call.vehicle, []).append(call)
        return by_vehicle

    @cached_property
    def made(self) -> set[_StopId]:
        return {(call.trip, call.farm) for call in self.calls}

    @cached_property
    def skipped(self) -> set[_StopId]:
        return {(call.trip, call.farm) for call in self.missed}

    def stops_behind(self, trip: Trip) -> int:
        """Return how many of its stops lie behind it: by the timetable or, if it is early, by the record."""
        for count, stop in enumerate(trip.stops):
            if stop.arrive >= self.handover.now and (trip.id, stop.farm) not in self.made:
                return count
        return len(trip.stops)

    def is_over(self, trip: Trip) -> bool:
        now = self.handover.now
        is_recorded = trip.start >= now and bool(trip.stops) and self.stops_behind(trip) == len(trip.stops)
        return end_of(trip) <= now or is_recorded

    def to_store(self) -> tuple[list[PastCall], list[PastCall], list[PastCall]]:
        """Return the calls of the tracing days, the older ones that still matter, and the missed ones."""
        first_day = self.handover.now.date() - datetime.timedelta(self.scenario.settings.tracing_days)
        older: dict[_Key, PastCall] = {}
        parts = []
        for call in self.calls:
            job = self.scenario.jobs.get(call.kind)
            if call.arrive.date() < first_day and not (job and job.is_cargo_round and call.due is None):
                if (before := older.get((call.kind, call.farm))) and before.part:
                    parts.append(before)
                last_round = older.get((call.kind, call.farm), call).round
                older[call.kind, call.farm] = call.model_copy(update={"round": max(call.round, last_round)})
        # Without the missed call, its row in the record would seem to tell of the one that made up for it.
        missed = [
            call for call in self.missed if call.arrive.date() >= first_day or (call.kind, call.farm) in older
        ]
        recent = [call for call in self.calls if call.arrive.date() >= first_day]
        return recent, [*parts, *older.values()], missed

    def _expected(self, rows: dict[_Key, list[Call]]) -> Iterator[PastCall]:
        """Yield the calls that the earlier plan knew of, and those of its stops that are behind by now."""
        if (earlier := self.handover.earlier) is None:
            return
        now = self.handover.now
        ends = {trip.id: end_of(trip) for _, trip in earlier.trips() if end_of(trip) <= now}
        known = set()
        for call in (*earlier.memory.older, *earlier.past, *earlier.memory.missed):
            known.add((call.trip, call.farm))
            yield call.model_copy(update={"back": ends[call.trip]}) if call.trip in ends else call
        for schedule, trip in earlier.trips():
            if not rows and all(stop.arrive >= now for stop in trip.stops):
                continue
            is_in_step = True
            for stop in trip.stops:
                if (trip.id, stop.farm) in known:
                    continue
                own = [row for row in rows.get((schedule.kind, stop.farm), ()) if self._is_of(row, trip)]
                is_in_step = is_in_step and (stop.arrive < now or bool(own))
                if is_in_step or any(row.outcome == "missed" for row in own):
                    yield self._as_planned(schedule, trip, stop, ends.get(trip.id))

    def _is_of(self, row: Call, trip: Trip) -> bool:
        """Whether a row surely tells of this trip, although by the timetable it has not come so far."""
        if row.trip:
            return row.trip == trip.id
        is_under_way = trip.start < self.handover.now and trip.start <= row.arrive
        return is_under_way and row.vehicle == trip.vehicle

    def _as_planned(
        self, schedule: Schedule, trip: Trip, stop: Stop, back: datetime.datetime | None
    ) -> PastCall:
        job = self.scenario.jobs.get(schedule.kind)
        is_alone = bool(job and job.shape == "visit") and len(trip.stops) == 1
        day = working_day_of(job, stop.arrive, self._listed.get(trip.vehicle or "")) if job else None
        return PastCall(
            farm=stop.farm,
            vehicle=trip.vehicle,
            trip=trip.id,
            kind=schedule.kind,
            arrive=stop.arrive,
            leave=stop.leave,
            presumed=True,
            site=schedule.site,
            zone=stop.zone,
            contact=stop.contact,
            round=trip.round,
            on_suspicion=is_alone and stop.farm in self.handover.suspects,
            back=back,
            day=None if day == stop.arrive.date() else day,
            part=stop.amount if stop.split else None,
            due=stop.due,
        )

    def _enter(self, planned: PastCall | None, row: Call | None) -> None:
        if row is None:
            assert planned
            if (planned.trip, planned.farm, planned.arrive) in self._missed_before:
                self.missed.append(planned)
            else:
                self.calls.append(self._updated(planned, presumed=not self._is_in_register(planned)))
        elif row.outcome == "missed":
            # A row that lies ahead, and fits no call yet, may be meant for one that falls behind later.
            if planned or row.arrive < self.handover.now:
                self.missed.append(planned or self._as_recorded(row))
        else:
            self.calls.append(self._updated(self._as_recorded(row, planned), presumed=False))
            if row.result == "pending":
                self.pending.add((row.farm, row.arrive))

    @cached_property
    def _missed_before(self) -> set[_CallId]:
        earlier = self.handover.earlier
        return {(call.trip, call.farm, call.arrive) for call in (earlier.memory.missed if earlier else ())}

    def _is_in_register(self, call: PastCall) -> bool:
        job = self.scenario.jobs.get(call.kind)
        return job is not None and job.order_of(call.farm).last_visit == call.arrive.date()

    def _updated(self, call: PastCall, *, presumed: bool) -> PastCall:
        farm = self.scenario.farm_by_id.get(call.farm)
        on_suspicion = call.on_suspicion and farm is not None and farm.under_suspicion
        contact = call.contact and farm is not None and farm.status not in ("", "cleared")
        if (presumed, on_suspicion, contact) == (call.presumed, call.on_suspicion, call.contact):
            return call
        return call.model_copy(
            update={"presumed": presumed, "on_suspicion": on_suspicion, "contact": contact}
        )

    def _as_recorded(self, row: Call, planned: PastCall | None = None) -> PastCall:
        if planned:
            leave = row.leave or (planned.leave and row.arrive + (planned.leave - planned.arrive))
            update: dict[str, object] = {"arrive": row.arrive, "leave": leave}
            if row.vehicle and row.vehicle != planned.vehicle:
                update |= {"vehicle": row.vehicle, "site": self._site_of(row.vehicle), "back": None}
            return planned.model_copy(update=update)
        earlier = self.handover.earlier
        job = self.scenario.jobs.get(row.kind)
        farm = self.scenario.farm_by_id[row.farm]
        zone = Zone.FREE if farm.zone_began and row.arrive.date() < farm.zone_began else farm.zone
        is_since = earlier is not None and row.arrive >= earlier.starts
        part = due = None
        if job:  # Nobody planned it, so it counts as one full load, and only for an order of these days.
            order = job.order_of(farm.id)
            largest = largest_part(self.scenario, job, farm) if order.amount else math.inf
            part = largest if largest < order.amount else None
            first_day = earlier.date if earlier else self.handover.now.date()
            due = order.due if order.due and row.arrive.date() >= min(first_day, order.due.date()) else None
        return PastCall(
            part=part,
            due=due,
            farm=row.farm,
            vehicle=row.vehicle or None,
            trip=row.trip or None,
            kind=row.kind,
            arrive=row.arrive,
            leave=row.leave,
            presumed=False,
            site=self._site_of(row.vehicle),
            zone=cast(ZoneName, zone.label),
            contact=is_since and row.farm in self.handover.contacts,
            on_suspicion=bool(job and job.shape == "visit")
            and is_since
            and row.farm in self.handover.suspects,
        )

    def _site_of(self, vehicle: str) -> str | None:
        site = self._listed[vehicle].site if vehicle in self._listed else vehicle.rpartition("/")[0]
        return site if site in self.scenario.site_by_id else None

    @cached_property
    def _listed(self) -> dict[str, Vehicle]:
        return {vehicle.id: vehicle for vehicle in self.scenario.vehicles}


def _pairs(
    planned: Sequence[PastCall], rows: Sequence[Call], missed: Collection[_CallId]
) -> Iterator[tuple[PastCall | None, Call | None]]:
    """Pair one farm's calls with its rows: first by their trip, and then within a day by the nearest time.

    Two parts of an order may come at about one time. Then the vehicle tells them apart, and the row of a
    missed call stays with the call that is known to be `missed`.
    """
    bids = []
    for row_number, row in enumerate(rows):
        for number, call in enumerate(planned):
            is_same_trip = bool(row.trip) and row.trip == call.trip
            apart = abs(row.arrive - call.arrive)
            if is_same_trip or row.arrive.date() == call.arrive.date() or apart < _ACROSS_MIDNIGHT:
                is_near = apart <= _ABOUT_ONE_TIME
                is_same_vehicle = is_near and row.vehicle == call.vehicle
                is_known = (
                    is_near and row.outcome == "missed" and (call.trip, call.farm, call.arrive) in missed
                )
                bids.append((not is_same_trip, not is_same_vehicle, not is_known, apart, row_number, number))
    unpaired = dict(enumerate(planned))
    unpaired_rows = dict(enumerate(rows))
    for *_, row_number, number in sorted(bids):
        if number in unpaired and row_number in unpaired_rows:
            yield unpaired.pop(number), unpaired_rows.pop(row_number)
    yield from ((call, None) for call in unpaired.values())
    yield from ((None, row) for row in unpaired_rows.values())
