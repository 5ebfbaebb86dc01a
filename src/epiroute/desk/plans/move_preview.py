"""What a move would cost and change, or which rules forbid it."""

from typing import Literal

from pydantic import BaseModel, Field

from epiroute.desk.plans.divergence import trips_only_in
from epiroute.desk.plans.withdrawals import Reason
from epiroute.errors import InputError, Notice
from epiroute.export.times import end_of
from epiroute.plan import LeftOut, LocalTime, Plan, Schedule, Tell, Totals, Trip
from epiroute.text.worded import worded
from epiroute.transports.commitments.handover import Move


class TripOutline(BaseModel):
    id: str
    kind: str
    site: str
    vehicle: str
    start: LocalTime
    end: LocalTime
    farms: list[str]
    km: float
    pinned: bool


class TripChange(BaseModel):
    """A trip without the move and with it. One that is new or called off has only one of the two."""

    before: TripOutline | None
    after: TripOutline | None


class MovedCall(BaseModel):
    """A load may get a truck of its own, and a day's collections may run on into the next."""

    trip: str
    vehicle: str
    arrive: LocalTime


class Effects(BaseModel):
    """All but `to_tell` is against going on from the same time without the move."""

    call: MovedCall
    extra: Totals = Field(description="Negative where the move saves something.")
    cost_unit: Literal["hours", "km"]
    trips: list[TripChange]
    left_out: list[LeftOut] = Field(description="Calls that could then no longer be planned.")
    warnings: list[Notice] = Field(description="Those that the move brings.")
    to_tell: tuple[Tell, ...] = Field(description="All entries that the new plan adds to /tells.")
    other_changes: int = Field(description="How many trips a re-plan would change even without the move.")


class MovePreview(BaseModel):
    """Nothing is stored. A move that is allowed has an `id` and `effects`, and any other has `reasons`."""

    id: str | None = Field(default=None, description="For /moves/{id}, which applies it.")
    valid_until: LocalTime | None = Field(default=None, description="The desk's last minute for that.")
    effects: Effects | None = None
    reasons: list[Reason] = Field(default=[], description="The rules that forbid it, the gravest first.")


def effects_of(move: Move, moved: Plan, unmoved: Plan, current: Plan) -> Effects:
    """`moved` and `unmoved` both continue the `current` plan."""
    now = moved.starts
    before = trips_only_in(unmoved, moved, now)
    after = trips_only_in(moved, unmoved, now)

    def extra(figure: str) -> float:
        added, dropped = (sum(getattr(trip, figure) for _, trip in trips) for trips in (after, before))
        return float(round(added - dropped, 3))

    old = {trip.id: _outline(schedule, trip) for schedule, trip in before}
    new = {trip.id: _outline(schedule, trip) for schedule, trip in after}
    failed = {(entry.kind, entry.farm) for entry in unmoved.left_out if entry.failed}
    warned = {(each.code, each.farms) for each in unmoved.warnings}
    replanned = [*trips_only_in(unmoved, current, now), *trips_only_in(current, unmoved, now)]
    return Effects(
        call=_moved_call(move, moved),
        extra=Totals(cost=extra("cost"), km=extra("km"), hours=extra("hours")),
        cost_unit=moved.cost_unit,
        trips=[TripChange(before=old.get(id), after=new.get(id)) for id in old | new],
        left_out=[each for each in moved.left_out if each.failed and (each.kind, each.farm) not in failed],
        warnings=[each for each in moved.warnings if (each.code, each.farms) not in warned],
        to_tell=moved.to_tell,
        other_changes=len({trip.id for _, trip in replanned}),
    )


def _moved_call(move: Move, plan: Plan) -> MovedCall:
    calls = (
        MovedCall(trip=trip.id, vehicle=schedule.vehicle_of(trip), arrive=stop.arrive)
        for schedule, trip in plan.trips()
        if schedule.kind == move.kind and (trip.vehicle == move.vehicle or trip.starts_at_farm)
        for stop in trip.stops
        if stop.farm == move.farm and stop.arrive >= plan.starts and trip.date >= move.day
    )
    if call := min(calls, key=lambda call: call.arrive, default=None):
        return call
    raise InputError(
        worded(
            "Choose another vehicle or day. {vehicle} cannot call at {farm} then.",
            vehicle=move.vehicle,
            farm=move.farm,
        )
    )


def _outline(schedule: Schedule, trip: Trip) -> TripOutline:
    return TripOutline(
        id=trip.id,
        kind=schedule.kind,
        site=schedule.site,
        vehicle=schedule.vehicle_of(trip),
        start=trip.start,
        end=end_of(trip),
        farms=[stop.farm for stop in trip.stops],
        km=trip.km,
        pinned=trip.pinned,
    )
