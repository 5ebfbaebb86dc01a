"""The planned calls that are on no record, and recording many of them in one step."""

import datetime
from collections.abc import Iterable

from pydantic import BaseModel, Field

from epiroute.desk.errors import RefusedError, look_again
from epiroute.desk.outbreak import clock
from epiroute.desk.outbreak.changes import Asked, CallChange, CallFields, Minute, OneLine
from epiroute.desk.outbreak.state import State
from epiroute.errors import InputError
from epiroute.plan import LocalTime, Plan
from epiroute.scenario.model.calls import CallOutcome, VisitResult
from epiroute.text.worded import listing, worded
from epiroute.transports.commitments.handover import Handover, in_full
from epiroute.transports.commitments.history import History


class OpenCall(BaseModel):
    """A call that is planned for the desk's date or an earlier day, and that nobody has recorded."""

    trip: str
    farm: str
    planned: LocalTime = Field(description="When it was to begin.")
    leave: LocalTime | None
    kind: str
    site: str
    vehicle: str
    is_ahead: bool = Field(description="Whether its time is still to come, by the desk's clock.")
    result: VisitResult = Field(description="What it is recorded with if no result is given.")


class Made(Asked):
    """`trip`, `farm` and `planned` name an open call. Any other field says how it differed from the plan."""

    trip: str
    farm: str
    planned: Minute
    outcome: CallOutcome = "done"
    arrive: Minute | None = None
    vehicle: OneLine | None = None
    result: VisitResult | None = None

    @property
    def is_as_planned(self) -> bool:
        return self.outcome == "done" and (self.arrive, self.vehicle, self.result) == (None, None, None)


def open_calls(state: State, plan: Plan, now: datetime.datetime) -> list[OpenCall]:
    """Return them in order of time."""
    scenario = state.scenario
    day = scenario.settings.date
    # Seen from the end of the day, a call that was made early is matched with its stop too.
    evening = max(now, datetime.datetime.combine(day, datetime.time.max))
    history = History.of(scenario.on(evening.date()), Handover(evening, in_full(scenario, plan)))
    inspecting = {name for name, job in scenario.jobs.items() if job.inspects}
    suspected = {farm.id for farm in scenario.farms if farm.status == "suspected"}
    return [
        OpenCall(
            trip=call.trip or "",
            farm=call.farm,
            planned=call.arrive,
            leave=call.leave,
            kind=call.kind,
            site=call.site or "",
            vehicle=call.vehicle or "",
            is_ahead=call.arrive >= now,
            result="pending" if call.kind in inspecting and call.farm in suspected else "",
        )
        for call in history.calls
        if call.presumed and call.farm in scenario.farm_by_id and call.arrive.date() <= day
    ]


def as_changes(
    state: State, still_open: Iterable[OpenCall], made: list[Made], now: datetime.datetime, *, ahead: bool
) -> list[CallChange]:
    """Return the changes that record `made`. A call as planned that is no longer open is left as it is."""
    by_key = {(call.trip, call.farm, call.planned): call for call in still_open}
    pairs = [(each, by_key.get((each.trip, each.farm, each.planned))) for each in made]
    if len({(each.trip, each.farm, each.planned) for each in made}) < len(made):
        raise InputError("Send each call once. One is named twice.")
    if gone := [each.farm for each, call in pairs if call is None and not each.is_as_planned]:
        raise RefusedError(
            "changed-meanwhile",
            look_again(
                worded(
                    "The call at {names} has meanwhile been recorded, or planned anew.", names=listing(gone)
                )
            ),
        )
    found = [(each, call) for each, call in pairs if call]
    early = [
        each.farm for each, call in found if each.outcome == "done" and call.is_ahead and not each.arrive
    ]
    if early and not ahead:
        raise InputError(
            worded(
                "Leave out the calls that are still ahead, or send `ahead` if they were made. It is "
                "{now} at the desk, and the plan has not yet come to {names}.",
                now=f"{now:%H:%M}",
                names=listing(early),
            )
        )
    present = now if clock.is_live(state) else None
    return [CallChange(kind="call", was=None, to=_fields(each, call, present)) for each, call in found]


def _fields(made: Made, call: OpenCall, present: datetime.datetime | None) -> CallFields:
    """Where the real time is known, a call that was made holds no time that is still to come."""
    is_done = made.outcome == "done"
    arrive = made.arrive or call.planned
    if is_done and present and not made.arrive:
        arrive = min(arrive, present)
    leave = call.leave and arrive + (call.leave - call.planned)
    if not is_done or (present and leave and leave > present):
        leave = None
    usual = call.result if is_done else ""
    return CallFields(
        farm=call.farm,
        kind=call.kind,
        arrive=arrive,
        leave=leave,
        vehicle=call.vehicle if made.vehicle is None else made.vehicle,
        trip=call.trip,
        outcome=made.outcome,
        result=usual if made.result is None else made.result,
    )
