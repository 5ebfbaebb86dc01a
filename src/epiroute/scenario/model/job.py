"""A job is one kind of transport, held as a value. The planner, `verify` and every output read it.

Times are in hours, and amounts in the job's own unit.
"""

import datetime
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from epiroute.scenario.model.vehicle import DAY_MINUTES, Vehicle, Window

Shape = Literal["visit", "collection", "haul"]
"""A visit or a collection is a round: from the site, along several farms, and back.

Visits are one trip a day for each team, and go to farms under suspicion too. A collection loads at healthy
farms only, and its trips follow each other. A haul takes one sealed load from one farm to the site.
"""
VehicleKind = Literal["car", "truck"]
RiskOrder = Literal["high-risk-first", "low-risk-first"]
OrderScope = Literal["schedule", "trip"]
MarkerShape = Literal["cross", "triangle", "star", "dot", "diamond", "square", "hexagon", "saltire", "bar"]


class Order(NamedTuple):
    """What one farm asks of a job. `site` is the id of the site that it names, and may be empty."""

    site: str
    amount: float = 0
    usual_trip: str = ""  # Of a collection.
    last_visit: datetime.date | None = None
    via_station: bool = False  # Whether a haul is disinfected at a station, and not on the farm.
    windows: tuple[Window, ...] = ()  # A call must begin within one of them, if there are any.


NO_ORDER = Order("")


@dataclass(frozen=True)
class Labels:
    """The words in which people are told of a job."""

    title: str  # Heads its part of a summary: "Milk".
    work: str  # Heads a route sheet: "Milk collection".
    site: str  # "dairy"
    sites: str  # "dairies"
    cargo: str = "load"
    team: str = "truck"  # One of a site's numbered vehicles.
    driver: str = "Driver"
    call: str = "a call"  # What a farm needs: "milk collection".
    vehicle: str = "A truck"  # In a choice of vehicles: "A milk tanker".
    trip: str = ""  # In a legend, where the `title` would not do: "Milk trip".


@dataclass(frozen=True)
class Style:
    """How maps draw the job's routes and sites. Colours are #rrggbb, and size 1 is that of a farm."""

    route_colour: str = "#6a3d9a"
    site_colour: str = "#6a3d9a"
    site_marker: MarkerShape = "square"
    site_size: float = 1.2
    site_edge: str = "#ffffff"


@dataclass(frozen=True, kw_only=True, eq=False)
class Job:
    """`name` is its `kind` in a plan, and `orders` go by the farm's id. Each shape reads its own fields.

    No two jobs may have the same `site_kind`, since a site has one schedule.
    """

    name: str
    shape: Shape
    site_kind: str
    labels: Labels = field(repr=False)
    orders: Mapping[str, Order] = field(repr=False)
    style: Style = field(default=Style(), repr=False)
    vehicle: VehicleKind = "truck"
    start: datetime.time = datetime.time(8)
    section: str = "jobs"  # Of scenario.toml, for messages that name a setting.
    unserved_warning: str = ""  # The code, if farms that need the job and name no site are to be warned of.
    break_after_hours: float | None = None  # Of work: driving, disinfection and calls.
    break_hours: float = 0.75
    main_road_factor: float = 1  # The share of their cost at which main roads count in the search.

    # Rounds
    stop_hours: float = 0
    trip_hours: float = 10
    zone_order: RiskOrder = "low-risk-first"
    order_across: OrderScope = "schedule"

    # Visits
    inspects: bool = False  # Whether its visits are those that finish a zone, and set `last_visit`.
    rounds: int = 1
    inspection_hours: float | None = None  # In the later rounds, if not `stop_hours`.
    repeat_days: int = 7
    stand_down_days: int = 0
    pooled: bool = False
    pooled_by_default: bool = False  # Only because no farm names a site.

    # Collections
    unit: str = ""
    capacity: float = math.inf
    capacity_by_site: Mapping[str, float] = field(default_factory=dict)
    turnaround_hours: float = 0  # Between two trips of one vehicle.
    mixes_zones: bool = True  # Whether one load may come from several zones.
    keeps_usual_trips: bool = False
    cargo_species: str = ""  # A disease of these animals bans the cargo in the zones, unless `licensed`.
    licensed: bool = False

    # Hauls
    method: Literal["weighted", "two-level"] = "weighted"

    def order_of(self, farm_id: str) -> Order:
        return self.orders.get(farm_id, NO_ORDER)

    def site_of(self, farm_id: str) -> str:
        """Return the id of the site that the farm names, or nothing."""
        return self.order_of(farm_id).site

    def capacity_at(self, site_id: str) -> float:
        return self.capacity_by_site.get(site_id, self.capacity)

    @property
    def usual_day(self) -> Window:
        """The 24 hours from its start."""
        start = 60 * self.start.hour + self.start.minute
        return Window(start, start + DAY_MINUTES)

    def working_day(self, vehicle: Vehicle) -> Window:
        return vehicle.hours or self.usual_day

    def stop_hours_in(self, round_number: int) -> float:
        if round_number > 1 and self.inspection_hours is not None:
            return self.inspection_hours
        return self.stop_hours

    def in_unit(self, amount: float) -> str:
        """Return "1,200 L"."""
        return f"{amount:,.0f} {self.unit}".rstrip()
