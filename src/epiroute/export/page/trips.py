"""Trips as a map shows them."""

from collections.abc import Sequence

from pydantic import BaseModel

from epiroute.plan import Schedule, Trip


class ShownTrip(BaseModel):
    """A trip as in plan.json, with the site that drives it."""

    kind: str
    site: str
    trip: Trip


def shown_trips(trips: Sequence[tuple[Schedule, Trip]]) -> list[ShownTrip]:
    return [ShownTrip(kind=schedule.kind, site=schedule.site, trip=trip) for schedule, trip in trips]
