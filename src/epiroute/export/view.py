"""A plan together with its scenario, as the writers of all formats need it."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from epiroute.errors import InputError
from epiroute.export.names import file_names
from epiroute.plan import Kind, LeftOut, Plan, Trip
from epiroute.progress import Progress, silent
from epiroute.scenario.model import Farm, Scenario, Site

if TYPE_CHECKING:
    from epiroute.network.model import Network


def plan_fingerprint(plan: Plan) -> str:
    """Return the mark on every sheet: the start of `situation`, then four signs that tell its plans apart."""
    return f"{plan.situation[:8]}-{hashlib.sha256(plan.to_json().encode()).hexdigest()[:4]}"


@dataclass(frozen=True)
class SiteWork:
    """All that one site is told: its trips, and those of its own farms that are in none."""

    site: Site
    kind: Kind
    folder: str
    trips: tuple[Trip, ...]
    left_out: tuple[LeftOut, ...]


@dataclass(frozen=True, eq=False)
class PlanView:
    """With `only_site`, the writers make that site's files and no others."""

    scenario: Scenario
    plan: Plan
    progress: Progress = silent
    only_site: str | None = None

    @cached_property
    def fingerprint(self) -> str:
        return plan_fingerprint(self.plan)

    @cached_property
    def network(self) -> "Network":
        from epiroute.network.prepare import load_network

        return load_network(self.scenario.roads, self.progress)

    @cached_property
    def sites(self) -> list[SiteWork]:
        """The sites that have a trip or a farm left out."""
        trips = {(schedule.kind, schedule.site): schedule.trips for schedule in self.plan.schedules}
        left_out: dict[tuple[Kind, str], list[LeftOut]] = {}
        for entry in self.plan.left_out:
            left_out.setdefault((entry.kind, self.site_of(entry)), []).append(entry)
        folders = file_names(self.scenario.site_by_id)
        return [
            SiteWork(
                site, kind, f"sites/{folders[site.id]}", trips.get(key, ()), tuple(left_out.get(key, ()))
            )
            for kind in self.plan.kinds
            for site in self.scenario.sites
            if self.only_site in (None, site.id) and (trips.get(key := (kind, site.id)) or key in left_out)
        ]

    def each_site(self, phase: str) -> Iterator[SiteWork]:
        """Yield `sites`, and report progress."""
        for done, work in enumerate(self.sites):
            self.progress(phase, done, len(self.sites))
            yield work

    def site_of(self, entry: LeftOut) -> str:
        """Return the id of the site that the farm names for this kind of transport, if it names one."""
        farm = self.scenario.farm_by_id[entry.farm]
        return {"vet": farm.vet, "milk": farm.dairy, "carcass": farm.rendering}[entry.kind]


def titled(place: Farm | Site) -> str:
    """Return "F017 Hill Farm", or the id alone."""
    return f"{place.id} {place.name}" if place.name and place.name != place.id else place.id


def view_plan(
    scenario: Scenario, plan: Plan, progress: Progress = silent, site: str | None = None
) -> PlanView:
    """Return the view, or refuse a plan that was not made for this scenario."""
    if "date" not in scenario.settings.model_fields_set and scenario.settings.date != plan.date:
        # A scenario with no date of its own is not another situation just because a night has passed.
        scenario = replace(scenario, settings=scenario.settings.model_copy(update={"date": plan.date}))
    if plan.situation != scenario.situation:
        raise InputError(
            f"The plan of {plan.date} was made for another situation: the map, farms, sites, zones or "
            "settings have changed since. Make a new plan with `epiroute plan`; `epiroute verify` tells "
            "which of the old trips are no longer allowed."
        )
    if unknown := _unknown_ids(scenario, plan):
        raise InputError(
            *(f'The plan names "{name}", which the scenario does not hold. Plan again.' for name in unknown)
        )
    return PlanView(scenario, plan, progress, site)


def _unknown_ids(scenario: Scenario, plan: Plan) -> list[str]:
    """Only a plan that was edited has any."""
    farms = {entry.farm for entry in plan.left_out}
    farms.update(stop.farm for _, trip in plan.trips() for stop in trip.stops)
    sites = {schedule.site for schedule in plan.schedules}
    return sorted((farms - scenario.farm_by_id.keys()) | (sites - scenario.site_by_id.keys()))
