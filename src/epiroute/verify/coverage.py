"""Whether every farm is in a trip, once or in parts that add up, or is left out for a true reason."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from epiroute.errors import counted, listed
from epiroute.plan import LeftOut, Plan, Rule, Stop, Trip
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Farm
from epiroute.verify.left_out_reasons import untrue_reasons
from epiroute.verify.rulebook import AMOUNT_SLACK, Rulebook
from epiroute.verify.timeline import Timeline
from epiroute.verify.verdict import Findings
from epiroute.verify.wording import named


def check_coverage(
    found: Findings, rulebook: Rulebook, plan: Plan, job: Job, timelines: Sequence[Timeline]
) -> None:
    scenario = rulebook.scenario
    visits = _visits(found, rulebook, plan, job)
    amounts = _amounts_ahead(found, rulebook, job, timelines)
    if found.trips_only:  # No one trip is to blame for a farm that is missing.
        return
    on_sheets = {
        stop.farm for schedule, trip in plan.trips() if schedule.kind == job.name for stop in trip.stops
    }
    left_out: dict[str, list[LeftOut]] = defaultdict(list)
    for entry in plan.left_out:
        if entry.kind == job.name:
            left_out[entry.farm].append(entry)
    rounds = range(1, job.rounds + 1)
    failed = []
    for farm in scenario.farms:
        if not rulebook.is_client(farm, job):
            continue
        rules = rulebook.exclusions(farm, job)
        planned = visits.get(farm.id, {})
        lacking = [number for number in _rounds_due(rounds, rules) if number not in planned]
        # The failure may be that of a later round, which a continued plan need not hold.
        is_whole = not lacking
        if rulebook.is_continued:
            is_soon = any(trip.date <= max(plan.date, rulebook.past.now.date()) for trip in planned.values())
            is_covered = 1 in planned or is_soon or (planned and rulebook.visit_that_counts(farm, job))
            lacking = [] if rules or is_covered else [1]
        entries = left_out.get(farm.id, [])
        failure = next((entry for entry in entries if entry.failed), None)
        untrue = next((entry for entry in entries if not entry.failed and entry.reason not in rules), None)
        short = 0.0
        if job.splits and not rules:
            short = rulebook.amount_left(farm, job) - amounts.get(farm.id, 0)
        if failure and (lacking or short > AMOUNT_SLACK):
            failed.append((farm, failure))
            _check_amount_left_out(found, farm, job, entries, short)
        elif short > AMOUNT_SLACK and not lacking:
            message = (
                f"{named(farm)} needs {job.labels.call}, and {job.in_unit(short)} of its "
                f"{job.in_unit(job.order_of(farm.id).amount)} are in no trip."
            )
            found.breach(None, "missing-farm", message, farm.id, farm.position)
        elif lacking:
            _report_missing(found, farm, job, lacking if len(lacking) < len(rounds) else [], untrue)
        elif untrue or (failure and not rules and is_whole):
            reason = (untrue or entries[0]).reason
            found.misstated(
                None,
                f'{named(farm)} is listed as left out of {job.labels.call}: "{reason}". That is untrue.',
                farm.id,
            )
        elif not entries and farm.id not in on_sheets and _must_be_listed(rulebook, farm, job, rules):
            why = next(iter(rules.values()))
            found.misstated(
                None, f"{named(farm)} {why}, but is not listed as left out of {job.labels.call}.", farm.id
            )
    _check_failures(found, rulebook, plan, job, failed)


def _visits(found: Findings, rulebook: Rulebook, plan: Plan, job: Job) -> dict[str, dict[int, Trip]]:
    """Return the trips that serve each farm, by round. In a continued plan only the calls ahead count."""
    past = rulebook.past
    visits: dict[str, dict[int, Trip]] = defaultdict(dict)
    in_parts: set[str] = set()
    for schedule, trip in plan.trips():
        for place, stop in enumerate(trip.stops if schedule.kind == job.name else ()):
            if rulebook.is_continued and not (
                past.is_ahead(trip, stop) and _is_for_order(rulebook, job, schedule.vehicle_of(trip), stop)
            ):
                continue
            number = trip.round if job.shape == "visit" else 1
            earlier = visits[stop.farm].get(number)
            if stop.split and job.splits and (earlier is None or stop.farm in in_parts):
                in_parts.add(stop.farm)
                earlier = trip if any(other.farm == stop.farm for other in trip.stops[:place]) else None
            if earlier:
                message = f"It calls at {stop.farm}, where trip {earlier.id} has already called."
                found.breach(trip, "repeated-farm", message, stop.farm)
            visits[stop.farm].setdefault(number, trip)
    return visits


def _is_for_order(rulebook: Rulebook, job: Job, vehicle: str, stop: Stop) -> bool:
    """What is left of last night's trip does not serve an order that is new each day."""
    if not (job.is_cargo_round and rulebook.is_continued) or job.order_of(stop.farm).is_dated:
        return True
    return rulebook.past.day_served(job, vehicle, stop.arrive) >= rulebook.date


def _amounts_ahead(
    found: Findings, rulebook: Rulebook, job: Job, timelines: Sequence[Timeline]
) -> dict[str, float]:
    """Return them by farm. Where parts add up to too much, the trips that start last give way."""
    amounts: dict[str, float] = defaultdict(float)
    for timeline in sorted(timelines, key=lambda timeline: timeline.start) if job.splits else ():
        for call in timeline.ahead:
            if (farm := call.farm) is None or not _is_for_order(rulebook, job, timeline.name, call.stop):
                continue
            left = rulebook.amount_left(farm, job) - amounts[farm.id]
            amounts[farm.id] += call.amount
            # A whole order that is planned twice is a breach of its own, and so is a call with no order.
            is_repeated = not call.stop.split and amounts[farm.id] > call.amount
            if call.amount <= left + AMOUNT_SLACK or is_repeated or not job.has_order(farm.id):
                continue
            if not rulebook.exclusions(farm, job):
                message = (
                    f"It serves {job.in_unit(call.amount)} at {named(farm)}. The other calls leave only "
                    f"{job.in_unit(max(0, left))} of its {job.in_unit(job.order_of(farm.id).amount)}."
                )
                found.breach(timeline.trip, "split-order", message, farm.id, farm.position)
    return amounts


def _check_amount_left_out(
    found: Findings, farm: Farm, job: Job, entries: Sequence[LeftOut], short: float
) -> None:
    whole = job.order_of(farm.id).amount
    given = sum(whole if entry.amount is None else entry.amount for entry in entries if entry.failed)
    if job.splits and abs(given - short) > AMOUNT_SLACK:
        message = (
            f"{job.in_unit(short)} of the order of {named(farm)} are in no trip, but the plan leaves out "
            f"{job.in_unit(given)}."
        )
        found.misstated(None, message, farm.id)


def _must_be_listed(rulebook: Rulebook, farm: Farm, job: Job, rules: Collection[Rule]) -> bool:
    """A farm that has had its load taken, or only waits after a presumed visit, is in the plan's past."""
    if not job.has_order(farm.id):
        return False
    if "not-due" not in rules:
        return True
    calls = rulebook.past.at_farm(job.name, farm.id)
    return job.repeats and not (len(rules) == 1 and calls and calls[-1].presumed)


def _rounds_due(rounds: range, rules: Collection[Rule]) -> Sequence[int]:
    if not rules:
        return rounds
    if list(rules) == ["not-due"]:
        return rounds[1:]
    return ()


def _report_missing(found: Findings, farm: Farm, job: Job, rounds: list[int], untrue: LeftOut | None) -> None:
    message = f"{named(farm)} needs {job.labels.call}, and is in no trip"
    if rounds:
        message += (
            f" of {'round' if len(rounds) == 1 else 'rounds'} {listed([str(number) for number in rounds])}"
        )
    if untrue:
        message += f'. The plan leaves it out as "{untrue.reason}", which it is not'
    found.breach(None, "left-out" if untrue else "missing-farm", f"{message}.", farm.id, farm.position)


def _check_failures(
    found: Findings, rulebook: Rulebook, plan: Plan, job: Job, failed: list[tuple[Farm, LeftOut]]
) -> None:
    refuted = untrue_reasons(rulebook, plan, job, failed)
    for farm, entry in failed:
        if farm.id in refuted:
            message = (
                f'{named(farm)} is left out of {job.labels.call} as "{entry.reason}", but {refuted[farm.id]}.'
            )
            found.breach(None, "left-out", message, farm.id, farm.position)
    if standing := [f"{farm.id} ({entry.reason})" for farm, entry in failed if farm.id not in refuted]:
        message = (
            f"The plan could not give {job.labels.call} to {counted(len(standing), 'farm')}: "
            f"{listed(standing)}."
        )
        found.warn("not-planned", None, message, [farm.id for farm, _ in failed if farm.id not in refuted])
