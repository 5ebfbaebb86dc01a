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
from epiroute.desk.texts import Told
from epiroute.export.times import end_of
from epiroute.plan import LocalTime
from epiroute.scenario import Position, Scenario
from epiroute.text.worded import worded
from epiroute.verify.recent import shared_breaches
from epiroute.verify.verdict import HARMLESS, Breach, RuleCode

_MAX_VERDICTS_KEPT = 256
# The gravest first, each in the few words that an operator says on the telephone.
HEADLINES: dict[RuleCode, str] = {
    # Translators: The headlines of this file say what is wrong with a trip, which is their subject.
    "excluded-farm": worded("Calls at a farm that is closed to it"),
    "exposed": worded("Its vehicle has been at an infected farm"),
    "disinfection": worded("Is not disinfected where it must be"),
    "unattended-crossing": worded("Crosses the quarantine border at the wrong place"),
    "own-trip": worded("Breaks the rule for farms that need a trip of their own"),
    "closed-road": worded("Uses a road that is closed"),
    "stand-down": worded("Its team must stand down"),
    "infected-drive": worded("Uses the private road of an infected farm"),
    "infected-gate": worded("Passes the gate of an infected farm"),
    "quarantine-rest": worded("Goes from quarantine to the free zone too soon"),
    "designated-site": worded("Takes a load from a zone to a site that may not have it"),
    "zone-limit": worded("Calls at too many farms in the zones"),
    "zone": worded("Calls at a farm that is now at higher risk"),
    "order": worded("Calls at farms in the wrong order of risk"),
    "zone-entry": worded("Crosses the zones otherwise than its sheet says"),
    "wrong-site": worded("Calls at a farm that is no longer its own"),
    "unknown-id": worded("Names a place that is gone"),
    "not-ready": worded("Comes before its load is ready"),
    "split-order": worded("Serves more than is left of an order"),
    "over-capacity": worded("Carries too much"),
    "over-hours": worded("Takes too long"),
    "team": worded("Its team or vehicle is not available"),
    "day-off": worded("Its vehicle is off that day"),
    "vehicle-zone": worded("Calls in a zone that is closed to its vehicle"),
    "mixed-load": worded("Mixes loads from several zones"),
    "off-corridor": worded("Leaves the designated routes inside the zones"),
    "road-limit": worded("Uses a road that is not for its vehicle"),
    "timed-ban": worded("Uses a road at a time when it is banned"),
    "tight-turn": worded("Has a turn that is too tight"),
    "banned-turn": worded("Has a turn that is banned"),
    "yard": worded("Its vehicle does not fit a yard"),
    "vehicle-hours": worded("Lies outside its vehicle's hours"),
    "window": worded("Calls at a farm outside its window"),
    "turnaround": worded("Leaves no time to unload and wash"),
    "break": worded("Its driver misses a break"),
    "needless-wait": worded("Waits inside a zone without need"),
    "milk-trip": worded("Does not keep to its usual farms"),
    "round": worded("Does not fit the rounds of visits"),
    "repeated-farm": worded("Calls at a farm twice"),
    "line": worded("Its route does not join its stops"),
    "missing-farm": worded("A farm that needs a call has none"),
    "left-out": worded("A farm is left out for a reason that is not true"),
    "past": worded("Starts at a time that has passed"),
    "figure": worded("Its figures do not add up"),
    "needless-call": worded("Calls at a farm that no longer needs it"),
    "lower-risk": worded("Its sheet shows a risk that has ended"),
}
_GRAVITY = {rule: place for place, rule in enumerate(HEADLINES)}


class Reason(BaseModel):
    """A broken rule, as `epiroute verify` names it."""

    rule: str
    headline: Told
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
    # After a lifting, a trip that only does more than is needed may still be driven.
    for breach in shared_breaches(scenario.on(now.date()), kept.plan, now):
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
