"""Who must be called at, and where the rules forbid a call."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import shapely

from epiroute.arrays import Floats
from epiroute.geodesy import distance_m
from epiroute.network.graph.rtree import boxes_around
from epiroute.plan import RULES_VERSION, Rule
from epiroute.scenario.cells.words import KNOWN_SPECIES
from epiroute.scenario.model.job import SUSCEPTIBLE, Job
from epiroute.scenario.model.premises import Farm, Position, Site
from epiroute.scenario.model.scenario import Scenario
from epiroute.verify.designated import DesignatedSites
from epiroute.verify.liftings import highest_zone, is_emptied, is_former_case
from epiroute.verify.past import MadeCall, Past
from epiroute.verify.rings import rings_of
from epiroute.verify.risk import is_contact, risk_of
from epiroute.verify.sample import sampled_farms
from epiroute.zones import Zone

AMOUNT_SLACK = 0.02  # In the job's unit. Amounts have two decimals.
_SPARED_BY_FOOT_AND_MOUTH_IN_VERSION_1 = frozenset({"deer", "camelids"})


@dataclass(frozen=True, eq=False)
class Rulebook:
    """The rules for a plan that starts on `date`. Those of `version` 1 are the rules of release 1.0.

    Shared yards, the zones' dates and the sample are worked out anew here, and not taken from the farms.
    `is_continued` says that the plan follows another, has a past, starts late, or has been begun.
    `fitted_in` are the jobs that get the time which an earlier job leaves to their vehicles.
    """

    scenario: Scenario
    date: datetime.date
    past: Past
    is_continued: bool
    version: int = RULES_VERSION
    fitted_in: frozenset[str] = frozenset()

    def goes_by_vehicle(self, job: Job) -> bool:
        """Whether other trips came first, so that one vehicle's order does not bind another."""
        return self.is_continued or job.name in self.fitted_in

    def is_pooled(self, job: Job) -> bool:
        return job.pooled and not (self.version == 1 and job.pooled_by_default)

    def is_suspect(self, farm: Farm) -> bool:
        """Whether it is suspected, or is handled so because of its yard."""
        return farm.status == "suspected" or farm.id in self.shared_yards

    def may_have_been_suspect(self, farm: Farm) -> bool:
        """Whether it, or a farm in its yard, has been cleared. An older plan gave it a trip of its own."""
        if farm.status == "cleared":
            return True
        if farm.position is None or not len(self._cleared):
            return False
        return bool(
            distance_m(*farm.position, *self._cleared.T).min() <= self.scenario.settings.biosecurity.yard_m
        )

    def suspicion(self, farm: Farm) -> str:
        """Return why it is a suspect, in words that go on from its name."""
        if farm.status == "suspected":
            return "is suspected"
        source = self.shared_yards[farm.id]
        return f"shares a yard with the {source.status} farm {source.id}"

    def needs_visit(self, farm: Farm) -> bool:
        """Whether its species, a suspicion or a contact give reason for a visit."""
        if self.version > 1 and (self.is_suspect(farm) or is_contact(farm)):
            return True
        return not farm.species or not farm.species <= self._spared_species

    def is_client(self, farm: Farm, job: Job) -> bool:
        """Whether it has an order, or pooled practices take it on although it has none."""
        if job.has_order(farm.id):
            return True
        if not job.inspects:
            return False
        is_at_risk = self.is_suspect(farm) or risk_of(farm) is not Zone.FREE
        return self.is_pooled(job) and is_at_risk and not farm.infected and self.needs_visit(farm)

    def exclusions(self, farm: Farm, job: Job) -> dict[Rule, str]:
        """Return each rule that keeps the farm out of the first round, with how to say so."""
        rules: dict[Rule, str] = {}
        if farm.infected and not job.serves_infected:
            rules["infected"] = f"is {farm.status}"
        if not farm.infected and job.calls_at == "infected":
            rules["not-infected"] = "is not infected"
        if job.calls_at == "healthy" and self.is_suspect(farm):
            rules["suspected" if farm.status == "suspected" else "same-yard"] = self.suspicion(farm)
        if job.inspects and not self.needs_visit(farm):
            rules["not-susceptible"] = "keeps no susceptible animals"
        if self._needs_licence(farm, job) and not job.licensed:
            rules["movement-ban"] = f"is in the {farm.zone.label} zone, under the movement ban"
        elif self.designated_sites(farm, job) == []:
            rules["movement-ban"] = f"is in the {farm.zone.label} zone, with no {job.labels.site} designated"
        if self.version > 1 and (job.name, farm.id) not in self._ordered:
            rules |= self._reasons_to_spare(farm, job)
        if job.repeats:
            if (day := self.visit_that_counts(farm, job)) and (self.date - day).days < job.repeat_days:
                rules["not-due"] = f"was visited on {day} and is not due"
        elif (calls := self._calls_for_order(farm, job)) and self.amount_left(farm, job) < AMOUNT_SLACK / 4:
            rules["not-due"] = (
                f"has had its {job.labels.call.removeprefix('a ')} on {self._day_of(calls[-1])}"
            )
        return rules

    def amount_left(self, farm: Farm, job: Job) -> float:
        """Return how much of its order the past calls have not served."""
        whole = job.order_of(farm.id).amount
        calls = () if job.repeats else self._calls_for_order(farm, job)
        return max(0, whole - sum(call.part or whole for call in calls))

    def designated_sites(self, farm: Farm, job: Job) -> list[Site] | None:
        """Return the only sites that may take its load, or None if it needs no designated one."""
        if not job.designated or farm.zone is Zone.FREE:
            return None
        if job.cargo_species and not self._needs_licence(farm, job):
            return None
        return self._designated.open_to(farm, job)

    def ring(self, farm: Farm, job: Job) -> int | None:
        return self._rings[job.name].get(farm.id)

    def timed_orders(self, job: Job) -> dict[str, str]:
        """Return by farm the site of each order that has a window or a due."""
        return self._timed_orders[job.name]

    def last_visit(self, farm: Farm, job: Job) -> datetime.date | None:
        """Return the day of its latest visit, whether on record or presumed."""
        days = [call.arrive.date() for call in self.past.at_farm(job.name, farm.id)[-1:]]
        return max(filter(None, [job.order_of(farm.id).last_visit, *days]), default=None)

    def visit_that_counts(self, farm: Farm, job: Job) -> datetime.date | None:
        """Return the day of its latest visit, unless that was before its suspicion, contact or zone."""
        if self.is_suspect(farm):
            calls = self.past.at_farm(job.name, farm.id)
            return calls[-1].arrive.date() if calls and calls[-1].answers_suspicion else None
        if is_contact(farm):
            calls = self.past.at_farm(job.name, farm.id)
            return calls[-1].arrive.date() if calls and calls[-1].contact else None
        if (day := self.last_visit(farm, job)) is None:
            return None
        for call in self.past.at_farm(job.name, farm.id)[-1:]:
            if call.is_in_plan and call.zone >= farm.zone and call.arrive.date() == day:
                return day
        began = self._zone_began(farm)
        return day if began is None or day >= began else None

    def _reasons_to_spare(self, farm: Farm, job: Job) -> dict[Rule, str]:
        """Return why a call is not needed, though it would do no harm. A row of the orders overrules them."""
        if job.serves_infected and is_emptied(self.scenario, farm):
            return {"disinfected": "has been disinfected" if farm.disinfected else "has had its zones lifted"}
        if not job.inspects or farm.position is None or self.is_suspect(farm) or is_contact(farm):
            return {}
        vets = self.scenario.settings.vets
        if farm.zone.label not in vets.zones:
            return {"other-zone": f"is in the {farm.zone.label} zone, where vets do not visit"}
        if farm.zone is Zone.SURVEILLANCE and vets.surveillance_sample < 1 and farm.id not in self._sample:
            return {"not-sampled": "is not in the sample of the surveillance zone"}
        return {}

    @cached_property
    def _ordered(self) -> set[tuple[str, str]]:
        return {(row.job, row.farm) for row in self.scenario.orders}

    @cached_property
    def _timed_orders(self) -> dict[str, dict[str, str]]:
        return {
            job.name: {farm: order.site for farm, order in job.orders.items() if order.windows or order.due}
            for job in self.scenario.jobs.values()
        }

    @cached_property
    def _sample(self) -> set[str]:
        return sampled_farms(self.scenario)

    def _needs_licence(self, farm: Farm, job: Job) -> bool:
        if farm.zone is Zone.FREE:
            return False
        if job.cargo_species == SUSCEPTIBLE:
            return not farm.species or not farm.species <= self._spared_species
        return self.scenario.needs_licence(job)

    def _calls_for_order(self, farm: Farm, job: Job) -> Sequence[MadeCall]:
        """An order is served once. One for a collection or a delivery that has no date is new each day."""
        calls = self.past.at_farm(job.name, farm.id)
        if job.serves_infected and farm.confirmed:  # Older ones were for an earlier infection.
            days = self.scenario.settings.tracing_days
            calls = [call for call in calls if (farm.confirmed - call.arrive.date()).days <= days]
        order = job.order_of(farm.id)
        if order.is_dated:
            return [call for call in calls if call.due == order.due]
        if job.is_cargo_round:
            return [call for call in calls if self._day_of(call) >= self.date]
        return calls

    def _day_of(self, call: MadeCall) -> datetime.date:
        return call.planned_for or self.past.day_of(call.vehicle, call.arrive)

    @cached_property
    def _designated(self) -> DesignatedSites:
        return DesignatedSites(self.scenario)

    @cached_property
    def _rings(self) -> dict[str, dict[str, int]]:
        jobs = self.scenario.jobs.values()
        return {job.name: rings_of(self.scenario, job) for job in jobs if job.zone_order == "outermost-first"}

    @cached_property
    def shared_yards(self) -> dict[str, Farm]:
        """By the id of a farm that is not infected, a farm in its yard that is, or else is suspected."""
        yard_m = self.scenario.settings.biosecurity.yard_m
        farms = [farm for farm in self.scenario.farms if farm.position]
        sources = [farm for farm in farms if farm.status == "suspected"]
        sources += [farm for farm in farms if farm.infected and not is_former_case(self.scenario, farm)]
        if self.version == 1 or not yard_m or not sources:
            return {}
        notified: dict[str, list[Position | None]] = {}
        for case in self.scenario.cases:
            if case.is_exact and case.status != "cleared":
                notified.setdefault(case.farm, []).append(case.position)
        lon, lat = np.array([farm.position for farm in farms], np.float64).T
        tree = shapely.STRtree(shapely.points(lon, lat))
        shared = {}
        for source in sources:
            places = np.array([source.position, *notified.get(source.id, ())], np.float64)
            place, near = tree.query(shapely.box(*boxes_around(places[:, 0], places[:, 1], yard_m + 1).T))
            near = near[distance_m(places[place, 0], places[place, 1], lon[near], lat[near]) <= yard_m]
            for index in (*near, *tree.query(source.land, "intersects")):
                if farms[index] is not source and not farms[index].infected:
                    shared[farms[index].id] = source
        return shared

    @cached_property
    def _cleared(self) -> Floats:
        return np.array(
            [farm.position for farm in self.scenario.farms if farm.position and farm.status == "cleared"]
        )

    @cached_property
    def _spared_species(self) -> frozenset[str]:
        settings = self.scenario.settings
        spared = KNOWN_SPECIES - settings.susceptible_species
        if self.version == 1 and settings.disease == "foot-and-mouth":
            return spared | _SPARED_BY_FOOT_AND_MOUTH_IN_VERSION_1
        return spared

    def _zone_began(self, farm: Farm) -> datetime.date | None:
        zones = self.scenario.zones
        confirmed = self._confirmed[Zone.SURVEILLANCE]
        if self.version == 1 or not confirmed or farm.position is None or farm.zone is Zone.FREE:
            return None
        circles = self._confirmed[farm.zone]
        away_m = distance_m(*farm.position, *np.reshape(list(circles), (-1, 2)).T)
        reach_m = max(zones.radius_m(farm.zone), zones.quarantine_m)
        if covering := [day for day, m in zip(circles.values(), away_m, strict=True) if m <= reach_m]:
            return min(covering)
        for part in shapely.get_parts(zones.official.get(farm.zone)):
            if shapely.intersects_xy(part, *farm.position):
                area = shapely.Polygon(part.exterior)
                if within := [
                    day for centre, day in confirmed.items() if shapely.intersects_xy(area, *centre)
                ]:
                    return min(within)
        # An official polygon is no older than the first case, if the day of every case is known.
        if len(confirmed) == len(zones.centres):
            return min(confirmed.values())
        return None

    @cached_property
    def _confirmed(self) -> dict[Zone, dict[Position, datetime.date]]:
        """By zone, and by the centre of each such circle that stands, the first day of a case there."""
        days: dict[Zone, dict[Position, datetime.date]] = {Zone.SURVEILLANCE: {}, Zone.QUARANTINE: {}}
        for place, zone in product(self.scenario.infected_places, days):
            if (day := place.dates.confirmed) and highest_zone(self.scenario, place.dates) >= zone:
                days[zone] |= {centre: min(day, days[zone].get(centre, day)) for centre in place.centres}
        return days
