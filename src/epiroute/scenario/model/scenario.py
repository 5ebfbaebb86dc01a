"""A whole scenario: everything that a plan is made from."""

import datetime
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from epiroute.errors import Notice
from epiroute.plan import RULES_VERSION, Plan
from epiroute.scenario.model import fingerprint
from epiroute.scenario.model.calls import Call
from epiroute.scenario.model.digests import digest
from epiroute.scenario.model.infected_place import InfectedPlace
from epiroute.scenario.model.job import SUSCEPTIBLE, Job
from epiroute.scenario.model.jobs import make_jobs
from epiroute.scenario.model.movements import MovementSource
from epiroute.scenario.model.orders import OrderBook, OrderRow
from epiroute.scenario.model.premises import (
    Case,
    CaseRow,
    Farm,
    Position,
    Site,
    SiteKind,
    TableReport,
    is_susceptible,
)
from epiroute.scenario.model.presets import PRESETS, pools_by_default
from epiroute.scenario.model.road_orders import Closure, Corridor
from epiroute.scenario.model.sampling import draw_sample
from epiroute.scenario.model.settings import RoadSource, Settings
from epiroute.scenario.model.vehicle import Size, Vehicle
from epiroute.text.languages import find_language
from epiroute.text.locales import ENGLISH, Locale
from epiroute.zones import Zones


@dataclass(frozen=True, eq=False)
class Scenario:
    """Everything that a plan is made from. Farms and sites stand in the order of their tables.

    `cases` are those that count. `case_rows` has every row of the case lists, whatever became of it.
    `as_read_by_release_1` is set if release 1.0 drew more zones from those rows, or infected more farms.
    `orders` and `vehicles` are the rows of their tables: see `jobs` and `vehicles_of`.
    `calls` are the record, in order of time. `movements` change no plan, and are read only for tracing.
    `infected_places` keep those whose zones are lifted.
    `sample_seed` draws the sample of the surveillance zone. `redrawn` is set if a case has a day of lifting,
    and gives the scenario for other settings and another seed.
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
    orders: tuple[OrderRow, ...] = ()
    vehicles: tuple[Vehicle, ...] = ()
    calls: tuple[Call, ...] = ()
    closures: tuple[Closure, ...] = ()
    corridors: tuple[Corridor, ...] = ()
    kept_jobs: frozenset[str] = frozenset()
    movements: MovementSource | None = None
    infected_places: tuple[InfectedPlace, ...] = ()
    sample_seed: int = 0
    redrawn: "Callable[[Settings, int], Scenario] | None" = field(default=None, repr=False)

    @cached_property
    def situation(self) -> str:
        """A fingerprint of the map, farms, sites, zones and settings, however their files were saved."""
        return digest(self._fingerprint_lines(RULES_VERSION))

    @cached_property
    def fingerprints(self) -> tuple[str, ...]:
        """`situation`, and the one of earlier releases, in which every listed vehicle counted."""
        if not self.plain_vehicles:
            return (self.situation,)
        return self.situation, digest(self._fingerprint_lines(RULES_VERSION, all_vehicles=True))

    @cached_property
    def plain_vehicles(self) -> list[Vehicle]:
        """Rows that only give a site's `teams` a phone or a language change no plan, so no fingerprint."""
        hiring = {
            job.site_kind for job in self.jobs.values() if job.shape == "haul" and not job.limited_fleet
        }
        plain = {
            site.id
            for site in self.sites
            if site.id in self.listed_vehicles
            and site.kind not in hiring
            and [replace(each, phone="", language="") for each in self.listed_vehicles[site.id]]
            == [Vehicle(f"{site.id}/{team}", site.id) for team in range(1, site.teams + 1)]
        }
        return [vehicle for vehicle in self.vehicles if vehicle.site in plain]

    @cached_property
    def zones_digest(self) -> str:
        """A fingerprint of the zones alone."""
        radii = f"{self.settings.quarantine_km:g} {self.settings.surveillance_km:g}"
        return digest([radii, *fingerprint.zone_lines(self.zones)])[:16]

    @cached_property
    def jobs(self) -> dict[str, Job]:
        """By name, in the order in which they are planned."""
        # A recorded call may have exposed a vehicle, even if its job has no order today.
        kept = self.kept_jobs.union(call.kind for call in self.calls)
        return make_jobs(OrderBook(self.settings, self.farms, self.zones, self.orders), self.sites, kept)

    def with_jobs_of(self, plan: Plan) -> "Scenario":
        """Keep the plan's presets that have lost their last order, so that their trips can be called off.

        The vets' sample stays the plan's, too.
        """
        kinds = {*plan.kinds, *(schedule.kind for schedule in plan.memory.set_aside)}
        gone = (kinds & PRESETS.keys()) - self.jobs.keys()
        scenario = replace(self, kept_jobs=self.kept_jobs | gone) if gone else self
        seed = plan.memory.sample_seed
        return scenario if seed is None else scenario.sampled_by(seed)

    def sampled_by(self, seed: int) -> "Scenario":
        """Return the same scenario with the sample of the surveillance zone that this seed draws."""
        if seed == self.sample_seed or self.settings.vets.surveillance_sample == 1:
            return self
        return self._with(self.settings, seed)

    def jobs_of(self, plan: Plan) -> list[Job]:
        """Return those that the plan covers, in its order."""
        return [self.jobs[name] for name in plan.kinds if name in self.jobs]

    def needs_licence(self, job: Job) -> bool:
        """Whether the disease affects the animals that the job's cargo comes from."""
        return job.cargo_species in (SUSCEPTIBLE, *self.settings.susceptible_species)

    def has_own_fleet(self, job: Job, site: Site) -> bool:
        """Whether the site has a fixed number of vehicles. Otherwise each load of a haul gets a truck."""
        return job.shape != "haul" or job.limited_fleet or site.id in self.listed_vehicles

    @property
    def site_kinds(self) -> list[SiteKind]:
        return [*dict.fromkeys(job.site_kind for job in self.jobs.values()), "station"]

    def site_noun(self, kind: SiteKind) -> str:
        return next((job.labels.site for job in self.jobs.values() if job.site_kind == kind), kind)

    @cached_property
    def farm_by_id(self) -> dict[str, Farm]:
        return {farm.id: farm for farm in self.farms}

    @cached_property
    def site_by_id(self) -> dict[str, Site]:
        return {site.id: site for site in self.sites}

    @cached_property
    def closure_by_name(self) -> dict[str, Closure]:
        return {closure.name: closure for closure in self.closures}

    def locale_for(self, site: str = "", vehicle: str = "") -> Locale:
        """Return a driver's: the vehicle's language, else the site's, else the scenario's."""
        own = getattr(self.site_by_id.get(site), "language", "")
        languages = (self._language_by_vehicle.get(vehicle), own, self.settings.language)
        known = (find_language(language) for language in languages if language)
        return Locale(next(filter(None, known), ENGLISH), self.settings.units)

    @cached_property
    def _language_by_vehicle(self) -> dict[str, str]:
        return {vehicle.id: vehicle.language for vehicle in self.vehicles}

    def sites_of(self, kind: SiteKind) -> list[Site]:
        return [site for site in self.sites if site.kind == kind]

    def usual_size(self, job: Job) -> Size:
        """Return the size of the job's vehicles, where their table gives none."""
        return self.settings.truck.size if job.vehicle == "truck" else Size()

    def vehicles_of(self, job: Job, site: Site) -> list[Vehicle]:
        """Return those that the table lists for the site and the job, or else `teams` equal ones.

        Each has its capacity and size filled in. A trip's `team` counts them from 1.
        """
        capacity = job.capacity_at(site.id)
        size = self.usual_size(job)
        if listed := self.listed_vehicles.get(site.id):
            return [
                replace(each, capacity=each.capacity or capacity, size=each.size.filled_from(size))
                for each in listed
                if job.name in (each.jobs or [job.name])
            ]
        return [Vehicle(f"{site.id}/{team}", site.id, capacity, size) for team in range(1, site.teams + 1)]

    @cached_property
    def listed_vehicles(self) -> dict[str, list[Vehicle]]:
        """The rows of the vehicles' table, by site."""
        by_site: dict[str, list[Vehicle]] = {}
        for vehicle in self.vehicles:
            by_site.setdefault(vehicle.site, []).append(vehicle)
        return by_site

    def susceptible(self, farm: Farm) -> bool:
        """Whether the disease can take hold there; a farm whose species are not given or not known counts."""
        return is_susceptible(farm.species, self.settings)

    def can_be_ill(self, farm: Farm) -> bool:
        """Whether there is reason to visit. A suspicion or a contact outweighs the register's species."""
        return not farm.infected and (farm.under_suspicion or farm.is_contact or self.susceptible(farm))

    def in_sample(self, farm: Farm) -> bool:
        """Whether vets are to visit it if it lies in the surveillance zone."""
        return self.settings.vets.surveillance_sample == 1 or farm.id in self._sample

    @cached_property
    def _sample(self) -> frozenset[str]:
        farms = [farm for farm in self.farms if farm.position and self.susceptible(farm)]
        share = self.settings.vets.surveillance_sample
        return draw_sample(farms, self.infected_places, self.zones, share, self.sample_seed)

    def is_cleaned(self, farm: Farm) -> bool:
        """Whether it was infected, and its animals and carcasses were gone before the scenario's date."""
        is_disinfected = farm.disinfected is not None and farm.disinfected < self.settings.date
        return farm.infected and (is_disinfected or farm.zones_lifted)

    def has_order_row(self, job: Job, farm: Farm) -> bool:
        """Whether the orders table itself asks for the call."""
        return (job.name, farm.id) in self._ordered

    @cached_property
    def _ordered(self) -> frozenset[tuple[str, str]]:
        return frozenset((row.job, row.farm) for row in self.orders)

    @cached_property
    def infected_farms(self) -> dict[str, Position]:
        """By id, where each infected or culled farm is, until its zones are lifted.

        One that the register lacks is named "lon,lat".
        """
        farms = {farm.id: farm.position for farm in self.farms if farm.is_infectious and farm.position}
        centres = set(self.zones.centres)
        for case in self.cases:
            if case.position in centres and case.draws_zones and case.is_exact and not case.farm:
                farms["{:.6f},{:.6f}".format(*case.position)] = case.position
        return farms

    def on(self, date: datetime.date) -> "Scenario":
        """Return the same scenario with another date, and with the zones that stand then."""
        if date == self.settings.date:
            return self
        return self._with(self.settings.model_copy(update={"date": date}), self.sample_seed)

    def _with(self, settings: Settings, sample_seed: int) -> "Scenario":
        if self.redrawn:
            return replace(self.redrawn(settings, sample_seed), kept_jobs=self.kept_jobs)
        return replace(self, settings=settings, sample_seed=sample_seed)

    def as_planned(self, plan: Plan) -> "Scenario | None":
        """Return the scenario on the plan's date if the plan was made for it, and None if it has changed."""
        scenario = self.with_jobs_of(plan)
        # A scenario with no date of its own is not another situation just because a night has passed.
        if plan.memory.dated_by_now or "date" not in self.settings.model_fields_set:
            scenario = scenario.on(plan.date)
        if scenario.is_situation_of(plan):
            return scenario
        if plan.rules_version == 1 and self.as_read_by_release_1:
            return self.as_read_by_release_1().as_planned(plan)
        return None

    def is_situation_of(self, plan: Plan) -> bool:
        if plan.situation in self.fingerprints:
            return True
        if plan.memory.dated_by_now:
            return plan.situation in self.on(plan.date).fingerprints
        # Release 1.0 could read none of these.
        is_newer = self.vehicles or self.calls or self.closures or self.corridors
        if plan.rules_version > 1 or is_newer or self.orders or self.settings.jobs:
            return False
        return plan.situation == digest(self._fingerprint_lines(1))

    def _fingerprint_lines(self, rules_version: int, *, all_vehicles: bool = False) -> Iterator[str]:
        yield from fingerprint.first_lines(self.roads, self.settings, self.farms, self.sites, self.zones)
        if rules_version > 1:
            yield from fingerprint.later_lines(self.farms, self.cases)
            yield from fingerprint.lifting_lines(self.farms, self.is_cleaned)
            yield from fingerprint.job_lines(self.settings, self.jobs, self.orders, self.sites)
            plain = set() if all_vehicles else set(self.plain_vehicles)
            yield from fingerprint.fleet_lines(
                self.farms, [each for each in self.vehicles if each not in plain]
            )
            yield from fingerprint.call_lines(self.calls)
            yield from fingerprint.road_order_lines(self.closures, self.corridors)
            if pools_by_default(self.settings, self.farms, self.sites):
                yield "pooled by default"
