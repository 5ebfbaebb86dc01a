"""Warnings about where farms and sites stand, whatever the plan does."""

import numpy as np

from epiroute.errors import listed
from epiroute.geodesy import distance_m
from epiroute.scenario.model.job import SUSCEPTIBLE
from epiroute.scenario.model.scenario import Scenario
from epiroute.verify.borders import Border
from epiroute.verify.rulebook import Rulebook
from epiroute.verify.staffing import STATION_REACH_M
from epiroute.verify.verdict import Findings
from epiroute.verify.wording import named
from epiroute.zones import Zone


def check_premises(found: Findings, rulebook: Rulebook, borders: dict[Zone, Border]) -> None:
    scenario = rulebook.scenario
    for farm_id, source in rulebook.shared_yards.items():
        message = (
            f"{named(scenario.farm_by_id[farm_id])} counts as suspected: it shares a yard with the "
            f"{source.status} farm {named(source)}."
        )
        found.warn("same-yard", None, message, [farm_id, source.id])
    if odd := [
        farm.id for farm in scenario.farms if farm.status == "suspected" and not scenario.susceptible(farm)
    ]:
        message = (
            f"Check the species of these suspected farms, which the disease does not affect: {listed(odd)}."
        )
        found.warn("suspect-species", None, message, odd)
    _check_sites(found, scenario, borders)


def _check_sites(found: Findings, scenario: Scenario, borders: dict[Zone, Border]) -> None:
    lon, lat = np.reshape([site.position for site in scenario.sites], (-1, 2)).T
    in_quarantine_m = borders[Zone.QUARANTINE].depth_m(lon, lat)
    in_surveillance_m = borders[Zone.SURVEILLANCE].depth_m(lon, lat)
    suspected = {
        farm.id: farm.position for farm in scenario.farms if farm.position and farm.status == "suspected"
    }
    cases = scenario.infected_farms | suspected
    case_ids = np.array(list(cases), object)
    case_lon, case_lat = np.reshape(list(cases.values()), (-1, 2)).T
    radius_m = scenario.settings.costs.farm_pass_radius_m
    under_licence = {
        job.site_kind: job
        for job in scenario.jobs.values()
        if scenario.needs_licence(job) and not job.designated
    }
    for index, site in enumerate(scenario.sites):
        check = f"Check that {named(site)} may go on working."
        # A station's place is on the border.
        if in_quarantine_m[index] >= (STATION_REACH_M if site.kind == "station" else 0):
            found.warn("site-in-quarantine", None, f"{check} It lies in the quarantine zone.")
        elif in_surveillance_m[index] >= 0 and (job := under_licence.get(site.kind)):
            species = "its animals" if job.cargo_species == SUSCEPTIBLE else job.cargo_species
            message = f"{check} It lies in the surveillance zone of a disease of {species}."
            found.warn(f"{site.kind}-in-surveillance", None, message)
        if near := case_ids[distance_m(*site.position, case_lon, case_lat) <= radius_m].tolist():
            message = (
                f"{check} It lies within {radius_m:g} m of an infected or suspected farm: {listed(near)}."
            )
            found.warn("site-near-case", None, message, [id for id in near if id in scenario.farm_by_id])
