"""What a plan makes of the farms' orders: amounts, the parts of a split order, and when work ends."""

import datetime
from collections import defaultdict
from typing import NamedTuple

from epiroute.export.times import day_and_time
from epiroute.plan import PastCall, Plan, Stop, Trip
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.presets import PRESETS
from epiroute.scenario.model.scenario import Scenario
from epiroute.text import _


class Part(NamedTuple):
    """A call's place among those that serve one order, from 1."""

    number: int
    total: int

    def in_words(self, job: Job) -> str:
        if job.shape == "haul":
            return _("load {number} of {total}", number=self.number, total=self.total)
        return _("part {number} of {total}", number=self.number, total=self.total)


def is_in_register(job: Job) -> bool:
    """Whether farms name their site for it in a column of their own, called like the site's kind."""
    return job.name in PRESETS and PRESETS[job.name].in_register is not None


def order_in_words(job: Job, farm_id: str) -> str:
    """Return "6,000 kg, mill M, due Mon 2026-03-02 18:00"."""
    order = job.order_of(farm_id)
    words = [job.in_unit(order.amount)] if order.amount else []
    words.append(f"{job.labels.site} {order.site}" if order.site else f"any {job.labels.site}")
    if order.due:
        words.append(f"due {day_and_time(order.due)}")
    return ", ".join(words)


def amount_of(trip: Trip, stop: Stop) -> float | None:
    """Return what the call loads, unloads or treats. Release 1.0 wrote only what is on board."""
    if stop.amount is not None or stop.load_l is None:
        return stop.amount
    earlier = trip.stops[: trip.stops.index(stop)]
    return round(stop.load_l - ((earlier[-1].load_l or 0) if earlier else 0), 2)


def split_parts(scenario: Scenario, plan: Plan) -> dict[tuple[str, str], Part]:
    """Return them by trip and farm, in order of time. Parts that are done count; those left out do not."""
    missed = {(call.trip, call.farm) for call in plan.memory.missed}
    calls: dict[tuple[str, str], list[tuple[datetime.datetime, str]]] = defaultdict(list)
    for schedule, trip in plan.trips():
        for stop in trip.stops:
            if stop.split and (trip.id, stop.farm) not in missed:
                calls[schedule.kind, stop.farm].append((stop.arrive, trip.id))
    done: dict[tuple[str, str], int] = defaultdict(int)
    for call in (*plan.memory.older, *plan.past):
        planned = calls.get((call.kind, call.farm), ())
        is_over = planned and all(trip_id != call.trip for _, trip_id in planned)
        if is_over and _is_part_of_order(scenario.jobs[call.kind], call, plan.date):
            done[call.kind, call.farm] += 1
    return {
        (trip_id, farm): Part(number, done[kind, farm] + len(planned))
        for (kind, farm), planned in calls.items()
        for number, (_, trip_id) in enumerate(sorted(planned), done[kind, farm] + 1)
    }


def _is_part_of_order(job: Job, call: PastCall, date: datetime.date) -> bool:
    order = job.order_of(call.farm)
    if call.part is None:
        return False
    if order.is_dated:
        return call.due == order.due
    return not job.is_cargo_round or (call.day or call.arrive.date()) >= date


def work_ends(plan: Plan) -> dict[tuple[str, str], datetime.datetime]:
    """Return by job and farm when the last call ends, planned or past."""
    ends = [((call.kind, call.farm), call.leave or call.arrive) for call in (*plan.memory.older, *plan.past)]
    ends += (
        ((schedule.kind, stop.farm), stop.leave or stop.arrive)
        for schedule, trip in plan.trips()
        for stop in trip.stops
    )
    return dict(sorted(ends))
