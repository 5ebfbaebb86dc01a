"""Tells the drivers' calls that were made as planned from those that ask for a new plan."""

import datetime
import threading
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from epiroute.desk.outbreak.calls import RecordedCall
from epiroute.desk.outbreak.state import State
from epiroute.desk.plans.archive import Archive, KeptPlan, PlanRecord
from epiroute.scenario import Call, Scenario

_ACROSS_MIDNIGHT = datetime.timedelta(hours=3)
_StopId = tuple[str | None, str, str | None]  # A trip, a farm and a vehicle.


class _Expected(NamedTuple):
    """When one plan has each call, and the calls that were on record when it was made."""

    record: PlanRecord
    times: dict[_StopId, datetime.datetime]
    known: dict[_StopId, Call]


class _Split(NamedTuple):
    state: State
    plan: PlanRecord | None
    basis: State


class AsPlanned:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._expected: _Expected | None = None
        self._last: _Split | None = None
        self._outbreak: State | None = None
        self._splitting = threading.Lock()

    def basis(self, state: State, plan: PlanRecord | None) -> State:
        """Return the state without what drivers have reported as this plan expected it.

        The plan is up to date if it has the basis's situation. While only such reports come in, the basis is
        one and the same object, so that its scenario is built once.
        """
        with self._splitting:
            last = self._last
            if last and last.state is state and last.plan == plan:
                return last.basis
            calls = state.calls
            if plan and any(each.stage for each in calls.values()):
                if self._expected is None or self._expected.record != plan:
                    self._expected = _expected_by(self._archive.get(plan.number))
                calls = _unexpected(calls, self._expected)
            if last and last.basis.is_same_but_for_calls(state) and _is_same(last.basis.calls, calls):
                basis = last.basis
            else:
                basis = state if _is_same(state.calls, calls) else state.having(calls=calls)
            self._last = _Split(state, plan, basis)
            return basis

    def outbreak(self, state: State) -> Scenario:
        """Return a scenario with the state's farms, statuses and settings, whatever calls it has."""
        known = self._outbreak
        if known is None or not known.is_same_but_for_calls(state):
            known = self._outbreak = state
        return known.scenario


def _is_same(these: dict[str, RecordedCall], others: dict[str, RecordedCall]) -> bool:
    if these is others:
        return True
    return these.keys() == others.keys() and all(each.call == others[id].call for id, each in these.items())


def _expected_by(kept: KeptPlan) -> _Expected:
    plan = kept.plan
    times: dict[_StopId, datetime.datetime] = {
        (trip.id, stop.farm, schedule.vehicle_of(trip)): stop.arrive
        for schedule, trip in plan.trips()
        for stop in trip.stops
    }
    for call in plan.past:
        times.setdefault((call.trip, call.farm, call.vehicle), call.arrive)
    known = {_stop_id(call): call for call in kept.scenario.calls if call.trip}
    for call in plan.memory.missed:
        times.pop((call.trip, call.farm, call.vehicle), None)
    return _Expected(kept.record, times, known)


def _unexpected(calls: dict[str, RecordedCall], expected: _Expected) -> dict[str, RecordedCall]:
    """A call that the plan knew as begun, and that has ended since, stays as the plan knew it."""
    left = dict(calls)
    for each in _in_order(calls, expected):
        if (known := expected.known.get(_stop_id(each.call))) is None:
            del left[each.id]
        elif known.outcome == "done" and known.arrive == each.call.arrive and known != each.call:
            left[each.id] = replace(each, call=known)
    return left


def _in_order(calls: dict[str, RecordedCall], expected: _Expected) -> Iterator[RecordedCall]:
    """Yield the calls made by their own vehicle on their own day, after no farm that should follow them.

    A driver may be early or late, but another order can carry the disease to a farm at lower risk.
    """
    by_trip = defaultdict(list)
    for each in calls.values():
        if each.stage in ("arrived", "done") and (planned := expected.times.get(_stop_id(each.call))):
            by_trip[each.call.trip].append((planned, each))
    for made in by_trip.values():
        before = datetime.datetime.min
        for planned, each in sorted(made, key=lambda pair: pair[0]):
            arrive = each.call.arrive
            is_on_its_day = arrive.date() == planned.date() or abs(arrive - planned) < _ACROSS_MIDNIGHT
            is_known = _stop_id(each.call) in expected.known
            if is_known or (is_on_its_day and before <= arrive and arrive.date() <= expected.record.date):
                yield each
            before = arrive


def _stop_id(call: Call) -> _StopId:
    return call.trip, call.farm, call.vehicle
