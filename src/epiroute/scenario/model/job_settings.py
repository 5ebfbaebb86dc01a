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
    shape: Shape | None = None
    site_kind: Word | None = None
    title: Word | None = Field(default=None, description="Heads its summary and its sheets.")
    cargo: Word | None = Field(default=None, description="What it carries, in sentences.")
    team: Word | None = Field(default=None, description="What one of its vehicles is called.")
    vehicle: VehicleKind | None = None
    unit: Annotated[str, Field(max_length=20)] | None = None
    start: TimeOfDay | None = None
    break_after_hours: float | None = Field(default=None, ge=0, le=24, description="0 for no breaks.")
    break_minutes: float | None = Field(default=None, gt=0, le=1440)
    main_road_factor: float | None = Field(default=None, gt=0, le=1)
    calls_at: CallsAt | None = None
    within_km: float | None = Field(default=None, ge=0, le=200, description="Orders for farms near a case.")
    every_infected_farm: bool | None = Field(default=None, description="An order for each of those.")
    due: Due | None = Field(default=None, description="Of every order that has none.")
    due_hours: float | None = Field(default=None, ge=0, le=8784, description="After the case is confirmed.")

    order: JobOrder | None = None
    order_across: OrderScope | None = None
    trip_hours: float | None = Field(default=None, gt=0, le=1000)

    visit_hours: float | None = Field(default=None, ge=0, le=24)
    animals_per_hour: Rate | dict[str, Rate] | None = Field(default=None, description="One, or by species.")
    inspection_hours: float | None = Field(default=None, ge=0, le=24)
    rounds: int | None = Field(default=None, ge=1, le=52)
    repeat_days: int | None = Field(default=None, ge=1, le=366, description="Default: one visit.")
    stand_down_days: int | None = Field(default=None, ge=0, le=366)
    assign: Literal["own", "pooled"] | None = None

    capacity: float | None = Field(default=None, gt=0, le=1e9)
    capacity_l: float | None = Field(default=None, gt=0, le=1e9, description="`capacity`, in litres.")
    loading_minutes: float | None = Field(default=None, ge=0, le=1440, description="At each farm.")
    turnaround_minutes: float | None = Field(default=None, ge=0, le=1440)
    cargo_species: Annotated[str, Field(max_length=60)] | None = None
    licensed: bool | None = None

    trips: Literal["new", "existing"] | None = None
    mix_zones: bool | None = Field(default=None, description="Default: true, unless `licensed`.")
    farms_per_trip_in_zones: int | None = Field(default=None, ge=0, le=1000, description="0 for no limit.")

    disinfect: Literal["farm", "station"] | None = None
    method: Literal["weighted", "two-level"] | None = None
    limited_fleet: bool | None = None
    designated: bool | None = None
    after: Annotated[str, Field(max_length=60)] | None = Field(default=None, description="Another job.")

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
