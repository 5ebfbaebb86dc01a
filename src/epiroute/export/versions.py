"""What tells one trip's sheet from another. None of it changes while the trip is kept."""

import datetime
import hashlib
from typing import NamedTuple

from epiroute.plan import Change, Plan, Trip, TripState
from epiroute.text import _
from epiroute.text.dates import calendar_date, clock

_CODE_LENGTH = 4


class Edition(NamedTuple):
    """`code` is a digest of the trip. Two first plans give the same ids and versions to other work."""

    version: int
    issued: datetime.datetime
    code: str

    def __str__(self) -> str:
        return _(
            "Version {version} ({code}), issued {date} {time}",
            version=self.version,
            code=self.code,
            date=calendar_date(self.issued),
            time=clock(self.issued),
        )


def edition_of(plan: Plan, trip: Trip) -> Edition:
    calls = (f"{stop.farm} {stop.arrive}" for stop in trip.stops)
    parts = [trip.id, trip.vehicle or "", str(trip.start), *calls, *(leg.geometry for leg in trip.legs)]
    code = hashlib.sha256("\n".join(parts).encode(errors="surrogatepass")).hexdigest()[:_CODE_LENGTH]
    return Edition(trip.version or 1, trip.issued or plan.starts, code)


def standing_of(trip: Trip) -> tuple[TripState, Change, int]:
    """Return its state, change and version, also in a plan of release 1.0."""
    return trip.state or "planned", trip.change or "new", trip.version or 1
