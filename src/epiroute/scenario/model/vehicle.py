"""A site's vehicles, and the hours in which they work or may call."""

import datetime
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from epiroute.scenario.cells.times import DAY_MINUTES as DAY_MINUTES
from epiroute.zones import Zone

MAX_VEHICLES_A_SITE = 999
_NUMBERED_ID = re.compile(r"(.+)/([1-9][0-9]{0,8})")


class Window(NamedTuple):
    """A part of every day, in minutes from midnight. One that crosses midnight closes after 1,440."""

    opens: int
    closes: int

    def __str__(self) -> str:
        closes = self.closes - DAY_MINUTES if self.closes > DAY_MINUTES else self.closes
        return "{:02}:{:02}-{:02}:{:02}".format(*divmod(self.opens, 60), *divmod(closes, 60))


class Size(NamedTuple):
    """A vehicle's measures. One that is None is taken from `USUAL_SIZE`."""

    weight_t: float | None = None
    height_m: float | None = None
    width_m: float | None = None
    length_m: float | None = None
    axle_t: float | None = None

    def filled_from(self, other: "Size") -> "Size":
        return Size(*(own or default for own, default in zip(self, other, strict=True)))


# No vehicle is larger, so a larger number is in another unit.
MAX_SIZE = Size(weight_t=200, height_m=10, width_m=10, length_m=60, axle_t=50)
# What roads and yards must take where a vehicle's own measure is not given. The truck is a rigid one of
# four axles, at the EU's limits of width and axle load.
USUAL_SIZE = {
    "car": Size(weight_t=2, height_m=1.7, width_m=1.8, length_m=5, axle_t=1.2),
    "truck": Size(weight_t=32, height_m=3.8, width_m=2.55, length_m=10, axle_t=11.5),
}


@dataclass(frozen=True, slots=True)
class Vehicle:
    """A tanker, a truck or a vet's team. `capacity` is in its job's unit.

    A row of the table leaves what it does not give as None, and `Scenario.vehicles_of` fills in the capacity
    and the size. With no `hours`, the working day is the 24 hours from its job's start.
    `off` holds the first and the last day of each absence. A working day has the date on which it begins.
    """

    id: str
    site: str
    capacity: float | None = None
    size: Size = field(default_factory=Size)
    hours: Window | None = None
    off: tuple[tuple[datetime.date, datetime.date], ...] = ()
    zones: frozenset[Zone] = frozenset(Zone)
    phone: str = ""
    language: str = ""
    origin: str = field(default="", compare=False)
    jobs: frozenset[str] = frozenset()  # Empty for all jobs of its site.

    def is_off(self, day: datetime.date) -> bool:
        return any(first <= day <= last for first, last in self.off)


def split_numbered_id(id: str) -> tuple[str, int]:
    """Return the site and the number of an id such as "D1/2", and nothing and 0 for any other id."""
    match = _NUMBERED_ID.fullmatch(id)
    return (match[1], int(match[2])) if match else ("", 0)
