"""A scenario as a map shows it."""

import datetime
import operator

import shapely
from pydantic import BaseModel, Field

from epiroute.export.orders import is_in_register, order_in_words
from epiroute.export.road_orders import ClosedRoad, RoadOrders
from epiroute.export.symbols import unregistered_cases, unregistered_former_cases
from epiroute.export.times import window_of
from epiroute.network.graph.network import Network
from epiroute.plan import LocalTime, ZoneName, encode_line
from epiroute.scenario.model.premises import Farm, Position, SiteKind, Status
from epiroute.scenario.model.scenario import Scenario
from epiroute.text import Locale, use_locale
from epiroute.zones import Zone

_OUTLINE_TOLERANCE_DEG = 1e-5


class ShownOrder(BaseModel):
    """What a farm asks of a job. `amount` is in the job's unit. With an empty `site`, any will do."""

    amount: float
    site: str
    due: LocalTime | None


class ShownFarm(BaseModel):
    """A farm. `position` is lon, lat; `vet`, `dairy` and `rendering` are ids of sites, or empty.

    `windows` say by job when a call must begin. `max_weight_t` and `max_length_m` are what its yard takes.
    `orders` say what it asks of each further job. `window_times` and `order_facts` have the same, for a page
    to put into its own words.
    """

    id: str
    name: str
    position: Position | None
    zone: ZoneName
    status: Status
    zones_lifted: bool
    species: list[str]
    vet: str
    dairy: str
    rendering: str
    last_visit: datetime.date | None
    yard_shared_with: tuple[str, ...]
    address: str
    phone: str
    notes: str
    windows: dict[str, str]
    orders: dict[str, str]
    max_weight_t: float | None
    max_length_m: float | None
    window_times: dict[str, list[str]] = Field(default_factory=dict, exclude_if=operator.not_)
    order_facts: dict[str, ShownOrder] = Field(default_factory=dict, exclude_if=operator.not_)


class ShownSite(BaseModel):
    """Where a job's vehicles are based, or a disinfection station."""

    id: str
    name: str
    kind: SiteKind
    position: Position
    address: str
    phone: str
    notes: str


class ShownClosure(BaseModel):
    """A closure that is not over. `lines` are the stretches that it closes, and `signs` where to mark it."""

    name: str
    terms: str
    roads: str
    km: float
    lines: list[str]
    signs: list[Position]
    road_names: list[str]
    trucks_only: bool
    since: LocalTime | None
    until: LocalTime | None


class ShownCorridor(BaseModel):
    """The designated stretches of one road."""

    road: str
    lines: list[str]


class Situation(BaseModel):
    """Farms, sites, zones, and the roads that are closed or designated.

    `cases` are the infected places that are no farm of the register, and `former_cases` those of them whose
    zones are lifted. Each zone is a list of rings, encoded like a leg's geometry, that covers all ground at
    that risk or a higher one.
    """

    fingerprint: str
    date: datetime.date
    disease: str
    farms: list[ShownFarm]
    sites: list[ShownSite]
    cases: list[Position]
    former_cases: list[Position]
    zones: dict[ZoneName, list[str]]
    closures: list[ShownClosure]
    corridors: list[ShownCorridor]


@use_locale(Locale())
def situation(scenario: Scenario, network: Network) -> Situation:
    """Its words are English, since the desk keeps one for all its readers."""
    orders = RoadOrders(scenario, network)
    return Situation(
        fingerprint=scenario.situation,
        date=scenario.settings.date,
        disease=scenario.settings.disease,
        farms=[shown_farm(scenario, farm) for farm in scenario.farms],
        sites=[ShownSite.model_validate(site, from_attributes=True) for site in scenario.sites],
        cases=unregistered_cases(scenario),
        former_cases=unregistered_former_cases(scenario),
        zones={
            "surveillance": _rings(scenario, Zone.SURVEILLANCE),
            "quarantine": _rings(scenario, Zone.QUARANTINE),
        },
        closures=[*map(_shown_closure, orders.not_over)],
        corridors=[
            ShownCorridor(road=each.road, lines=encoded_lines(each.shape)) for each in orders.designated
        ],
    )


def _shown_closure(closed: ClosedRoad) -> ShownClosure:
    closure = closed.closure
    return ShownClosure(
        name=closure.name,
        terms=closure.terms,
        roads=closed.roads,
        km=closed.km,
        lines=encoded_lines(closed.shape),
        signs=closed.signs,
        road_names=list(closed.names),
        trucks_only=closure.trucks_only,
        since=closure.since,
        until=closure.until,
    )


def shown_farm(scenario: Scenario, farm: Farm) -> ShownFarm:
    jobs = scenario.jobs.values()
    timed = [job for job in jobs if job.order_of(farm.id).windows]
    ordered = [job for job in jobs if not is_in_register(job) and job.has_order(farm.id)]
    return ShownFarm.model_validate(
        {name: getattr(farm, name) for name in _FARM_FIELDS}
        | {
            "zone": farm.zone.label,
            "species": sorted(farm.species),
            "windows": {job.name: window_of(job, farm.id) for job in timed},
            "window_times": {job.name: [*map(str, job.order_of(farm.id).windows)] for job in timed},
            "orders": {job.name: order_in_words(job, farm.id) for job in ordered},
            "order_facts": {job.name: job.order_of(farm.id)._asdict() for job in ordered},
        }
    )


_BY_JOB = ("windows", "window_times", "orders", "order_facts")
_FARM_FIELDS = tuple(name for name in ShownFarm.model_fields if name not in _BY_JOB)


def encoded_lines(shape: shapely.MultiLineString) -> list[str]:
    parts = shapely.simplify(shapely.get_parts(shape), _OUTLINE_TOLERANCE_DEG)
    return [encode_line(shapely.get_coordinates(part)) for part in parts]


def _rings(scenario: Scenario, zone: Zone) -> list[str]:
    outline = shapely.simplify(scenario.zones.outline(zone), _OUTLINE_TOLERANCE_DEG)
    rings = shapely.get_rings(shapely.get_parts(outline))
    return [encode_line(shapely.get_coordinates(ring)) for ring in rings]
