"""Whether a schedule calls at its farms in the order of their zones."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, groupby, pairwise
from typing import NamedTuple

import numpy as np

from epiroute.plan import Stop, Trip
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Farm
from epiroute.scenario.model.scenario import Scenario
from epiroute.verify.borders import TOLERANCE_M, Border
from epiroute.verify.risk import ZONES, at_risk, is_contact, risk, risk_of
from epiroute.verify.rulebook import Rulebook
from epiroute.verify.timeline import Timeline
from epiroute.verify.verdict import Findings, RuleCode
from epiroute.verify.wording import named
from epiroute.zones import Zone


class _Call(NamedTuple):
    timeline: Timeline
    farm: Farm
    zone: Zone
    has_changed: bool
    ring: int | None = None  # Where the outermost farms go first.

    @property
    def trip(self) -> Trip:
        return self.timeline.trip

    @property
    def risk(self) -> Zone:
        return risk(self.zone, is_contact(self.farm))

    def rank(self, high_risk_first: bool) -> int:
        if self.ring is not None:
            return self.ring
        if high_risk_first:
            return Zone.QUARANTINE - self.risk
        return int(self.risk)

    def __str__(self) -> str:
        if self.ring is not None:
            return f"{named(self.farm)} in the {('outer', 'middle', 'inner')[self.ring]} ring"
        return at_risk(named(self.farm), self.zone, is_contact(self.farm))


def check_order(
    found: Findings, rulebook: Rulebook, borders: dict[Zone, Border], job: Job, timelines: Sequence[Timeline]
) -> None:
    """The timelines are those of one schedule. Only their calls ahead can be at fault."""
    by_trip = [_calls(found, rulebook.scenario, borders, timeline) for timeline in timelines]
    if job.shape == "haul":
        return
    if job.shape == "visit":
        _check_lone_visits(found, job, timelines)
    by_trip = [kept for calls in by_trip if (kept := [call for call in calls if _has_rank(rulebook, call)])]
    high_risk_first = job.zone_order == "high-risk-first"
    if not high_risk_first:
        by_trip = [kept for calls in by_trip if (kept := _after_past_calls(found, rulebook, calls))]
    if job.zone_order == "outermost-first":
        by_trip = [kept for calls in by_trip if (kept := _in_rings(rulebook, calls))]
    if rulebook.goes_by_vehicle(job):
        _check_by_vehicle(found, rulebook, job, by_trip)
    elif job.shape == "visit":
        for _, of_round in groupby(by_trip, lambda calls: calls[0].trip.round):
            ordinary = _without_suspected(found, rulebook, list(of_round))
            _check_ranks(found, ordinary, job.order_across, high_risk_first)
    elif job.keeps_usual_trips:
        _check_ranks(found, by_trip, "trip", high_risk_first)
        latest = [max(calls, key=lambda call: call.rank(high_risk_first)) for calls in by_trip]
        _check_sequence(found, latest, high_risk_first)
    else:
        _check_ranks(found, by_trip, job.order_across, high_risk_first)


def _has_rank(rulebook: Rulebook, call: _Call) -> bool:
    """A visit to a farm that is closed to it is a breach of its own, and a part has a trip to itself."""
    job = call.timeline.job
    if call.farm.infected:
        return False
    if job.shape != "visit":
        return True
    if rulebook.is_suspect(call.farm):
        return job.calls_at != "healthy"
    return not any(stop.split and stop.farm == call.farm.id for stop in call.trip.stops)


def _in_rings(rulebook: Rulebook, calls: list[_Call]) -> list[_Call]:
    ringed = [call._replace(ring=rulebook.ring(call.farm, call.timeline.job)) for call in calls]
    return [call for call in ringed if call.ring is not None]


def _check_lone_visits(found: Findings, job: Job, timelines: Sequence[Timeline]) -> None:
    for timeline in timelines:
        for call in timeline.ahead if len(timeline.calls) > 1 else ():
            if (farm := call.farm) and (call.stop.split or (farm.infected and job.serves_infected)):
                why = "is served in parts" if call.stop.split else f"is {farm.status}"
                message = f"{named(farm)} {why} and needs a trip of its own, but shares this one."
                found.breach(timeline.trip, "own-trip", message, farm.id, farm.position)


def _check_by_vehicle(found: Findings, rulebook: Rulebook, job: Job, by_trip: list[list[_Call]]) -> None:
    """Once trips have been driven or kept, one vehicle's order does not bind another."""
    high_risk_first = job.zone_order == "high-risk-first"
    by_vehicle: dict[str, list[list[_Call]]] = defaultdict(list)
    for calls in sorted(by_trip, key=lambda calls: calls[0].trip.start):
        by_vehicle[calls[0].timeline.name].append(calls)
    for own in by_vehicle.values():
        if job.shape == "visit":
            for calls in own:
                _check_ranks(found, _without_suspected(found, rulebook, [calls]), "trip", high_risk_first)
            if high_risk_first and not rulebook.scenario.settings.biosecurity.quarantine_rest_days:
                _check_urgent_first(found, rulebook, job, own)
            continue
        for is_today, trips in groupby(own, lambda calls: _is_in_days_order(rulebook, calls[0].timeline)):
            _check_ranks(found, list(trips), "schedule" if is_today else "trip", high_risk_first)


def _is_in_days_order(rulebook: Rulebook, timeline: Timeline) -> bool:
    """Whether the trip must keep the order of zones with its vehicle's other trips of the plan's date."""
    job = timeline.job
    is_ordered = job.is_cargo_round and job.order_across == "schedule" and not job.keeps_usual_trips
    return is_ordered and timeline.day >= rulebook.date


def _after_past_calls(found: Findings, rulebook: Rulebook, calls: list[_Call]) -> list[_Call]:
    """Check that one trip's calls are of no lower risk than those already made. Return those that are not."""
    timeline = calls[0].timeline
    farms = rulebook.scenario.farm_by_id
    made = [(call.risk, call.farm, call.contact) for call in timeline.made]
    made += [
        (risk_of(farm), farm.id, is_contact(farm)) for call in timeline.made if (farm := farms.get(call.farm))
    ]
    if _is_in_days_order(rulebook, timeline):
        made += [
            (call.risk, call.farm, call.contact)
            for call in rulebook.past.by_vehicle(timeline.name)
            if call.kind == timeline.job.name
            and timeline.working_day_of(call) >= rulebook.date
            and call.arrive < timeline.trip.start
        ]
    zone, dirtiest, contact = max(made, default=(Zone.FREE, "", False))
    for call in calls:
        if call.risk < zone:
            message = f"{call} comes after {at_risk(dirtiest, zone, contact)}; the lowest risk goes first."
            found.breach(call.trip, "order", message, call.farm.id, call.farm.position)
    return [call for call in calls if call.risk >= zone]


def _check_urgent_first(found: Findings, rulebook: Rulebook, job: Job, own: list[list[_Call]]) -> None:
    """After today, a team does no ordinary work while a suspect, a contact or a farm in quarantine waits."""
    today = max(rulebook.date, rulebook.past.now.date())
    ordinary: list[Trip] = []
    for calls in own:
        if (trip := calls[0].trip).pinned:  # The operator has chosen its day.
            continue
        urgent = [call for call in calls if rulebook.is_suspect(call.farm) or call.risk is Zone.QUARANTINE]
        if not urgent and calls[0].timeline.day > today:
            ordinary.append(trip)
        waiting = [
            call
            for call in urgent
            if (job.order_across == "schedule" or rulebook.is_suspect(call.farm))
            and not rulebook.visit_that_counts(call.farm, job)
        ]
        if trip.round > 1 or not waiting or not ordinary:
            continue
        call = min(waiting, key=lambda call: _is_news(rulebook, call))
        if _is_news(rulebook, call):  # Its trip must be planned again in any case, so the others may stay.
            message = f"{call} has had no visit and must come first, but follows trip {ordinary[0].id}."
            rule: RuleCode = "own-trip" if rulebook.is_suspect(call.farm) else "order"
            found.breach(trip, rule, message, call.farm.id, call.farm.position)
            continue
        for earlier in ordinary:
            message = (
                f"It comes before the first visit to {call} on trip {trip.id}; the highest risk goes first."
            )
            found.breach(earlier, "order", message)
        ordinary.clear()


def _is_news(rulebook: Rulebook, call: _Call) -> bool:
    """Whether the farm has become urgent since the plan was made."""
    if rulebook.is_suspect(call.farm):
        return not rulebook.past.knew_suspect(call.farm.id)
    return call.has_changed


def _calls(
    found: Findings, scenario: Scenario, borders: dict[Zone, Border], timeline: Timeline
) -> list[_Call]:
    """Return the known farms that lie ahead on the trip, and check the risk that it gives for each."""
    trip = timeline.trip
    calls = []
    for stop in (call.stop for call in timeline.ahead):
        if (farm := scenario.farm_by_id.get(stop.farm)) is None or farm.position is None:
            continue
        declared = ZONES[stop.zone]
        has_changed = declared is not farm.zone and not _is_on_border(borders, farm, declared)
        if has_changed:
            message = f"{named(farm)} is in the {farm.zone.label} zone, not {stop.zone} as in the plan."
            if farm.zone > declared:
                found.breach(trip, "zone", message, farm.id, farm.position)
            else:
                _report_lower_risk(found, trip, farm, message)
        zone = farm.zone if has_changed else declared
        _check_contact(found, trip, stop, farm)
        calls.append(_Call(timeline, farm, zone, has_changed or stop.contact != is_contact(farm)))
    return calls


def _check_contact(found: Findings, trip: Trip, stop: Stop, farm: Farm) -> None:
    if is_contact(farm) and not stop.contact:
        message = f"{named(farm)} is a contact farm, and the plan does not say so."
        found.breach(trip, "zone", message, farm.id, farm.position)
    elif stop.contact and farm.status in ("", "cleared"):
        _report_lower_risk(found, trip, farm, f"{named(farm)} is not a contact farm, as it is in the plan.")
    elif stop.contact and not is_contact(farm):
        message = f"{named(farm)} is {farm.status}, and only a contact farm in the plan."
        found.breach(trip, "zone", message, farm.id, farm.position)


def _report_lower_risk(found: Findings, trip: Trip, farm: Farm, message: str) -> None:
    """The sheet cannot stay: its call would count as dirty, and keep the vehicle from other work."""
    if found.is_current:
        found.misstated(trip, message, farm.id)
    else:
        found.breach(trip, "lower-risk", message, farm.id, farm.position)


def _is_on_border(borders: dict[Zone, Border], farm: Farm, declared: Zone) -> bool:
    lon, lat = np.reshape(farm.position or (), (2, 1))
    between = (zone for zone in borders if min(farm.zone, declared) < zone <= max(farm.zone, declared))
    return all(abs(borders[zone].depth_m(lon, lat)[0]) <= TOLERANCE_M for zone in between)


def _without_suspected(found: Findings, rulebook: Rulebook, by_trip: list[list[_Call]]) -> list[list[_Call]]:
    """Check that each suspected farm has a trip of its own, ahead of the rest. Return the other calls."""
    ordinary: list[list[_Call]] = []
    overtaken = None
    for calls in by_trip:
        trip = calls[0].trip
        for farm in (call.farm for call in calls if rulebook.is_suspect(call.farm)):
            suspect = f"{named(farm)} {rulebook.suspicion(farm)}"
            if len(trip.stops) > 1:
                message = f"{suspect} and needs a trip of its own, but shares this one."
                found.breach(trip, "own-trip", message, farm.id, farm.position)
            elif overtaken:
                message = f"{suspect} and must come first, but follows trip {overtaken.id}."
                found.breach(trip, "own-trip", message, farm.id, farm.position)
        if others := [call for call in calls if not rulebook.is_suspect(call.farm)]:
            ordinary.append(others)
            if overtaken or calls is by_trip[-1]:
                continue
            if found.is_current or len(trip.stops) > 1 or not rulebook.may_have_been_suspect(others[0].farm):
                overtaken = trip
    return ordinary


def _check_ranks(found: Findings, by_trip: list[list[_Call]], across: str, high_risk_first: bool) -> None:
    if across == "schedule":
        by_trip = [list(chain.from_iterable(by_trip))]
    for calls in by_trip:
        _check_sequence(found, calls, high_risk_first)


def _check_sequence(found: Findings, calls: Sequence[_Call], high_risk_first: bool) -> None:
    ranks = [call.rank(high_risk_first) for call in calls]
    if all(earlier <= later for earlier, later in pairwise(ranks)):
        return
    kept = _longest_in_order(ranks, [1 if call.has_changed else len(calls) for call in calls])
    rule = f"the {'highest' if high_risk_first else 'lowest'} risk goes first"
    if calls[0].ring is not None:
        rule = "the outermost farms go first"
    for index in sorted(set(range(len(calls))).difference(kept)):
        other = next(other for other in reversed(kept) if (ranks[other] - ranks[index]) * (other - index) < 0)
        call = calls[index]
        clash = calls[other]
        where = "" if clash.trip is call.trip else f" on trip {clash.trip.id}"
        message = f"{call} comes {'after' if other < index else 'before'} {clash}{where}; {rule}."
        found.breach(call.trip, "order", message, call.farm.id, call.farm.position)


def _longest_in_order(ranks: Sequence[int], weights: Sequence[int]) -> list[int]:
    """Return the heaviest set of indices whose ranks never fall, so that the blame is on as few as can be."""
    best = [(0, -1)] * len(Zone)  # By the rank that it ends in: a chain's weight and its last index.
    previous = []
    for index, (rank, weight) in enumerate(zip(ranks, weights, strict=True)):
        total, last = max(best[: rank + 1])
        previous.append(last)
        best[rank] = (total + weight, index)
    kept = []
    index = max(best)[1]
    while index >= 0:
        kept.append(index)
        index = previous[index]
    return kept[::-1]
