"""What checking a plan finds."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from epiroute.errors import Notice
from epiroute.plan import Trip
from epiroute.scenario.model.premises import Position

RuleCode = Literal[
    "excluded-farm",
    "needless-call",
    "missing-farm",
    "repeated-farm",
    "wrong-site",
    "designated-site",
    "split-order",
    "not-ready",
    "zone-limit",
    "left-out",
    "unknown-id",
    "order",
    "own-trip",
    "milk-trip",
    "zone",
    "lower-risk",
    "zone-entry",
    "disinfection",
    "unattended-crossing",
    "infected-gate",
    "infected-drive",
    "over-capacity",
    "over-hours",
    "team",
    "vehicle-hours",
    "day-off",
    "vehicle-zone",
    "yard",
    "window",
    "turnaround",
    "break",
    "mixed-load",
    "needless-wait",
    "road-limit",
    "closed-road",
    "timed-ban",
    "tight-turn",
    "banned-turn",
    "off-corridor",
    "stand-down",
    "exposed",
    "past",
    "quarantine-rest",
    "round",
    "line",
    "figure",
]
HARMLESS: frozenset[RuleCode] = frozenset({"needless-call", "lower-risk"})
"""A trip that breaks only these does more than the rules ask. It endangers no farm."""


@dataclass(frozen=True, slots=True)
class Breach:
    """A broken rule. `trip` is a trip's id, or None where no one trip is at fault, as for a missing farm.

    `rule` is fixed and meant for programs, `message` is for the operator, and `position` is lon, lat.
    """

    trip: str | None
    rule: RuleCode
    message: str
    farm: str | None = None
    position: Position | None = None


@dataclass(frozen=True, slots=True)
class Verdict:
    """Every broken rule, in the order of the plan's trips, and what is allowed but worth knowing."""

    breaches: tuple[Breach, ...]
    warnings: tuple[Notice, ...]

    @property
    def ok(self) -> bool:
        return not self.breaches

    @property
    def trips_not_allowed(self) -> tuple[str, ...]:
        """The ids of the trips that break a rule."""
        return tuple(dict.fromkeys(breach.trip for breach in self.breaches if breach.trip is not None))


@dataclass
class Findings:
    """Gathers a verdict. `is_current` says whether the plan was made for this very situation.

    `number` is the plan's. With `trips_only`, a check may be left out if it can find no breach by a trip.
    """

    is_current: bool
    number: int | None = None
    trips_only: bool = False
    breaches: list[Breach] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    @property
    def heeds_figures(self) -> bool:
        """Whether anyone would hear of what is `misstated`."""
        return self.is_current or not self.trips_only

    def breach(
        self,
        trip: Trip | None,
        rule: RuleCode,
        message: str,
        farm: str | None = None,
        position: Position | None = None,
    ) -> None:
        self.breaches.append(Breach(trip.id if trip else None, rule, message, farm, position))

    def warn(self, code: str, trip: Trip | None, message: str, farms: Iterable[str] = ()) -> None:
        if trip:
            message = f"Trip {trip.id}: {message}"
        self.warnings.append(Notice(code, message, tuple(farms)))

    def is_copy(self, trip: Trip) -> bool:
        """Whether the plan has taken it over from an earlier one, word for word."""
        return bool(trip.version and self.number and trip.version < self.number)

    def misstated(self, trip: Trip | None, message: str, farm: str | None = None) -> None:
        """Note a figure that is wrong but breaks no limit. In an older plan it has only gone out of date."""
        if self.is_current and not (trip and self.is_copy(trip)):
            self.breach(trip, "figure", message, farm)
        else:
            self.warn("outdated-figure", trip, message)
