"""Farms, sites and cases as checked, frozen values. Positions are lon, lat in degrees on WGS84."""

import datetime
from dataclasses import dataclass, field
from typing import Literal

from shapely.geometry.base import BaseGeometry

from epiroute.scenario.cells.words import KNOWN_SPECIES
from epiroute.scenario.model.settings import Settings
from epiroute.scenario.model.vehicle import Size, Window
from epiroute.zones import Zone

Position = tuple[float, float]
Status = Literal["", "cleared", "contact", "suspected", "infected", "culled"]
SiteKind = str  # "station", or the `site_kind` of a job.
CaseOutcome = Literal[
    "used", "filtered out", "negative", "another disease", "off the map", "without a position"
]

SITE_FIELDS = ("vet", "dairy", "rendering")  # Those of a farm that name a site, each of that kind.
COARSE_M = 400  # Half a hundredth of a degree, or half a kilometre square, is more than this.

_WORST_LAST: tuple[Status, ...] = ("", "cleared", "contact", "suspected", "culled", "infected")


def worst_status(*statuses: Status) -> Status:
    return max(statuses, key=_WORST_LAST.index)


def is_susceptible(species: frozenset[str], settings: Settings) -> bool:
    return not (species and species <= KNOWN_SPECIES and species.isdisjoint(settings.susceptible_species))


@dataclass(frozen=True, slots=True)
class Farm:
    """A holding. `vet`, `dairy` and `rendering` are ids of sites, or empty.

    `confirmed` is the day on which its infection was confirmed, where a table gives it. `disinfected` and
    the days of lifting follow it. `zones_lifted` says that it is infected or culled, and both days have come.
    `yard_shared_with` are the infected, culled or suspected farms in its yard, nearest first.
    `zone_began` is the day since which it has been in its zone, where that is known.
    `holding` is the id in the register, where that stands for several places and this is one of them.
    `rounding_m` is how far its true place may lie from `position`, judged by the digits given.
    `max_weight_t` and `max_length_m` are what its yard can take.
    `origin` names its file and row for messages.
    `part` is set only on the planner's own copies, each of which stands for so much of a split order.
    """

    id: str
    position: Position | None
    name: str = ""
    species: frozenset[str] = frozenset()
    status: Status = ""
    vet: str = ""
    last_visit: datetime.date | None = None
    dairy: str = ""
    milk_l: float | None = None
    milk_trip: str = ""
    rendering: str = ""
    disinfect: Literal["", "farm", "station"] = ""
    land: BaseGeometry | None = None
    zone: Zone = Zone.FREE
    rounding_m: float = field(default=0, compare=False)
    origin: str = field(default="", compare=False)
    confirmed: datetime.date | None = None
    address: str = ""
    phone: str = ""
    notes: str = ""
    yard_shared_with: tuple[str, ...] = ()
    zone_began: datetime.date | None = None
    holding: str = ""
    visit_window: tuple[Window, ...] = ()
    milk_window: tuple[Window, ...] = ()
    max_weight_t: float | None = None
    max_length_m: float | None = None
    animals: int | None = None
    part: float | None = None
    disinfected: datetime.date | None = None
    quarantine_lifted: datetime.date | None = None
    surveillance_lifted: datetime.date | None = None
    zones_lifted: bool = False

    @property
    def infected(self) -> bool:
        """Whether it is in no round, and has zones until they are lifted; a culled farm does too."""
        return self.status in ("infected", "culled")

    @property
    def is_infectious(self) -> bool:
        """Whether it is infected, and still a danger to those who pass its gate or share its yard."""
        return self.infected and not self.zones_lifted

    @property
    def is_contact(self) -> bool:
        return self.status == "contact"

    @property
    def risk(self) -> Zone:
        """The zone that it counts as in the order of calls: a contact farm takes the place of quarantine."""
        return Zone.QUARANTINE if self.status == "contact" else self.zone

    @property
    def under_suspicion(self) -> bool:
        """Whether it is suspected, or is handled so because of another farm in its yard."""
        return self.status == "suspected" or bool(self.yard_shared_with)

    def takes(self, size: Size) -> bool:
        """Whether a vehicle of this size fits its yard."""
        limits = ((size.weight_t, self.max_weight_t), (size.length_m, self.max_length_m))
        return all(measure <= limit for measure, limit in limits if measure and limit)

    @property
    def visited_before_zone(self) -> bool:
        """Whether its last visit is known to be older than its zone, and so says nothing of this outbreak."""
        return bool(self.last_visit and self.zone_began and self.last_visit < self.zone_began)


@dataclass(frozen=True, slots=True)
class Site:
    """Where a job's vehicles are based, or a disinfection station.

    One that is `designated` may take animals from the zones.
    """

    id: str
    kind: SiteKind
    position: Position
    name: str = ""
    teams: int = 1
    capacity_l: float | None = None
    origin: str = field(default="", compare=False)
    address: str = ""
    phone: str = ""
    notes: str = ""
    designated: bool = False
    language: str = ""


@dataclass(frozen=True, slots=True)
class Case:
    """A row of a case list: the id of a farm, a position, or both.

    `reference` is the list's own name for it, and `disease` is as the list writes it.
    `source` counts the scenario's case lists from 0.
    `numbered` says that the list's ids run 1, 2, 3 …, and so may well be its own.
    `filter_by` is a header and a cell with which `except` would leave it out.
    `dropped_by` is what has left it out. `spared` are farms of its id that an operator has overruled.
    """

    farm: str = ""
    position: Position | None = None
    status: Status = "infected"
    rounding_m: float = field(default=0, compare=False)
    origin: str = field(default="", compare=False)
    confirmed: datetime.date | None = None
    reference: str = ""
    disease: str = ""
    wild: bool = False
    approximate: bool = False
    resolved: bool = False
    source: int = 0
    numbered: bool = False
    filter_by: tuple[str, ...] = field(default=(), compare=False)
    dropped_by: Literal["", "where", "except", "desk"] = ""
    spared: tuple[str, ...] = ()
    disinfected: datetime.date | None = None
    quarantine_lifted: datetime.date | None = None
    surveillance_lifted: datetime.date | None = None

    @property
    def is_exact(self) -> bool:
        """Whether its position is that of the very farm."""
        return bool(self.position) and not (self.wild or self.approximate) and self.rounding_m < COARSE_M

    @property
    def draws_zones(self) -> bool:
        return self.status in ("infected", "culled")

    @property
    def table(self) -> str:
        return self.origin.rpartition(", row ")[0]

    @property
    def row(self) -> str:
        return self.origin.rpartition(", row ")[2]

    @property
    def row_name(self) -> str:
        """Its row's number with its reference or id, as "3 (X-2)"."""
        name = self.reference or self.farm
        return f"{self.row} ({name[:60]})" if name else self.row


@dataclass(frozen=True, slots=True)
class CaseRow:
    """What became of a row of a case list. `farms` are those that it marked.

    A scenario knows no map, so "off the map" is told from "used" only in `account_for_cases`.
    """

    case: Case
    outcome: CaseOutcome
    detail: str = ""
    farms: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class TableReport:
    """How a table was understood. `columns` gives the header that each field was read from."""

    title: str
    name: str
    rows: int
    columns: dict[str, str]
    unused: tuple[str, ...]
    crs: tuple[str, ...]
    notes: tuple[str, ...]
