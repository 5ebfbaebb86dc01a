"""A job is one kind of transport, held as a value. The planner, `verify` and every output read it.

Times are in hours, and amounts in the job's own unit.
"""

import datetime
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

from epiroute.scenario.model.vehicle import DAY_MINUTES, Vehicle, Window

if TYPE_CHECKING:
    from epiroute.scenario.model.premises import Farm

Shape = Literal["visit", "collection", "delivery", "haul"]
"""A visit, a collection or a delivery is a round: from the site, along several farms, and back.

Visits are one trip a day for each team. A collection loads along the trip and a delivery unloads, and their
trips follow each other. A haul takes one sealed load from one farm to the site.
"""
VehicleKind = Literal["car", "truck"]
RiskOrder = Literal["high-risk-first", "low-risk-first"]
JobOrder = Literal["high-risk-first", "low-risk-first", "outermost-first"]
OrderScope = Literal["schedule", "trip"]
CallsAt = Literal["healthy", "healthy-and-suspected", "infected", "any"]
MarkerShape = Literal["cross", "triangle", "star", "dot", "diamond", "square", "hexagon", "saltire", "bar"]
ANIMALS = "animals"  # The unit in which a farm's `animals` are its amount.
SUSCEPTIBLE = "susceptible"  # As `cargo_species`: the farm's own animals, if the disease affects them.


class Order(NamedTuple):
    """What one farm asks of a job. It names a `site`, or goes to `any_site`, or else asks for no call.

    A call takes `stop_hours`, if those are not the job's, and `hours_per_unit` for its amount. It should end
    by `due`. An order that `is_dated` has that from its own row, so that a row with another is a new order.
    """

    site: str
    amount: float = 0
    usual_trip: str = ""  # Of a collection or a delivery.
    last_visit: datetime.date | None = None
    via_station: bool = False  # Whether a haul is disinfected at a station, and not on the farm.
    windows: tuple[Window, ...] = ()  # A call must begin within one of them, if there are any.
    any_site: bool = False
    stop_hours: float | None = None
    hours_per_unit: float = 0
    due: datetime.datetime | None = None
    is_dated: bool = False
    case_m: float = 0  # To the nearest case, where the outermost farms go first.
    ring: int = 0  # Likewise: 0, 1 or 2, from the outside.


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

    Jobs with the same `site_kind` share its sites and their vehicles. The earlier job chooses first.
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
    calls_at: CallsAt = "healthy"
    stop_hours: float = 0
    unit: str = ""
    splits: bool = True  # Whether an order that is too large for one call is served in parts.
    has_due_hours: bool = False  # Whether its orders are due some hours after a case is confirmed.
    after: str = ""  # The job whose work at a farm must be done first, if that has an order there.

    # Rounds
    trip_hours: float = 10
    zone_order: JobOrder = "low-risk-first"
    order_across: OrderScope = "schedule"

    # Visits
    inspects: bool = False  # Whether its visits are those that finish a zone, and set `last_visit`.
    repeats: bool = False  # Whether a farm is due again after `repeat_days`.
    rounds: int = 1
    inspection_hours: float | None = None  # In the later rounds, if not `stop_hours`.
    repeat_days: int = 7
    stand_down_days: int = 0
    pooled: bool = False
    pooled_by_default: bool = False  # Only because no farm names a site.

    # All but visits
    capacity: float = math.inf
    capacity_by_site: Mapping[str, float] = field(default_factory=dict)
    turnaround_hours: float = 0  # Between two trips of one vehicle.
    cargo_species: str = ""  # A disease of these animals bans the cargo in the zones, unless `licensed`.
    licensed: bool = False

    # Collections and deliveries
    mixes_zones: bool = True  # Whether one load may come from several zones, or go to several.
    keeps_usual_trips: bool = False
    farms_per_trip_in_zones: int | None = None

    # Hauls
    method: Literal["weighted", "two-level"] = "weighted"
    limited_fleet: bool = False  # Whether a site that lists no vehicles has only its `teams`.
    designated: bool = False  # Whether a load from a zone must go to the nearest designated site.

    @property
    def is_cargo_round(self) -> bool:
        """Whether it is a collection or a delivery."""
        return self.shape in ("collection", "delivery")

    @property
    def serves_infected(self) -> bool:
        return self.calls_at in ("infected", "any")

    def has_order(self, farm_id: str) -> bool:
        order = self.order_of(farm_id)
        return bool(order.site or order.any_site)

    def amount_at(self, farm: "Farm") -> float:
        """Return that of one call: the farm's whole order, or the part that this copy of it stands for."""
        return self.order_of(farm.id).amount if farm.part is None else farm.part

    def hours_at(self, farm: "Farm", round_number: int = 1) -> float:
        return self.call_hours(farm.id, self.amount_at(farm), round_number)

    def call_hours(self, farm_id: str, amount: float, round_number: int = 1) -> float:
        order = self.order_of(farm_id)
        fixed = self.stop_hours_in(round_number) if order.stop_hours is None else order.stop_hours
        return fixed + order.hours_per_unit * amount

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
        """Return "1,200 L", or "12.5 t"."""
        number = f"{amount:,.0f}" if amount >= 100 else f"{round(amount, 2):g}"
        return f"{number} {self.unit}".rstrip()
