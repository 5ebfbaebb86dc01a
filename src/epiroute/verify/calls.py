"""Whether a trip may call at each of its farms."""

from epiroute.errors import listed
from epiroute.scenario.model.diseases import DISEASES
from epiroute.scenario.model.premises import Farm
from epiroute.scenario.model.scenario import Scenario
from epiroute.verify.risk import has_eased
from epiroute.verify.rulebook import Rulebook
from epiroute.verify.staffing import STATION_REACH_M
from epiroute.verify.timeline import Timeline
from epiroute.verify.verdict import Findings
from epiroute.verify.wording import named

_NO_NEED = frozenset({"disinfected", "other-zone", "not-sampled"})
_NO_REASON = frozenset({"not-due", "not-susceptible"})  # These come back when a zone or a contact ends.


def station_reach_m(scenario: Scenario) -> float:
    """Return how far off a haul's station may be. For polygons alone, go by the disease."""
    usual_km = DISEASES[scenario.settings.disease].quarantine_km
    return (scenario.zones.quarantine_m or 1000 * usual_km) + STATION_REACH_M


def check_calls(found: Findings, rulebook: Rulebook, timeline: Timeline) -> None:
    """Each stop ahead is a farm that this site may call at."""
    scenario = rulebook.scenario
    job = timeline.job
    trip = timeline.trip
    labels = job.labels
    for stop in (call.stop for call in timeline.ahead):
        if (farm := scenario.farm_by_id.get(stop.farm)) is None:
            found.breach(
                trip, "unknown-id", f"It calls at {stop.farm}, which is not in the register.", stop.farm
            )
            continue
        rules = rulebook.exclusions(farm, job)
        if "not-due" in rules and job.repeats and _may_be_early(found, rulebook, timeline, farm):
            rules.pop("not-due", None)
        own_site = job.site_of(farm.id)
        designated = rulebook.designated_sites(farm, job)
        is_spared = has_eased(stop, farm) or not _NO_NEED.isdisjoint(rules)
        is_needless = is_spared and rules.keys() <= _NO_NEED | _NO_REASON
        if rules and is_needless:
            message = f"It need not call at {named(farm)}, which {next(iter(rules.values()))}."
            found.breach(trip, "needless-call", message, farm.id, farm.position)
        elif rules:
            message = f"It calls at {named(farm)}, which {next(iter(rules.values()))}."
            is_repeated = not job.repeats and list(rules) == ["not-due"]
            found.breach(
                trip, "repeated-farm" if is_repeated else "excluded-farm", message, farm.id, farm.position
            )
        elif not rulebook.is_client(farm, job) and has_eased(stop, farm):
            message = f"It need not call at {named(farm)}, whose risk has fallen. It has no order now."
            found.breach(trip, "needless-call", message, farm.id, farm.position)
        elif not rulebook.is_client(farm, job):
            message = (
                f"It calls at {named(farm)}, which has no order and names no {labels.site} for {labels.call}."
            )
            found.breach(trip, "wrong-site", message, farm.id, farm.position)
        elif designated and timeline.site not in (ids := [site.id for site in designated]):
            message = (
                f"It takes {labels.cargo} from {named(farm)} in the {farm.zone.label} zone to "
                f"{timeline.site}. Only a designated {labels.site} may have that load, and first one in its "
                f"zone: {listed(ids)}."
            )
            found.breach(trip, "designated-site", message, farm.id, farm.position)
        elif own_site not in ("", timeline.site) and not designated and not rulebook.is_pooled(job):
            message = f"It calls at {named(farm)}, whose {labels.site} is {own_site}, not {timeline.site}."
            found.breach(trip, "wrong-site", message, farm.id, farm.position)
        elif farm.position is None:
            found.breach(trip, "line", f"It calls at {named(farm)}, which has no position.", farm.id)


def _may_be_early(found: Findings, rulebook: Rulebook, timeline: Timeline, farm: Farm) -> bool:
    """Whether the trip may visit a farm that is not due."""
    if timeline.trip.round > 1:
        return True
    # A visit that this very plan brought about, and that is now on record, is no fault in it.
    last_visit = rulebook.last_visit(farm, timeline.job)
    return last_visit is not None and rulebook.date <= last_visit and not found.is_current
