"""What a driver must read: the plans' messages, and stop orders that no plan has dealt with yet."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, Literal

from pydantic import BaseModel, Field
from sqlalchemy import Connection, Row, select

from epiroute.desk.drivers.roster import DriverStop, DriverTrip, Roster
from epiroute.desk.plans import tells
from epiroute.desk.plans.withdrawals import WithdrawnTrip
from epiroute.desk.store import tables
from epiroute.scenario import Scenario
from epiroute.scenario.model.digests import digest
from epiroute.text import N_, _
from epiroute.text.measures import listing
from epiroute.text.worded import told
from epiroute.text.wording import Wording, retold

Finding = Literal["infected", "suspected"]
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
