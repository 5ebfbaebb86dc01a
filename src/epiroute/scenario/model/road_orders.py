"""What the authority has ordered about roads: closures and designated corridors."""

import datetime
from dataclasses import dataclass, field

from shapely.geometry.base import BaseGeometry

from epiroute.text.worded import joined, worded

MAX_ROAD_ORDERS = 10_000  # Of closures, and of corridors, in one table.


@dataclass(frozen=True, slots=True)
class Closure:
    """It has a `shape` in lon, lat, or else OpenStreetMap `ways`. `name` is never empty.

    A point closes the nearest road at that place, a line the roads along it, and a polygon all inside.
    It holds from `since` up to `until`, in local time. `origin` names its file and row for messages.
    """

    name: str
    shape: BaseGeometry | None = None
    ways: tuple[int, ...] = ()
    since: datetime.datetime | None = None
    until: datetime.datetime | None = None
    trucks_only: bool = False
    origin: str = field(default="", compare=False)

    def holds_within(self, start: datetime.datetime, end: datetime.datetime) -> bool:
        return (self.since is None or self.since < end) and (self.until is None or start < self.until)

    @property
    def terms(self) -> str:
        """Such as "closed to trucks from 2026-03-02 08:00 until the end of 2026-03-05"."""
        words = [worded("closed to trucks") if self.trucks_only else worded("closed to all vehicles")]
        if self.since:
            start = self.since.date() if self.since.time() == datetime.time() else self.since
            # Translators: It follows "closed to trucks". {time} is a date, with or without a time of day.
            words.append(worded("from {time}", time=start))
        if self.until and self.until.time() == datetime.time():
            words.append(
                worded("until the end of {date}", date=self.until.date() - datetime.timedelta(days=1))
            )
        elif self.until:
            words.append(worded("until {time}", time=self.until))
        return joined(" ", words)


@dataclass(frozen=True, slots=True)
class Corridor:
    """A designated route: the roads along a `shape` of lines in lon, lat, or those with a road `number`."""

    name: str
    shape: BaseGeometry | None = None
    number: str = ""
    origin: str = field(default="", compare=False)
