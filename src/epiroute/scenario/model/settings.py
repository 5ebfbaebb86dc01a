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
_MINIMUM_DAYS = (
    "The days from a farm's `disinfected` date until this zone may be lifted. Default: by disease."
)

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
    km: float | None = Field(default=None, ge=0, le=10_000, description='The cost with `by = "distance"`.')
    hours: float | None = Field(default=None, ge=0, le=200, description='The cost with `by = "time"`.')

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

    km: float | None = Field(default=None, ge=0, le=400, description='The cost with `by = "distance"`.')
    hours: float | None = Field(
        default=None, ge=0, le=8, description='How long it takes, and the cost with `by = "time"`.'
    )


class ZoneSettings(Section):
    """The zones round each case. If your authority's order gives other figures, use those."""

    quarantine_km: float | None = Field(
        default=None, ge=0, le=200, description="The radius of the quarantine zone. Default: by disease."
    )
    surveillance_km: float | None = Field(
        default=None, ge=0, le=200, description="The radius of the surveillance zone. Default: by disease."
    )
    quarantine_days: int | None = Field(default=None, ge=0, le=366, description=_MINIMUM_DAYS)
    surveillance_days: int | None = Field(default=None, ge=0, le=366, description=_MINIMUM_DAYS)


class Costs(Section):
    """What a route avoids. A penalty is a cost that is added to the driving. Set it to 0 to switch it off."""

    by: Literal["time", "distance"] = Field(
        default="time", description="Whether routes are chosen by their hours or by their kilometres."
    )
    quarantine_entry: Penalty | None = Field(
        default=None,
        description="The penalty for each entry into a quarantine zone. With a radius other than 3 km, "
        "the default is half of the zone's circumference. Default: `{ km = 10, hours = 0.2 "
        "}`.",
    )
    surveillance_entry: Penalty | None = Field(
        default=None,
        description="The penalty for each entry into a surveillance zone. With a radius other than 10 km, "
        "the default is half of the zone's circumference. Default: `{ km = 32, hours = 0.6 "
        "}`.",
    )
    disinfection: Disinfecting = Field(
        default=Disinfecting(km=25, hours=0.5),
        description="The cost of one disinfection. Its hours also count as working time.",
    )
    unattended_crossing: Penalty = Field(
        default=Penalty(km=1000, hours=20),
        description="With fixed units, the penalty for crossing a quarantine border where no station stands.",
    )
    farm_pass: Penalty = Field(
        default=Penalty(km=10, hours=0.2),
        description="The penalty for a loaded haul that passes a healthy, susceptible farm, off main roads.",
    )
    infected_pass: Penalty = Field(
        default=Penalty(km=10, hours=0.2),
        description="The penalty for passing an infected or culled farm, off main roads.",
    )
    farm_pass_radius_m: float = Field(
        default=250, ge=0, le=5000, description="A route passes a farm if it comes this near to it."
    )
    max_turn_degrees: float = Field(
        default=150,
        ge=90,
        le=180,
        description="A sharper turn is a last resort. Straight on is 0, and 180 allows any turn. It holds "
        "for a truck on every road, and for a car on main roads.",
    )

    @property
    def unit(self) -> Literal["hours", "km"]:
        return "hours" if self.by == "time" else "km"


class Disinfection(Section):
    """Where vehicles are disinfected when they leave quarantine."""

    units: Literal["mobile", "fixed"] = Field(
        default="mobile",
        description="Mobile units work at any place on the border. Fixed units work only at the stations.",
    )


class Biosecurity(Section):
    """Rules against carrying the disease from farm to farm."""

    yard_m: float = Field(
        default=50,
        ge=0,
        le=1000,
        description="A farm this near to an infected, culled or suspected farm shares its yard. 0 "
        "switches the rule off.",
    )
    exposed_days: int = Field(
        default=3,
        ge=0,
        le=366,
        description="Whole days off for a vehicle that has called at a farm that is now infected.",
    )
    quarantine_rest_days: int = Field(
        default=0,
        ge=0,
        le=366,
        description="Whole days between a vehicle's call in quarantine and its next call in the free zone.",
    )
    tracing_days: int | None = Field(
        default=None,
        ge=1,
        le=366,
        description="How many days are traced back, and for how many days a plan lists past calls. "
        "Default: by disease.",
    )
    carry_hours: float = Field(
        default=72,
        ge=0,
        le=8784,
        description="In tracing, for how long a vehicle can carry infection after it has left a farm.",
    )


class Truck(Section):
    """The size of each truck or tanker whose own row in the table of vehicles does not give it."""

    weight_t: float = Field(default=32, gt=0, le=MAX_SIZE.weight_t, description="Its weight when it is full.")
    height_m: float = Field(default=3.8, gt=0, le=MAX_SIZE.height_m, description="Its height.")
    width_m: float | None = Field(
        default=None, gt=0, le=MAX_SIZE.width_m, description="Its width. Default: `2.55`."
    )
    length_m: float | None = Field(
        default=None, gt=0, le=MAX_SIZE.length_m, description="Its length. Default: `10`."
    )
    axle_t: float | None = Field(
        default=None, gt=0, le=MAX_SIZE.axle_t, description="The load on its heaviest axle. Default: `11.5`."
    )
    max_kmh: Kmh = Field(default=80, description="Its top speed.")

    @property
    def size(self) -> Size:
        return Size(self.weight_t, self.height_m, self.width_m, self.length_m, self.axle_t)


class JobSection(Section):
    break_after_hours: float | None = Field(
        default=None,
        gt=0,
        le=24,
        description="The hours of work after which a break is due. Default: no breaks.",
    )
    break_minutes: float = Field(default=45, gt=0, le=1440, description="The length of a break.")
    main_road_factor: float = Field(
        default=1,
        gt=0,
        le=1,
        description="The share of its cost that a main road counts for. With less than 1, routes prefer "
        "main roads.",
    )


class Vets(JobSection):
    """The vets' visits."""

    start: TimeOfDay = Field(default=datetime.time(8), description="When the working day begins.")
    visit_hours: float = Field(default=4.5, ge=0, le=24, description="The time at each farm.")
    inspection_hours: float | None = Field(
        default=None,
        ge=0,
        le=24,
        description="The time at each farm in the later rounds. Default: as `visit_hours`.",
    )
    trip_hours: float = Field(default=10, gt=0, le=24, description="The longest time that one trip may take.")
    order: RiskOrder = Field(
        default="high-risk-first",
        description="Whether vets go to the quarantine zone first, or to the free zone first.",
    )
    order_across: OrderScope = Field(
        default="schedule",
        description="Whether that order holds across all trips of a practice, or only within each trip.",
    )
    rounds: int = Field(default=1, ge=1, le=52, description="How many times each farm is visited.")
    repeat_days: int = Field(
        default=7, ge=1, le=366, description="The days from one visit of a farm to the next."
    )
    stand_down_days: int = Field(
        default=0, ge=0, le=366, description="A team's days off after it has visited a suspected farm."
    )
    assign: Literal["own", "pooled"] = Field(
        default="own",
        description="Whether each practice visits its own farms, or the practices share them. If you do "
        "not set it and no farm names a vet, they share them.",
    )
    zones: ZoneList = Field(default=get_args(ZoneName), description="The zones in which vets visit farms.")
    surveillance_sample: float = Field(
        default=1, ge=0, le=1, description="The share of the farms in the surveillance zone that vets visit."
    )


class Milk(JobSection):
    """The collection of milk."""

    start: TimeOfDay = Field(default=datetime.time(5), description="When the working day begins.")
    trips: Literal["new", "existing"] = Field(
        default="new",
        description="Whether to make new trips, or to keep the farms of each `milk_trip` together.",
    )
    capacity_l: float = Field(default=20_000, gt=0, le=1e9, description="The litres that one tanker holds.")
    trip_hours: float = Field(
        default=12, gt=0, le=1000, description="The longest time that one trip may take."
    )
    loading_minutes: float = Field(default=10, ge=0, le=1440, description="The time at each farm.")
    order_across: OrderScope = Field(
        default="schedule",
        description="Whether tankers go from low to high risk across all trips of a dairy, or only within "
        "each trip.",
    )
    licensed: bool = Field(
        default=False,
        description="Whether milk may be collected in the zones although the disease affects cattle.",
    )
    turnaround_minutes: float = Field(
        default=45, ge=0, le=1440, description="The time to unload and wash between two trips of one tanker."
    )
    mix_zones: bool | None = Field(
        default=None,
        description="Whether one load may hold milk from several zones. Default: true, unless `licensed`.",
    )


class Carcasses(JobSection):
    """The transport of carcasses to a rendering plant."""

    start: TimeOfDay = Field(default=datetime.time(8), description="When the working day begins.")
    disinfect: Literal["farm", "station"] = Field(
        default="farm", description="Where the loaded truck is disinfected."
    )
    method: Literal["weighted", "two-level"] = Field(
        default="weighted",
        description="How the route keeps to main roads. `two-level` is the method of the paper.",
    )
    main_road_factor: float = Field(
        default=0.2, gt=0, le=1, description="The share of its cost that a main road counts for."
    )
    unit: str = Field(default="animals", max_length=20, description="The unit of `capacity`.")
    capacity: float | None = Field(
        default=None, gt=0, le=1e9, description="What one truck carries. Default: any load fits."
    )
    loading_minutes: float = Field(default=0, ge=0, le=1440, description="The time at the farm.")
    turnaround_minutes: float = Field(
        default=60, ge=0, le=1440, description="The time to unload and clean a truck between two loads."
    )
    limited_fleet: bool = Field(
        default=False,
        description="Whether a plant that lists no vehicles has only its `teams` trucks. If not, each "
        "load gets a truck of its own.",
    )


def _language(text: str) -> str:
    if (code := find_language(text)) is None:
        raise ValueError(f"is not a language that epiroute has. Choose from {language_choices()}")
    return code


class Settings(Section):
    """The rules of a scenario. Read radii and entry penalties through the properties, which fill defaults."""

    timezone: TimezoneName | None = Field(
        default=None,
        description="The time zone of all times, by its IANA name, such as `Europe/London`. Set it if "
        "epiroute runs on a server or in another country. Default: that of this computer.",
    )
    date: Annotated[datetime.date, BeforeValidator(_day)] = Field(
        default_factory=lambda given: present(timezone_of(given.get("timezone"))).date(),
        description="The first day of the plan, as `2026-03-02`. Default: today.",
    )
    disease: Annotated[DiseaseName, BeforeValidator(_disease)] = Field(
        default="classical-swine-fever",
        description="It sets the susceptible species, the radii and the days of the zones. Short names "
        "such as CSF, ASF, FMD, HPAI, ND and LSD are understood too.",
    )
    species: SpeciesList | None = Field(
        default=None,
        description='The species that can catch the disease, as `["cattle", "deer"]`. Default: by disease.',
    )
    crisis_phone: Text = Field(
        default="", max_length=100, description="A telephone number that is printed on every route sheet."
    )
    language: Annotated[str, AfterValidator(_language)] | None = Field(
        default=None,
        description="The language of what drivers and sites get, such as `nl`. Default: English.",
    )
    paper: Paper = Field(default="a4", description="The size of paper of every PDF.")
    units: Units = Field(
        default="metric",
        description="The units that people read. What you type stays metric, and so does plan.json.",
    )
    max_snap_m: float = Field(
        default=1000, gt=0, le=20_000, description="How far a farm or a site may lie from a road."
    )
    zones: ZoneSettings = ZoneSettings()
    biosecurity: Biosecurity = Biosecurity()
    costs: Costs = Costs()
    disinfection: Disinfection = Disinfection()
    speeds: dict[RoadClass, Kmh] = Field(
        default={}, description="Your own speeds in km/h, by class of road, as `{ unclassified = 50 }`."
    )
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

    def now_on(self, date: datetime.date) -> datetime.datetime:
        """Return the present if that date is today, and else the start of that date."""
        now = self.present()
        return now if now.date() == date else datetime.datetime.combine(date, datetime.time())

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
