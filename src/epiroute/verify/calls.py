"""Whether a trip may call at each of its farms."""

from epiroute.plan import Schedule, Trip
from epiroute.scenario.diseases import DISEASES
from epiroute.scenario.model import Farm, Scenario, Site
from epiroute.verify.rulebook import Rulebook, site_named
from epiroute.verify.staffing import STATION_REACH_M
from epiroute.verify.verdict import Findings
from epiroute.verify.wording import CALLS, SITE_NOUNS, named


def capacity_l(scenario: Scenario, dairy: Site | None) -> float:
    return (dairy and dairy.capacity_l) or scenario.settings.milk.capacity_l


def needs_station(scenario: Scenario, farm: Farm) -> bool:
    return (farm.disinfect or scenario.settings.carcasses.disinfect) == "station"


def station_reach_m(scenario: Scenario) -> float:
    """Return how far off a carcass truck's station may be. For polygons alone, go by the disease."""
    usual_km = DISEASES[scenario.settings.disease].quarantine_km
    return (scenario.zones.quarantine_m or 1000 * usual_km) + STATION_REACH_M


def check_calls(found: Findings, rulebook: Rulebook, schedule: Schedule, trip: Trip) -> None:
    """Each stop is a farm that this site may call at."""
    scenario, kind = rulebook.scenario, schedule.kind
    for stop in trip.stops:
        if (farm := scenario.farm_by_id.get(stop.farm)) is None:
            found.breach(
                trip, "unknown-id", f"It calls at {stop.farm}, which is not in the register.", stop.farm
            )
            continue
        rules = rulebook.exclusions(farm, kind)
        # A visit that this very plan brought about, and that is now on record, is no fault in it.
        is_done = farm.last_visit and rulebook.date <= farm.last_visit and not found.is_current
        if trip.round > 1 or is_done:
            rules.pop("not-due", None)
        own_site = site_named(farm, kind)
        if rules:
            message = f"It calls at {named(farm)}, which {next(iter(rules.values()))}."
            found.breach(trip, "excluded-farm", message, farm.id, farm.position)
        elif not rulebook.is_client(farm, kind):
            message = f"It calls at {named(farm)}, which names no {SITE_NOUNS[kind]} for {CALLS[kind]}."
            found.breach(trip, "wrong-site", message, farm.id, farm.position)
        elif own_site != schedule.site and not rulebook.is_pooled(kind):
            message = (
                f"It calls at {named(farm)}, whose {SITE_NOUNS[kind]} is {own_site}, not {schedule.site}."
            )
            found.breach(trip, "wrong-site", message, farm.id, farm.position)
        elif farm.position is None:
            found.breach(trip, "line", f"It calls at {named(farm)}, which has no position.", farm.id)
