"""The settings of scenario.toml, apart from where its tables come from."""

import datetime
import math
import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from epiroute.plan import ZoneName
from epiroute.scenario.cells.dates import YEARS
from epiroute.scenario.cells.timezones import present, timezone_of
from epiroute.scenario.cells.words import DISEASE, SPECIES
from epiroute.scenario.model.digests import digest_of_map
from epiroute.scenario.model.diseases import DISEASES, DiseaseName
from epiroute.scenario.model.job import OrderScope, RiskOrder
from epiroute.scenario.model.job_settings import JobSettings
from epiroute.scenario.model.section import Section, TimeOfDay
from epiroute.scenario.model.sources import RoadLayer, Text, TimezoneName, TrackReading, osm_format
from epiroute.scenario.model.vehicle import MAX_SIZE, Size
from epiroute.scenario.tables.staging import with_sidecars
from epiroute.text import Units
from epiroute.text.languages import find_language, language_choices
from epiroute.zones import Zone

Paper = Literal["a4", "letter"]

PENALTY_KMH = 50
_MINIMUM_DAYS = "From `disinfected` to the earliest lifting. Default: by disease."

RoadClass = Literal[
    "motorway",
    "motorway_link",
    "trunk",
    "trunk_link",
    "primary",
    "primary_link",
    "secondary",
    "secondary_link",
    "tertiary",
    "tertiary_link",
    "unclassified",
    "residential",
    "road",
    "living_street",
    "service",
    "track",
    "ferry",
]
Kmh = Annotated[float, Field(ge=1, le=200)]


def _day(given: Any) -> datetime.date:
    if isinstance(given, str):
        with suppress(ValueError):
            given = datetime.datetime.fromisoformat(given.strip())
    if not isinstance(given, datetime.date) or given.year not in YEARS:
        raise ValueError("is not a date. Write year, month and day, as 2026-03-02")
    return datetime.date(given.year, given.month, given.day)


def _disease(given: Any) -> Any:
    return DISEASE.get(given) or given if isinstance(given, str) else given


def _species(given: Any) -> tuple[str, ...]:
    words = re.split("[;,]", given) if isinstance(given, str) else given
    if not isinstance(words, list | tuple) or not words or not all(isinstance(word, str) for word in words):
        raise ValueError('is not a list of species. Write it as ["cattle", "deer"]')
    if unknown := [word for word in words if not SPECIES.get(word)]:
        raise ValueError(f'holds "{unknown[0]}", which is not known. Use {", ".join(SPECIES.meanings)}')
    return tuple(sorted(set(map(SPECIES, words))))


def _zones(given: Any) -> tuple[str, ...]:
    known = get_args(ZoneName)
    words = re.split("[;,]", given) if isinstance(given, str) else given
    if not isinstance(words, list | tuple) or not all(isinstance(word, str) for word in words):
        raise ValueError('is not a list of zones. Write it as ["quarantine", "surveillance"]')
    named = {word.strip().casefold().replace("protection", "quarantine") for word in words} - {""}
    if unknown := sorted(named - {"all", *known}):
        raise ValueError(f'holds "{unknown[0]}", which is no zone. Use {", ".join(known)} or all')
    return tuple(zone for zone in known if named & {zone, "all"})


SpeciesList = Annotated[tuple[str, ...], BeforeValidator(_species)]
ZoneList = Annotated[
    tuple[ZoneName, ...], BeforeValidator(_zones, json_schema_input_type=str | list[ZoneName])
]


class Penalty(Section):
    """A cost in both units. Where one is given, the other follows at 50 km/h."""

    # The bounds keep a leg's cost inside the integers that the searches add.
    km: float | None = Field(default=None, ge=0, le=10_000)
    hours: float | None = Field(default=None, ge=0, le=200)

    @model_validator(mode="before")
    @classmethod
    def _nothing(cls, given: Any) -> Any:
        """Zero needs no unit."""
        return {"km": 0, "hours": 0} if type(given) in (int, float) and given == 0 else given

    @model_validator(mode="after")
    def _has_amount(self) -> Self:
        if self.km is None and self.hours is None:
            raise ValueError("needs `km`, `hours` or both")
        return self

    def amount(self, by: Literal["time", "distance"]) -> float:
        """Return it in hours for "time", in km for "distance"."""
        if by == "time":
            return self.hours if self.hours is not None else (self.km or 0) / PENALTY_KMH
        return self.km if self.km is not None else (self.hours or 0) * PENALTY_KMH


class Disinfecting(Penalty):
    """A disinfection, whose hours also count on the clock."""

    km: float | None = Field(default=None, ge=0, le=400)
    hours: float | None = Field(default=None, ge=0, le=8)


class ZoneSettings(Section):
    quarantine_km: float | None = Field(default=None, ge=0, le=200)
    surveillance_km: float | None = Field(default=None, ge=0, le=200)
    quarantine_days: int | None = Field(default=None, ge=0, le=366, description=_MINIMUM_DAYS)
    surveillance_days: int | None = Field(default=None, ge=0, le=366, description=_MINIMUM_DAYS)


class Costs(Section):
    by: Literal["time", "distance"] = "time"
    quarantine_entry: Penalty | None = None
    surveillance_entry: Penalty | None = None
    disinfection: Disinfecting = Disinfecting(km=25, hours=0.5)
    unattended_crossing: Penalty = Penalty(km=1000, hours=20)
    farm_pass: Penalty = Penalty(km=10, hours=0.2)
    infected_pass: Penalty = Penalty(km=10, hours=0.2)
    farm_pass_radius_m: float = Field(default=250, ge=0, le=5000)
    max_turn_degrees: float = Field(default=150, ge=90, le=180, description="180 allows any turn.")

    @property
    def unit(self) -> Literal["hours", "km"]:
        return "hours" if self.by == "time" else "km"


class Disinfection(Section):
    units: Literal["mobile", "fixed"] = "mobile"


class Biosecurity(Section):
    yard_m: float = Field(default=50, ge=0, le=1000)
    exposed_days: int = Field(default=3, ge=0, le=366)
    quarantine_rest_days: int = Field(default=0, ge=0, le=366)
    tracing_days: int | None = Field(default=None, ge=1, le=366, description="Default: by disease.")
    carry_hours: float = Field(default=72, ge=0, le=8784, description="How long a vehicle carries infection.")


class Truck(Section):
    weight_t: float = Field(default=32, gt=0, le=MAX_SIZE.weight_t)
    height_m: float = Field(default=3.8, gt=0, le=MAX_SIZE.height_m)
    width_m: float | None = Field(default=None, gt=0, le=MAX_SIZE.width_m)
    length_m: float | None = Field(default=None, gt=0, le=MAX_SIZE.length_m)
    axle_t: float | None = Field(default=None, gt=0, le=MAX_SIZE.axle_t)
    max_kmh: Kmh = 80

    @property
    def size(self) -> Size:
        return Size(self.weight_t, self.height_m, self.width_m, self.length_m, self.axle_t)


class JobSection(Section):
    break_after_hours: float | None = Field(default=None, gt=0, le=24)
    break_minutes: float = Field(default=45, gt=0, le=1440)
    main_road_factor: float = Field(default=1, gt=0, le=1)


class Vets(JobSection):
    start: TimeOfDay = datetime.time(8)
    visit_hours: float = Field(default=4.5, ge=0, le=24)
    inspection_hours: float | None = Field(default=None, ge=0, le=24)
    trip_hours: float = Field(default=10, gt=0, le=24)
    order: RiskOrder = "high-risk-first"
    order_across: OrderScope = "schedule"
    rounds: int = Field(default=1, ge=1, le=52)
    repeat_days: int = Field(default=7, ge=1, le=366)
    stand_down_days: int = Field(default=0, ge=0, le=366)
    assign: Literal["own", "pooled"] = "own"
    zones: ZoneList = Field(default=get_args(ZoneName), description="Where vets visit. Default: all.")
    surveillance_sample: float = Field(default=1, ge=0, le=1, description="The share that they visit there.")


class Milk(JobSection):
    start: TimeOfDay = datetime.time(5)
    trips: Literal["new", "existing"] = "new"
    capacity_l: float = Field(default=20_000, gt=0, le=1e9)
    trip_hours: float = Field(default=12, gt=0, le=1000)
    loading_minutes: float = Field(default=10, ge=0, le=1440)
    order_across: OrderScope = "schedule"
    licensed: bool = False
    turnaround_minutes: float = Field(default=45, ge=0, le=1440)
    mix_zones: bool | None = Field(default=None, description="Default: true, unless `licensed`.")


class Carcasses(JobSection):
    start: TimeOfDay = datetime.time(8)
    disinfect: Literal["farm", "station"] = "farm"
    method: Literal["weighted", "two-level"] = "weighted"
    main_road_factor: float = Field(default=0.2, gt=0, le=1)
    unit: str = Field(default="animals", max_length=20)
    capacity: float | None = Field(default=None, gt=0, le=1e9, description="Default: any load fits.")
    loading_minutes: float = Field(default=0, ge=0, le=1440)
    turnaround_minutes: float = Field(default=60, ge=0, le=1440, description="To unload and be cleaned.")
    limited_fleet: bool = False


def _language(text: str) -> str:
    if (code := find_language(text)) is None:
        raise ValueError(f"is not a language that epiroute has. Choose from {language_choices()}")
    return code


class Settings(Section):
    """The rules of a scenario. Read radii and entry penalties through the properties, which fill defaults."""

    timezone: TimezoneName | None = Field(
        default=None, description="Such as Europe/London. Default: that of this computer."
    )
    date: Annotated[datetime.date, BeforeValidator(_day)] = Field(
        default_factory=lambda given: present(timezone_of(given.get("timezone"))).date()
    )
    disease: Annotated[DiseaseName, BeforeValidator(_disease)] = "classical-swine-fever"
    species: SpeciesList | None = Field(default=None, description="Those susceptible. Default: by disease.")
    crisis_phone: Text = Field(default="", max_length=100, description="Printed on every route sheet.")
    language: Annotated[str, AfterValidator(_language)] | None = Field(
        default=None, description="Of what drivers and sites get, such as nl. Default: English."
    )
    paper: Paper = Field(default="a4", description="Of every PDF.")
    units: Units = Field(default="metric", description="Of what people read. plan.json is always metric.")
    max_snap_m: float = Field(default=1000, gt=0, le=20_000)
    zones: ZoneSettings = ZoneSettings()
    biosecurity: Biosecurity = Biosecurity()
    costs: Costs = Costs()
    disinfection: Disinfection = Disinfection()
    speeds: dict[RoadClass, Kmh] = Field(default={})
    truck: Truck = Truck()
    vets: Vets = Vets()
    milk: Milk = Milk()
    carcasses: Carcasses = Carcasses()
    tracks: TrackReading = TrackReading()
    jobs: dict[str, JobSettings] = Field(default={}, description="Further jobs, by name.")

    @model_validator(mode="after")
    def _zones_nest(self) -> Self:
        if 0 < self.surveillance_km < self.quarantine_km:
            raise ValueError(
                f"zones.quarantine_km ({self.quarantine_km:g}) is more than zones.surveillance_km "
                f"({self.surveillance_km:g}). The quarantine zone lies inside the surveillance zone"
            )
        return self

    @property
    def tzinfo(self) -> datetime.tzinfo | None:
        return timezone_of(self.timezone)

    def present(self) -> datetime.datetime:
        """Return what the clocks in the scenario's time zone show now."""
        return present(self.tzinfo)

    @property
    def susceptible_species(self) -> frozenset[str]:
        return frozenset(self.species) if self.species else DISEASES[self.disease].species

    @property
    def quarantine_km(self) -> float:
        given = self.zones.quarantine_km
        return DISEASES[self.disease].quarantine_km if given is None else given

    @property
    def surveillance_km(self) -> float:
        given = self.zones.surveillance_km
        return DISEASES[self.disease].surveillance_km if given is None else given

    @property
    def tracing_days(self) -> int:
        return self.biosecurity.tracing_days or DISEASES[self.disease].tracing_days

    def minimum_days(self, zone: Zone) -> int:
        """Return how many days after the disinfection of an infected farm its zone may be lifted."""
        name = f"{zone.label}_days"
        given: int | None = getattr(self.zones, name)
        return getattr(DISEASES[self.disease], name) if given is None else given

    @property
    def quarantine_entry(self) -> Penalty:
        return self.costs.quarantine_entry or _entry(self.quarantine_km, 3, Penalty(km=10, hours=0.2))

    @property
    def surveillance_entry(self) -> Penalty:
        return self.costs.surveillance_entry or _entry(self.surveillance_km, 10, Penalty(km=32, hours=0.6))

    def spelled_out(self) -> dict[str, Any]:
        """Return all but `jobs` and `tracks` by their dotted names, with derived ones filled in."""
        flat: dict[str, Any] = {}
        for name, value in self:
            if name in ("jobs", "tracks"):
                continue
            if isinstance(value, Section | dict):
                flat |= {f"{name}.{key}": inner for key, inner in dict(value).items()}
            else:
                flat[name] = value
        flat |= {f"zones.{name}": getattr(self, name) for name in ("quarantine_km", "surveillance_km")}
        flat |= {f"costs.{name}": getattr(self, name) for name in ("quarantine_entry", "surveillance_entry")}
        is_usual = self.susceptible_species == DISEASES[self.disease].species
        flat["species"] = None if is_usual else ", ".join(sorted(self.susceptible_species))
        flat["vets.zones"] = ", ".join(self.vets.zones)
        if self.vets.inspection_hours == self.vets.visit_hours:
            flat["vets.inspection_hours"] = None
        if self.milk.mix_zones is not self.milk.licensed:
            flat["milk.mix_zones"] = None
        for name, value in list(flat.items()):
            if isinstance(value, Penalty):
                del flat[name]
                flat |= {f"{name}.km": value.amount("distance"), f"{name}.hours": value.amount("time")}
        return flat


def _entry(radius_km: float, papers_radius_km: float, papers_penalty: Penalty) -> Penalty:
    """Return the paper's figure for its own radius and for polygons alone, else half the circumference."""
    return papers_penalty if radius_km in (0, papers_radius_km) else Penalty(km=math.pi * radius_km)


@dataclass(frozen=True)
class RoadSource:
    """Where the road map is, and how to read it."""

    file: Path
    layer: RoadLayer = field(default_factory=RoadLayer, hash=False)
    default_crs: str | None = None

    @property
    def is_openstreetmap(self) -> bool:
        return osm_format(self.file) is not None

    @cached_property
    def digest(self) -> str:
        """A fingerprint of the map's content and of how it is read."""
        reading = self.layer.model_dump(exclude_defaults=True, exclude={"file"})
        reading |= {"default_crs": self.default_crs} if self.default_crs else {}
        return digest_of_map(with_sidecars(self.file), reading)
