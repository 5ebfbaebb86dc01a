"""Who must be called at, by whom, and where the rules forbid a call."""

import datetime

from epiroute.plan import Kind, Plan, Rule, Schedule, Trip
from epiroute.scenario.diseases import DISEASES
from epiroute.scenario.model import Farm, Scenario, Site
from epiroute.verify.staffing import STATION_REACH_M
from epiroute.verify.verdict import Findings
from epiroute.verify.wording import CALLS, SITE_NOUNS, named
from epiroute.zones import Zone


def site_named(farm: Farm, kind: Kind) -> str:
    return farm.vet if kind == "vet" else farm.dairy if kind == "milk" else farm.rendering


def is_pooled(scenario: Scenario, kind: Kind) -> bool:
    return kind == "vet" and scenario.pools_farms


def is_client(scenario: Scenario, farm: Farm, kind: Kind) -> bool:
    """Whether it names a site, or pooled practices take it on although it names none."""
    if site_named(farm, kind):
        return True
    is_at_risk = farm.status == "suspected" or farm.zone is not Zone.FREE
    return is_pooled(scenario, kind) and is_at_risk and not farm.infected and scenario.susceptible(farm)


def exclusions(scenario: Scenario, farm: Farm, kind: Kind, date: datetime.date) -> dict[Rule, str]:
    """Return each rule that keeps the farm out of the first round from `date`, with how to say so."""
    settings, rules = scenario.settings, dict[Rule, str]()
    if kind != "carcass" and farm.infected:
        rules["infected"] = f"is {farm.status}"
    if kind == "vet":
        if not scenario.susceptible(farm):
            rules["not-susceptible"] = "keeps no susceptible animals"
        is_recent = farm.last_visit and (date - farm.last_visit).days < settings.vets.repeat_days
        if is_recent and farm.status != "suspected":
            rules["not-due"] = f"was visited on {farm.last_visit} and is not due"
    elif kind == "milk":
        if farm.status == "suspected":
            rules["suspected"] = "is suspected"
        if farm.zone and "cattle" in settings.susceptible_species and not settings.milk.licensed:
            rules["movement-ban"] = f"is in the {farm.zone.label} zone, under the movement ban"
    return rules


def capacity_l(scenario: Scenario, dairy: Site | None) -> float:
    return (dairy and dairy.capacity_l) or scenario.settings.milk.capacity_l


def needs_station(scenario: Scenario, farm: Farm) -> bool:
    return (farm.disinfect or scenario.settings.carcasses.disinfect) == "station"


def station_reach_m(scenario: Scenario) -> float:
    """Return how far off a carcass truck's station may be. For polygons alone, go by the disease."""
    usual_km = DISEASES[scenario.settings.disease].quarantine_km
    return (scenario.zones.quarantine_m or 1000 * usual_km) + STATION_REACH_M


def check_calls(found: Findings, scenario: Scenario, plan: Plan, schedule: Schedule, trip: Trip) -> None:
    """Each stop is a farm that this site may call at."""
    kind = schedule.kind
    for stop in trip.stops:
        if (farm := scenario.farm_by_id.get(stop.farm)) is None:
            found.breach(
                trip, "unknown-id", f"It calls at {stop.farm}, which is not in the register.", stop.farm
            )
            continue
        rules = exclusions(scenario, farm, kind, plan.date)
        # A visit that this very plan brought about, and that is now on record, is no fault in it.
        is_done = farm.last_visit and plan.date <= farm.last_visit and not found.is_current
        if trip.round > 1 or is_done:
            rules.pop("not-due", None)
        own_site = site_named(farm, kind)
        if rules:
            message = f"It calls at {named(farm)}, which {next(iter(rules.values()))}."
            found.breach(trip, "excluded-farm", message, farm.id, farm.position)
        elif not is_client(scenario, farm, kind):
            message = f"It calls at {named(farm)}, which names no {SITE_NOUNS[kind]} for {CALLS[kind]}."
            found.breach(trip, "wrong-site", message, farm.id, farm.position)
        elif own_site != schedule.site and not is_pooled(scenario, kind):
            message = (
                f"It calls at {named(farm)}, whose {SITE_NOUNS[kind]} is {own_site}, not {schedule.site}."
            )
            found.breach(trip, "wrong-site", message, farm.id, farm.position)
        elif farm.position is None:
            found.breach(trip, "line", f"It calls at {named(farm)}, which has no position.", farm.id)
