"""When vehicles and farms are free for new trips, given their other work."""

import datetime
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from epiroute.scenario import Settings
from epiroute.zones import Zone


class BookedCall(NamedTuple):
    date: datetime.date
    zone: Zone
    is_infected: bool


class Booking(NamedTuple):
    """A vehicle's other work. It needs a `pause` after it, and takes up `days` for a team.

    A visit `fills_days`, so that they are lost to every other trip too.
    """

    start: datetime.datetime
    end: datetime.datetime
    pause: datetime.timedelta
    days: tuple[datetime.date, ...]
    calls: tuple[BookedCall, ...]
    fills_days: bool = False

    def fills(self, day: datetime.date) -> bool:
        return self.fills_days and day in self.days


@dataclass(frozen=True)
class Availability:
    """When vehicles and farms are free for new trips, beyond what their tables say.

    `earliest`, and `ready` by vehicle, are minutes from the start of the plan's date. `booked_hours` are by
    site, for trips that are kept and have yet to get their times. Hauls read `bookings` by vehicle, and by
    farm when its load is `released`.
    """

    earliest: int = 0
    ready: Mapping[str, int] = field(default_factory=dict)
    busy_days: Mapping[str, Collection[datetime.date]] = field(default_factory=dict)
    booked_hours: Mapping[str, float] = field(default_factory=dict)
    bookings: Mapping[str, Sequence[Booking]] = field(default_factory=dict)
    released: Mapping[str, datetime.datetime] = field(default_factory=dict)


def days_too_soon(settings: Settings, first: BookedCall, second: BookedCall) -> int:
    """Return by how many days one vehicle's second call comes too soon after its first."""
    rules = settings.biosecurity
    needed = 0
    if first.is_infected and not second.is_infected:
        needed = 1 + rules.exposed_days
    if rules.quarantine_rest_days and first.zone is Zone.QUARANTINE and second.zone is Zone.FREE:
        needed = max(needed, 1 + rules.quarantine_rest_days)
    return max(0, needed - (second.date - first.date).days)
