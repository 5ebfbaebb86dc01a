"""Trips as a map shows them."""

from collections.abc import Sequence

from pydantic import BaseModel

from epiroute.export.times import end_of
from epiroute.plan import LocalTime, Schedule, Trip


class ShownTrip(BaseModel):
    """A trip as in plan.json, with its site. `vehicle` and `end` are given even where the trip has none."""

    kind: str
    site: str
    vehicle: str
    end: LocalTime
    trip: Trip


def shown_trips(trips: Sequence[tuple[Schedule, Trip]]) -> list[ShownTrip]:
    return [
        ShownTrip(
            kind=schedule.kind,
            site=schedule.site,
            vehicle=schedule.vehicle_of(trip),
            end=end_of(trip),
            trip=trip,
        )
        for schedule, trip in trips
    ]
