"""Which trips of earlier plans may no longer be driven."""

import datetime
import threading
from collections import defaultdict
from dataclasses import replace

from pydantic import BaseModel, Field

from epiroute.desk.outbreak.state_store import StateStore
from epiroute.desk.plans.archive import Archive, KeptPlan, PlanRecord
from epiroute.export.times import end_of
from epiroute.plan import LocalTime, Schedule, Trip
from epiroute.scenario import Position, Scenario
from epiroute.verify import verify_plan
from epiroute.verify.verdict import RuleCode

# A plan, a situation, and the sites checked unless all were.
_Key = tuple[PlanRecord, str, frozenset[str] | None]
_MAX_VERDICTS_KEPT = 64
# The gravest first, each in the few words that an operator says on the telephone.
HEADLINES: dict[RuleCode, str] = {
    "excluded-farm": "Calls at a farm that is closed to it",
    "exposed": "Its vehicle has been at an infected farm",
    "disinfection": "Is not disinfected where it must be",
    "unattended-crossing": "Crosses the quarantine border at the wrong place",
    "own-trip": "Breaks the rule for suspected farms",
    "stand-down": "Its team must stand down",
    "infected-drive": "Uses the private road of an infected farm",
    "infected-gate": "Passes the gate of an infected farm",
    "quarantine-rest": "Goes from quarantine to the free zone too soon",
    "zone": "Calls at a farm that is now at higher risk",
    "order": "Calls at farms in the wrong order of risk",
    "zone-entry": "Crosses the zones otherwise than its sheet says",
    "wrong-site": "Calls at a farm that is no longer its own",
    "unknown-id": "Names a place that is gone",
    "over-capacity": "Carries too much",
    "over-hours": "Takes too long",
    "team": "Its team or tanker is not available",
    "day-off": "Its vehicle is off that day",
    "vehicle-zone": "Calls in a zone that is closed to its vehicle",
    "mixed-load": "Mixes loads from several zones",
    "road-limit": "Uses a road that its vehicle does not fit",
    "yard": "Its vehicle does not fit a yard",
    "vehicle-hours": "Lies outside its vehicle's hours",
    "window": "Calls at a farm outside its window",
    "turnaround": "Leaves no time to unload and wash",
    "break": "Its driver misses a break",
    "needless-wait": "Waits inside a zone without need",
    "milk-trip": "Does not keep to its usual farms",
    "round": "Does not fit the rounds of visits",
    "repeated-farm": "Calls at a farm twice",
    "line": "Its route does not join its stops",
    "missing-farm": "A farm that needs a call has none",
    "left-out": "A farm is left out for a reason that is not true",
    "past": "Starts at a time that has passed",
    "figure": "Its figures do not add up",
}


class Reason(BaseModel):
    """A broken rule, as `epiroute verify` names it."""

    rule: str
    headline: str
    message: str
    farm: str | None
    position: Position | None


class WithdrawnTrip(BaseModel):
    plan: int
    kind: str
    site: str
    trip: str
    vehicle: str
    date: datetime.date
    start: LocalTime
    handed_out: bool = Field(default=False, description="Whether its site is on record as holding that plan.")
    reasons: list[Reason] = Field(description="The gravest first.")


class Withdrawals:
    def __init__(self, archive: Archive, state_store: StateStore) -> None:
        self._archive = archive
        self._state_store = state_store
        self._found: dict[_Key, list[WithdrawnTrip]] = {}
        self._held: dict[int, tuple[frozenset[str], KeptPlan]] = {}
        self._checking = threading.RLock()

    def standing(self) -> list[WithdrawnTrip]:
        """Return the trips that somebody may still mean to drive, and must not.

        A site works to the plan that it was last given, however many have been made since. Trips are also
        passed on by word of mouth, so the latest plan counts too, and one whose trips it has yet to give up.
        """
        with self._checking:  # Those who had to wait check the newest situation, and so share one check.
            return self._standing(self._state_store.current().scenario)

    def _standing(self, scenario: Scenario) -> list[WithdrawnTrip]:
        if (latest := self._archive.latest()) is None:
            return []
        given = self._archive.handouts()
        presumed = self._archive.handouts(presumed=True)
        holders: dict[int, set[str]] = defaultdict(set)
        for site, number in [*given.items(), *presumed.items()]:
            holders[number].add(site)
        holders.pop(latest.number, None)
        self._held = {number: self._part_of(number, frozenset(sites)) for number, sites in holders.items()}
        found = self.of_plan(latest.number, scenario).copy()
        for _, (sites, part) in sorted(self._held.items(), reverse=True):
            whole = self._found.get((part.record, scenario.situation, None))
            checked = (
                self._check((part.record, scenario.situation, sites), part, scenario)
                if whole is None
                else whole
            )
            found += [trip for trip in checked if trip.site in sites]
        found = [trip.model_copy(update={"handed_out": given.get(trip.site) == trip.plan}) for trip in found]
        return sorted(found, key=_urgency)

    def of_plan(self, number: int, scenario: Scenario) -> list[WithdrawnTrip]:
        """Return those trips of a plan that are still to be driven, and that the scenario forbids."""
        with self._checking:
            kept = self._archive.get(number)
            return self._check((kept.record, scenario.situation, None), kept, scenario)

    def _part_of(self, number: int, sites: frozenset[str]) -> tuple[frozenset[str], KeptPlan]:
        """Sites may hold a dozen plans between them, but their own parts add up to about one."""
        known_sites, kept = self._held.get(number, (frozenset(), None))
        if kept is None or not sites <= known_sites or kept.record != self._archive.record(number):
            kept = self._archive.get(number)
        schedules = tuple(schedule for schedule in kept.plan.schedules if schedule.site in sites)
        return sites, replace(kept, plan=kept.plan.model_copy(update={"schedules": schedules}))

    def _check(self, key: _Key, kept: KeptPlan, scenario: Scenario) -> list[WithdrawnTrip]:
        if key not in self._found:
            if len(self._found) >= _MAX_VERDICTS_KEPT:
                del self._found[next(iter(self._found))]
            self._found[key] = _forbidden(kept, scenario)
        return self._found[key]


def _urgency(trip: WithdrawnTrip) -> tuple[bool, datetime.date, bool, datetime.datetime]:
    """First those that call at a farm that is infected or otherwise closed; within that, the soonest."""
    return trip.reasons[0].rule != "excluded-farm", trip.date, not trip.handed_out, trip.start


def _forbidden(kept: KeptPlan, scenario: Scenario) -> list[WithdrawnTrip]:
    if scenario.is_situation_of(kept.plan):
        return []
    reasons = defaultdict(list)
    gravity = {rule: place for place, rule in enumerate(HEADLINES)}
    breaches = verify_plan(scenario, kept.plan).breaches
    for breach in sorted(breaches, key=lambda breach: gravity[breach.rule]):
        reasons[breach.trip].append(
            Reason(
                rule=breach.rule,
                headline=HEADLINES[breach.rule],
                message=breach.message,
                farm=breach.farm,
                position=breach.position,
            )
        )
    found = [
        WithdrawnTrip(
            plan=kept.record.number,
            kind=schedule.kind,
            site=schedule.site,
            trip=trip.id,
            vehicle=schedule.vehicle_of(trip),
            date=trip.date,
            start=trip.start,
            reasons=reasons[trip.id],
        )
        for schedule, trip in kept.plan.trips()
        if trip.id in reasons and not _is_driven(schedule, trip, kept.scenario, scenario)
    ]
    return sorted(found, key=_urgency)


def _is_driven(schedule: Schedule, trip: Trip, then: Scenario, now: Scenario) -> bool:
    """Whether its day is over, or a visit to each of its farms has been recorded since it was planned."""
    if end_of(trip).date() < now.settings.date:
        return True

    def is_visited(farm_id: str) -> bool:
        visit = getattr(now.farm_by_id.get(farm_id), "last_visit", None)
        return visit is not None and visit >= trip.date and visit != then.farm_by_id[farm_id].last_visit

    return then.jobs[schedule.kind].inspects and all(is_visited(stop.farm) for stop in trip.stops)
