"""The keys of a section [jobs.NAME]. One that is not set comes from the preset, or else from the shape."""

import datetime
from contextlib import suppress
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, WithJsonSchema

from epiroute.scenario.cells.dates import YEARS
from epiroute.scenario.model.job import CallsAt, JobOrder, OrderScope, Shape, VehicleKind
from epiroute.scenario.model.section import Section, TimeOfDay

END_OF_DAY = datetime.time(23, 59)


def _due(given: Any) -> datetime.datetime:
    """A date alone means the end of that day."""
    if isinstance(given, str):
        with suppress(ValueError):
            is_date = len(given.strip()) <= len("2026-03-02")
            given = (datetime.date if is_date else datetime.datetime).fromisoformat(given.strip())
    if not isinstance(given, datetime.date) or given.year not in YEARS or getattr(given, "tzinfo", None):
        raise ValueError("is not a local date and time. Write it as 2026-03-02T18:00:00, or as 2026-03-02")
    if isinstance(given, datetime.datetime):
        return given.replace(second=0, microsecond=0)
    return datetime.datetime.combine(given, END_OF_DAY)


Due = Annotated[datetime.datetime, BeforeValidator(_due), WithJsonSchema({"type": "string"})]
Word = Annotated[str, Field(min_length=1, max_length=60)]
Rate = Annotated[float, Field(ge=0.01, le=1e9)]


class JobSettings(Section):
    """A further job. A key that you do not set comes from the preset, or else has the default given here."""

    shape: Shape | None = Field(
        default=None,
        description="The kind of trip. A haul takes one sealed load from one farm to one site. A job of "
        "your own needs this key.",
    )
    site_kind: Word | None = Field(
        default=None,
        description="The `kind` of its sites. Jobs with the same kind share those sites and their "
        "vehicles. A job of your own needs this key.",
    )
    title: Word | None = Field(
        default=None, description="The heading of its summary and its sheets. Default: from its name."
    )
    cargo: Word | None = Field(
        default=None, description="The word for what it carries. Default: from its name and shape."
    )
    team: Word | None = Field(
        default=None, description="The word for one of its vehicles. Default: from its name and shape."
    )
    vehicle: VehicleKind | None = Field(default=None, description="What it drives. Default: a truck.")
    unit: Annotated[str, Field(max_length=20)] | None = Field(
        default=None,
        description="The unit of its amounts and capacities: a known one such as `kg`, or any word such "
        "as `bales`.",
    )
    start: TimeOfDay | None = Field(
        default=None, description='When the working day begins. Default: `"08:00"`.'
    )
    break_after_hours: float | None = Field(
        default=None,
        ge=0,
        le=24,
        description="The hours of work after which a break is due. 0 means no breaks. Default: no breaks.",
    )
    break_minutes: float | None = Field(
        default=None, gt=0, le=1440, description="The length of a break. Default: `45`."
    )
    main_road_factor: float | None = Field(
        default=None,
        gt=0,
        le=1,
        description="The share of its cost that a main road counts for. With less than 1, routes prefer "
        "main roads. Default: `1`.",
    )
    calls_at: CallsAt | None = Field(
        default=None, description='The farms at which it may call. Default: `"healthy"`.'
    )
    within_km: float | None = Field(
        default=None,
        ge=0,
        le=200,
        description="Gives an order to each susceptible farm this near to a case. Default: `0`.",
    )
    every_infected_farm: bool | None = Field(
        default=None, description="Gives an order to each infected farm. Default: `false`."
    )
    due: Due | None = Field(
        default=None,
        description="The date and time by which every order without its own `due` should be done.",
    )
    due_hours: float | None = Field(
        default=None,
        ge=0,
        le=8784,
        description="The same, as hours after the end of the day on which the case was confirmed.",
    )

    order: JobOrder | None = Field(default=None, description="The order in which it goes through the zones.")
    order_across: OrderScope | None = Field(
        default=None,
        description="Whether that order holds across all trips of a site, or only within each trip. "
        'Default: `"schedule"`.',
    )
    trip_hours: float | None = Field(
        default=None, gt=0, le=1000, description="The longest time that one trip may take."
    )

    visit_hours: float | None = Field(default=None, ge=0, le=24, description="The time at each farm.")
    animals_per_hour: Rate | dict[str, Rate] | None = Field(
        default=None,
        description="Adds time for the farm's `animals`. Give one number, or one for each species, as `{ "
        "pigs = 200, other = 60 }`.",
    )
    inspection_hours: float | None = Field(
        default=None,
        ge=0,
        le=24,
        description="The time at each farm in the later rounds. Default: as `visit_hours`.",
    )
    rounds: int | None = Field(
        default=None, ge=1, le=52, description="How many times each farm is visited. Default: `1`."
    )
    repeat_days: int | None = Field(
        default=None,
        ge=1,
        le=366,
        description="The days from one visit of a farm to the next. Default: one visit.",
    )
    stand_down_days: int | None = Field(
        default=None,
        ge=0,
        le=366,
        description="A team's days off after it has visited a suspected farm. Default: `0`.",
    )
    assign: Literal["own", "pooled"] | None = Field(
        default=None,
        description='Whether each site visits its own farms, or the sites share them. Default: `"own"`.',
    )

    capacity: float | None = Field(
        default=None, gt=0, le=1e9, description="What one vehicle carries, in `unit`. Default: no limit."
    )
    capacity_l: float | None = Field(default=None, gt=0, le=1e9, description="The same, in litres.")
    loading_minutes: float | None = Field(default=None, ge=0, le=1440, description="The time at each farm.")
    turnaround_minutes: float | None = Field(
        default=None, ge=0, le=1440, description="The time between two trips of one vehicle."
    )
    cargo_species: Annotated[str, Field(max_length=60)] | None = Field(
        default=None,
        description="A disease of this species bans the load in the zones. `susceptible` means the farm's "
        "own animals. Default: no ban.",
    )
    licensed: bool | None = Field(
        default=None, description="Whether the authority has lifted that ban. Default: `false`."
    )

    trips: Literal["new", "existing"] | None = Field(
        default=None,
        description='Whether to make new trips, or to keep the `trip` of each order. Default: `"new"`.',
    )
    mix_zones: bool | None = Field(
        default=None,
        description="Whether one load may serve several zones. Default: true, unless `licensed`.",
    )
    farms_per_trip_in_zones: int | None = Field(
        default=None,
        ge=0,
        le=1000,
        description="The most calls inside the zones on one trip. 0 means no limit. Default: `0`.",
    )

    disinfect: Literal["farm", "station"] | None = Field(
        default=None, description='Where the loaded truck is disinfected. Default: `"farm"`.'
    )
    method: Literal["weighted", "two-level"] | None = Field(
        default=None, description='How the route keeps to main roads. Default: `"weighted"`.'
    )
    limited_fleet: bool | None = Field(
        default=None,
        description="Whether a site that lists no vehicles has only its `teams` trucks. If not, each load "
        "gets a truck of its own. Default: `false`.",
    )
    designated: bool | None = Field(
        default=None,
        description="Whether a load from a zone must go to the nearest site that is `designated`. "
        "Default: `false`.",
    )
    after: Annotated[str, Field(max_length=60)] | None = Field(
        default=None, description="Another job. Its work at the farm must end before the loading begins."
    )

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in self if value is not None}


_ROUNDS: tuple[Shape, ...] = ("visit", "collection", "delivery")
_CARGO: tuple[Shape, ...] = ("collection", "delivery", "haul")
SHAPES_OF_KEY: dict[str, tuple[Shape, ...]] = {
    **dict.fromkeys(("order", "order_across", "trip_hours"), _ROUNDS),
    **dict.fromkeys(("visit_hours", "animals_per_hour", "inspection_hours", "rounds"), ("visit",)),
    **dict.fromkeys(("repeat_days", "stand_down_days", "assign"), ("visit",)),
    **dict.fromkeys(("capacity", "capacity_l", "loading_minutes", "turnaround_minutes"), _CARGO),
    **dict.fromkeys(("cargo_species", "licensed"), _CARGO),
    **dict.fromkeys(("trips", "mix_zones", "farms_per_trip_in_zones"), ("collection", "delivery")),
    **dict.fromkeys(("disinfect", "method", "limited_fleet", "designated", "after"), ("haul",)),
}
"""A key that is not here fits every shape."""
SHAPES_OF_VALUE: dict[tuple[str, str], tuple[Shape, ...]] = {
    ("order", "outermost-first"): ("visit",),
    ("calls_at", "healthy-and-suspected"): ("visit",),
    ("calls_at", "infected"): ("visit", "haul"),
    ("calls_at", "any"): ("haul",),
}
