"""A scenario as checked, frozen values. Positions are lon, lat in degrees on WGS84."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from shapely.geometry.base import BaseGeometry

from epiroute.errors import Notice
from epiroute.plan import Plan
from epiroute.scenario import fingerprint
from epiroute.scenario.cells.words import KNOWN_SPECIES
from epiroute.scenario.settings import RoadSource, Settings
from epiroute.zones import Zone, Zones

Position = tuple[float, float]
Status = Literal["", "cleared", "suspected", "infected", "culled"]
SiteKind = Literal["vet", "dairy", "rendering", "station"]
CaseOutcome = Literal[
    "used", "filtered out", "negative", "another disease", "off the map", "without a position"
]

COARSE_M = 400  # Half a hundredth of a degree, or half a kilometre square, is more than this.

_WORST_LAST: tuple[Status, ...] = ("", "cleared", "suspected", "culled", "infected")


def worst_status(*statuses: Status) -> Status:
    return max(statuses, key=_WORST_LAST.index)


def is_susceptible(species: frozenset[str], settings: Settings) -> bool:
    return not (species and species <= KNOWN_SPECIES and species.isdisjoint(settings.susceptible_species))


@dataclass(frozen=True, slots=True)
class Farm:
    """A holding. `vet`, `dairy` and `rendering` are ids of sites, or empty.

    `confirmed` is the day on which its infection was confirmed, where a table gives it.
    `yard_shared_with` are the infected, culled or suspected farms in its yard, nearest first.
    `zone_began` is the day since which it has been in its zone, where that is known and it has a last visit.
    `holding` is the id in the register, where that stands for several places and this is one of them.
    `rounding_m` is how far its true place may lie from `position`, judged by the digits given.
    `origin` names its file and row for messages.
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

    @property
    def infected(self) -> bool:
        """Whether it has zones round it and is in no round; a culled farm does too."""
        return self.status in ("infected", "culled")

    @property
    def under_suspicion(self) -> bool:
        """Whether it is suspected, or is handled so because of another farm in its yard."""
        return self.status == "suspected" or bool(self.yard_shared_with)

    @property
    def visited_before_zone(self) -> bool:
        """Whether its last visit is known to be older than its zone, and so says nothing of this outbreak."""
        return bool(self.last_visit and self.zone_began and self.last_visit < self.zone_began)


@dataclass(frozen=True, slots=True)
class Site:
    """A practice, a dairy, a rendering plant or a disinfection station."""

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


@dataclass(frozen=True, eq=False)
class Scenario:
    """Everything that a plan is made from. Farms and sites stand in the order of their tables.

    `cases` are those that count. `case_rows` has every row of the case lists, whatever became of it.
    `as_read_by_release_1` is set if release 1.0 drew more zones from those rows, or infected more farms.
    """

    settings: Settings
    roads: RoadSource
    farms: tuple[Farm, ...]
    sites: tuple[Site, ...]
    zones: Zones
    warnings: tuple[Notice, ...] = ()
    cases: tuple[Case, ...] = ()
    reports: tuple[TableReport, ...] = ()
    case_rows: tuple[CaseRow, ...] = ()
    as_read_by_release_1: "Callable[[], Scenario] | None" = field(default=None, repr=False)

    @cached_property
    def situation(self) -> str:
        """A fingerprint of the map, farms, sites, zones and settings, however their files were saved."""
        return fingerprint.of_situation(self)

    @cached_property
    def farm_by_id(self) -> dict[str, Farm]:
        return {farm.id: farm for farm in self.farms}

    @cached_property
    def site_by_id(self) -> dict[str, Site]:
        return {site.id: site for site in self.sites}

    def sites_of(self, kind: SiteKind) -> list[Site]:
        return [site for site in self.sites if site.kind == kind]

    def susceptible(self, farm: Farm) -> bool:
        """Whether the disease can take hold there; a farm whose species are not given or not known counts."""
        return is_susceptible(farm.species, self.settings)

    @cached_property
    def infected_farms(self) -> dict[str, Position]:
        """By id, where each infected or culled farm is. One that the register lacks is named "lon,lat"."""
        farms = {farm.id: farm.position for farm in self.farms if farm.infected and farm.position}
        for case in self.cases:
            is_exact = not case.approximate and case.rounding_m < COARSE_M
            if case.position and case.draws_zones and is_exact and not case.wild and not case.farm:
                farms["{:.6f},{:.6f}".format(*case.position)] = case.position
        return farms

    @cached_property
    def pools_by_default(self) -> bool:
        """Whether the practices share the farms only because no farm names one."""
        if "assign" in self.settings.vets.model_fields_set:
            return False
        return bool(self.sites_of("vet")) and not any(farm.vet for farm in self.farms)

    @property
    def pools_farms(self) -> bool:
        return self.settings.vets.assign == "pooled" or self.pools_by_default

    def as_planned(self, plan: Plan) -> "Scenario | None":
        """Return the scenario on the plan's date if the plan was made for it, and None if it has changed."""
        scenario = self
        if "date" not in self.settings.model_fields_set and self.settings.date != plan.date:
            # A scenario with no date of its own is not another situation just because a night has passed.
            scenario = replace(self, settings=self.settings.model_copy(update={"date": plan.date}))
        if scenario.is_situation_of(plan):
            return scenario
        if plan.rules_version == 1 and self.as_read_by_release_1:
            return self.as_read_by_release_1().as_planned(plan)
        return None

    def is_situation_of(self, plan: Plan) -> bool:
        if plan.situation == self.situation:
            return True
        return plan.rules_version == 1 and plan.situation == fingerprint.of_situation(self, rules_version=1)
