"""What a driver must read: the plans' messages, and stop orders that no plan has dealt with yet."""

import datetime
import logging
import re
import threading
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, Field
from sqlalchemy import Connection, Row, select

from epiroute.desk.drivers.roster import DriverStop, DriverTrip, Roster
from epiroute.desk.outbreak.state import State
from epiroute.desk.plans import tells
from epiroute.desk.plans.archive import PlanRecord
from epiroute.desk.plans.withdrawals import Withdrawals, WithdrawnTrip
from epiroute.desk.store import tables
from epiroute.scenario import Scenario
from epiroute.scenario.model.digests import digest
from epiroute.text import N_, _
from epiroute.text.measures import listing
from epiroute.text.worded import told
from epiroute.text.wording import Wording, retold

Finding = Literal["infected", "suspected"]
_WAIT_S = 0.1
_RESTS_PER_CHECK = 5  # New calls come all the time, and checking them may take only so much of it.
_TELL_KEY = re.compile(r"tell ([0-9]{1,9}) ([0-9]{1,9})")
# Where a message with no wording names another vehicle's farm. A name is in brackets, and may hold stops.
_ROOM_FOR = re.compile(r", to make room for (?:\((?:[^()]|\([^()]*\))*\)|[^.]|\.(?=\S))*")
_FINDINGS: dict[Finding, str] = {
    "infected": N_("{farm} is infected. Do not call there. If you have been there, call at no other farm."),
    "suspected": N_(
        "{farm} is now under suspicion. Do not call there. If you have been there, call at no other farm."
    ),
}


class DriverNotice(BaseModel):
    key: str = Field(description="For the entry that acknowledges it.")
    text: str
    paragraphs: list[str] = Field(default=[], description="The `text` by order, if it holds several.")
    urgent: bool
    stop_order: bool = Field(default=False, description="Whether it holds until the next plan.")
    trips: list[str] = Field(default=[], description="Those that it forbids.")
    read: bool = False


def of_tell(row: Row[Any]) -> DriverNotice:
    """The plan is in the key, since the number of an entry that was dropped may be given again."""
    text = retold(
        row.wording, _ROOM_FOR.sub(", to make room for more urgent work", row.message), discreetly=True
    )
    key = f"tell {row.plan} {row.number}"
    paragraphs = _orders_in(row.wording, text)
    return DriverNotice(
        key=key, text=text, paragraphs=paragraphs, urgent=row.urgent, read=row.told_at is not None
    )


def _orders_in(wording: Wording | None, text: str) -> list[str]:
    """Return none if the `text` is not from this wording, as in a plan of an earlier release."""
    match wording:
        case ["sentences", *orders] if len(orders) > 1:
            said = [order for each in orders if (order := retold(each, "", discreetly=True))]
            return said if " ".join(said) == text else []
    return []


def mark_told(connection: Connection, key: str, vehicle: str, who: str) -> str | None:
    """Return the message, if it is the vehicle's own. One driver cannot answer for a whole site."""
    if (found := _TELL_KEY.fullmatch(key)) is None:
        return None
    plan, number = map(int, found.groups())
    own = select(tables.tells.c.message).filter_by(plan=plan, number=number, vehicle=vehicle)
    message: str | None = connection.scalar(own)
    if message:
        tells.mark(connection, [number], who, told=True, note="Read on the driver's page.")
    return message


def finding_at(scenario: Scenario, trip: DriverTrip, stop: DriverStop) -> Finding | None:
    """Return what closes the farm to this call. The timetable is no guide, since a driver may be late."""
    farm = scenario.farm_by_id.get(stop.farm)
    job = scenario.jobs.get(trip.kind)
    if farm is None or farm.zones_lifted or (job and job.serves_infected):
        return None
    if farm.infected:
        return "infected"
    return "suspected" if farm.under_suspicion and not stop.on_suspicion else None


def stop_orders(
    roster: Roster, vehicle: str, scenario: Scenario, forbidden: Iterable[WithdrawnTrip]
) -> Iterator[DriverNotice]:
    """Only a rule's headline is given, since its full message may name other farms.

    An order that forbids only trips of later days is not urgent: the driver need not stop.
    """
    mark = roster.record.mark
    said = set()
    for trip in roster.trips_in_any_locale(vehicle):
        for stop in trip.stops:
            finding = finding_at(scenario, trip, stop)
            if finding and finding != finding_at(roster.view.scenario, trip, stop) and stop.farm not in said:
                said.add(stop.farm)
                text = _(_FINDINGS[finding], farm=stop.farm)
                yield DriverNotice(
                    key=f"{finding} {mark} {stop.farm}", text=text, urgent=True, stop_order=True
                )
    by_rule = defaultdict(list)
    for each in forbidden:
        if each.vehicle == vehicle:
            by_rule[each.reasons[0].rule].append(each)
    for rule, own in by_rule.items():
        trips = [each.trip for each in own]
        urgent = rule == "exposed" or any(each.date <= scenario.settings.date for each in own)
        reason = told(headline := own[0].reasons[0].headline)
        if reason == headline:  # In English, a small letter follows a colon.
            reason = reason[0].lower() + reason[1:]
        # Translators: {trips} are ids. {reason} is a rule's headline, such as "Carries too much".
        text = _(
            "Do not drive {trips}. The reason: {reason}.", trips=listing(trips, len(trips)), reason=reason
        )
        key = f"{rule} {mark} {digest(sorted(trips))[:12]}"
        yield DriverNotice(key=key, text=text, urgent=urgent, stop_order=True, trips=trips)


class _Verdict(NamedTuple):
    plan: PlanRecord
    state: State
    trips: list[WithdrawnTrip]


class Watch:
    """Keeps the forbidden trips at hand. A large plan takes seconds to check, and no phone waits."""

    def __init__(self, withdrawals: Withdrawals) -> None:
        self._withdrawals = withdrawals
        self._verdict: _Verdict | None = None
        self._asked: object = None
        self._rests_until = 0.0
        self._worker: threading.Thread | None = None
        self._starting = threading.Lock()

    def forbidden(
        self, plan: PlanRecord, state: State, now: datetime.datetime
    ) -> tuple[list[WithdrawnTrip], bool]:
        """Return them, and whether the newest change of the outbreak is still being checked."""
        asked = (plan, state, now)
        started = None
        with self._starting:
            is_busy = self._worker is not None and self._worker.is_alive()
            is_due = self._asked != asked and time.monotonic() >= self._rests_until
            if not is_busy and (is_due or not self._covers(plan, state)):
                self._asked = asked
                started = self._worker = threading.Thread(target=self._check, args=asked, daemon=True)
                started.start()
        if started and not self._covers(plan, state):
            started.join(_WAIT_S)
        is_checking = not self._covers(plan, state)
        verdict = self._verdict
        return (verdict.trips if verdict and verdict.plan == plan else []), is_checking

    def close(self) -> None:
        if self._worker:
            self._worker.join()

    def _covers(self, plan: PlanRecord, state: State) -> bool:
        verdict = self._verdict
        return verdict is not None and verdict.plan == plan and verdict.state.is_same_but_for_calls(state)

    def _check(self, plan: PlanRecord, state: State, now: datetime.datetime) -> None:
        started = time.monotonic()
        try:
            trips = [each for each in self._withdrawals.of_latest(state, now) if each.plan == plan.number]
        except Exception:  # Phones go on saying that the check is not done, and the next one tries again.
            logging.getLogger("epiroute").exception("The drivers' trips could not be checked.")
            self._asked = None
        else:
            self._verdict = _Verdict(plan, state, trips)
            self._rests_until = time.monotonic() + _RESTS_PER_CHECK * (time.monotonic() - started)
