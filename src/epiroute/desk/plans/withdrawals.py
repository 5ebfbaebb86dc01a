"""Which trips may no longer be driven, as `verify` finds them."""

import datetime
import threading
from collections import defaultdict
from collections.abc import Callable, Iterable

from pydantic import BaseModel, Field

from epiroute.desk.outbreak.state import State
from epiroute.desk.plans.archive import Archive, KeptPlan, PlanRecord
from epiroute.desk.plans.as_planned import AsPlanned
from epiroute.desk.plans.tells import TellEntry
from epiroute.export.times import end_of
from epiroute.plan import LocalTime
from epiroute.scenario import Position, Scenario
from epiroute.verify import verify_plan
from epiroute.verify.verdict import HARMLESS, Breach, RuleCode

_MAX_VERDICTS_KEPT = 256
# The gravest first, each in the few words that an operator says on the telephone.
HEADLINES: dict[RuleCode, str] = {
    "excluded-farm": "Calls at a farm that is closed to it",
    "exposed": "Its vehicle has been at an infected farm",
    "disinfection": "Is not disinfected where it must be",
    "unattended-crossing": "Crosses the quarantine border at the wrong place",
    "own-trip": "Breaks the rule for farms that need a trip of their own",
    "closed-road": "Uses a road that is closed",
    "stand-down": "Its team must stand down",
    "infected-drive": "Uses the private road of an infected farm",
    "infected-gate": "Passes the gate of an infected farm",
    "quarantine-rest": "Goes from quarantine to the free zone too soon",
    "designated-site": "Takes a load from a zone to a site that may not have it",
    "zone-limit": "Calls at too many farms in the zones",
    "zone": "Calls at a farm that is now at higher risk",
    "order": "Calls at farms in the wrong order of risk",
    "zone-entry": "Crosses the zones otherwise than its sheet says",
    "wrong-site": "Calls at a farm that is no longer its own",
    "unknown-id": "Names a place that is gone",
    "not-ready": "Comes before its load is ready",
    "split-order": "Serves more than is left of an order",
    "over-capacity": "Carries too much",
    "over-hours": "Takes too long",
    "team": "Its team or vehicle is not available",
    "day-off": "Its vehicle is off that day",
    "vehicle-zone": "Calls in a zone that is closed to its vehicle",
    "mixed-load": "Mixes loads from several zones",
    "off-corridor": "Leaves the designated routes inside the zones",
    "road-limit": "Uses a road that is not for its vehicle",
    "timed-ban": "Uses a road at a time when it is banned",
    "tight-turn": "Has a turn that is too tight",
    "banned-turn": "Has a turn that is banned",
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
    "needless-call": "Calls at a farm that no longer needs it",
    "lower-risk": "Its sheet shows a risk that has ended",
}
_GRAVITY = {rule: place for place, rule in enumerate(HEADLINES)}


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
    end: LocalTime
    handed_out: bool = Field(default=False, description="Whether its site is on record as holding that plan.")
    reasons: list[Reason] = Field(description="The gravest first.")


class Withdrawals:
    def __init__(self, archive: Archive, as_planned: AsPlanned) -> None:
        self._as_planned = as_planned
        self._archive = archive
        self._found: dict[tuple[PlanRecord, str, datetime.datetime], list[WithdrawnTrip]] = {}
        self._checking = threading.Lock()

    def of_latest(self, state: State, now: datetime.datetime) -> list[WithdrawnTrip]:
        """Return the trips that a change has forbidden, until the re-plan says what to do about them."""
        latest = self._archive.latest()
        basis = self._as_planned.basis(state, latest)
        if latest is None or basis.has_situation(latest.situation):
            return []
        # Not every report of a driver is worth a new check, but one that may expose a vehicle is.
        farms = basis.scenario.farm_by_id
        called_at = (farms.get(each.call.farm) for each in state.calls.values() if each.stage)
        at_risk = sum(farm.infected or farm.under_suspicion for farm in called_at if farm)
        situation = f"{basis.scenario.situation} {at_risk}"
        return self._as_handed_out(self._check(latest, situation, now, lambda: state.scenario))

    def between(self, held: int, later: int) -> list[WithdrawnTrip]:
        """Return the trips of one plan that the situation of another forbids."""
        record = self._archive.record(later)
        return self._check(
            self._archive.record(held),
            record.situation,
            record.starts,
            lambda: self._archive.get(later).scenario,
        )

    def standing(self, state: State, now: datetime.datetime, untold: list[TellEntry]) -> list[WithdrawnTrip]:
        """Add those of earlier plans whose driver is not told yet, and whose site has no newer pack."""
        given = self._archive.handouts()
        waiting = defaultdict(set)
        for entry in untold:
            if given.get(entry.site, 0) < entry.plan:
                waiting[entry.held, entry.plan].add((entry.site, entry.vehicle))
        earlier = [
            trip
            for plans, whom in waiting.items()
            for trip in self.between(*plans)
            if trip.end > now and {(trip.site, trip.vehicle), (trip.site, "")} & whom
        ]
        return sorted(self.of_latest(state, now) + self._as_handed_out(earlier), key=_urgency)

    def _as_handed_out(self, trips: list[WithdrawnTrip]) -> list[WithdrawnTrip]:
        given = self._archive.handouts()
        return [trip.model_copy(update={"handed_out": given.get(trip.site) == trip.plan}) for trip in trips]

    def _check(
        self, record: PlanRecord, situation: str, now: datetime.datetime, scenario: Callable[[], Scenario]
    ) -> list[WithdrawnTrip]:
        if situation == record.situation:
            return []
        key = (record, situation, max(now, record.starts))
        with self._checking:  # Those who had to wait share one check.
            if key not in self._found:
                if len(self._found) >= _MAX_VERDICTS_KEPT:
                    del self._found[next(iter(self._found))]
                self._found[key] = _forbidden(self._archive.get(record.number), scenario(), key[-1])
            return self._found[key]


def reasons_for(breaches: Iterable[Breach]) -> list[Reason]:
    """Return them with their headlines, the gravest first."""
    return [
        Reason(
            rule=breach.rule,
            headline=HEADLINES[breach.rule],
            message=breach.message,
            farm=breach.farm,
            position=breach.position,
        )
        for breach in sorted(breaches, key=lambda breach: _GRAVITY[breach.rule])
    ]


def _urgency(trip: WithdrawnTrip) -> tuple[bool, datetime.date, bool, datetime.datetime]:
    """First those that would carry the disease from an infected farm; within that, the soonest."""
    is_grave = trip.reasons[0].rule in ("excluded-farm", "exposed")
    return not is_grave, trip.date, not trip.handed_out, trip.start


def _forbidden(kept: KeptPlan, scenario: Scenario, now: datetime.datetime) -> list[WithdrawnTrip]:
    breaches = defaultdict(list)
    verdict = verify_plan(scenario.on(now.date()), kept.plan, now=now)
    # After a lifting, a trip that only does more than is needed may still be driven.
    for breach in verdict.breaches:
        if breach.rule not in HARMLESS:
            breaches[breach.trip].append(breach)
    found = [
        WithdrawnTrip(
            plan=kept.record.number,
            kind=schedule.kind,
            site=schedule.site,
            trip=trip.id,
            vehicle=schedule.vehicle_of(trip),
            date=trip.date,
            start=trip.start,
            end=end_of(trip),
            reasons=reasons_for(breaches[trip.id]),
        )
        for schedule, trip in kept.plan.trips()
        if trip.id in breaches
    ]
    return sorted(found, key=_urgency)
