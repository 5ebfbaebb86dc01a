"""The rules that keep a job from a farm, whatever the roads and the vehicles."""

from epiroute.plan import Rule
from epiroute.scenario import Farm, Scenario
from epiroute.scenario.model.job import SUSCEPTIBLE, Job
from epiroute.transports.designated import designated_sites
from epiroute.transports.outcome import Outcome, risk_of
from epiroute.zones import Zone


def admitted(scenario: Scenario, outcome: Outcome) -> list[Farm]:
    """Return the farms that have an order and can get a call. Leave the others with an order out."""
    farms = []
    for farm in scenario.farms:
        if outcome.job.has_order(farm.id) and may_call(scenario, outcome, farm):
            if farm.position is None:
                outcome.fail_unplaced(farm)
            else:
                farms.append(farm)
    return farms


def may_call(scenario: Scenario, outcome: Outcome, farm: Farm) -> bool:
    """Return whether the rules let the job call at the farm. Leave it out if they do not."""
    job = outcome.job
    nothing = _so_nothing(job)
    if job.calls_at == "infected" and not farm.infected:
        why = f"is not infected, and a {job.labels.team} for {job.labels.call} works only at infected farms."
        outcome.exclude(farm, "not-infected", why)
    elif farm.infected and not job.serves_infected:
        restocking = " Its zones are lifted. Once it may keep animals again, give it the status cleared."
        outcome.exclude(farm, "infected", f"is {farm.status}, {nothing}.{restocking * farm.zones_lifted}")
    elif scenario.is_cleaned(farm) and not scenario.has_order_row(job, farm):
        how = f"was disinfected on {farm.disinfected}" if farm.disinfected else "has had its zones lifted"
        outcome.exclude(farm, "disinfected", f"{how}, {nothing}.")
    elif farm.status == "suspected" and job.calls_at == "healthy":
        outcome.exclude(farm, "suspected", f"is suspected, {nothing} until it is cleared.")
    elif farm.yard_shared_with and job.calls_at == "healthy":
        outcome.exclude(farm, "same-yard", f"{risk_of(farm)}, {nothing}.")
    elif ban := _movement_ban(scenario, job, farm):
        outcome.exclude(farm, "movement-ban", ban)
    else:
        return True
    return False


def spared_a_visit(scenario: Scenario, job: Job, farm: Farm) -> tuple[Rule, str] | None:
    """Return the reason if `[vets] zones` or the sample leave the farm out."""
    is_asked_for = farm.under_suspicion or farm.is_contact or scenario.has_order_row(job, farm)
    if not job.inspects or is_asked_for or farm.position is None:
        return None
    if farm.zone.label not in scenario.settings.vets.zones:
        why = f"is in the {farm.zone.label} zone, which `zones` under [{job.section}] leaves out."
        return "other-zone", why
    if farm.zone is Zone.SURVEILLANCE and not scenario.in_sample(farm):
        return "not-sampled", "is in the surveillance zone, and was not drawn for its sample."
    return None


def is_restricted(scenario: Scenario, job: Job, farm: Farm) -> bool:
    """Whether it lies in a zone, and the disease affects what the job would move."""
    if farm.zone is Zone.FREE or not scenario.needs_licence(job):
        return False
    return job.cargo_species != SUSCEPTIBLE or scenario.susceptible(farm)


def needs_designated_site(scenario: Scenario, job: Job, farm: Farm) -> bool:
    if not job.designated or farm.zone is Zone.FREE:
        return False
    return not job.cargo_species or is_restricted(scenario, job, farm)


def _movement_ban(scenario: Scenario, job: Job, farm: Farm) -> str | None:
    labels = job.labels
    if is_restricted(scenario, job, farm) and not job.licensed:
        disease = "" if job.cargo_species == SUSCEPTIBLE else f" of a disease of {job.cargo_species}"
        work = "the transport" if job.shape == "haul" else job.shape
        return (
            f"is in the {farm.zone.label} zone{disease}, so its {labels.cargo} may not move. If the "
            f"authority has licensed {work}, set licensed = true under [{job.section}]."
        )
    if needs_designated_site(scenario, job, farm) and not designated_sites(scenario, job, farm):
        return (
            f"is in the {farm.zone.label} zone, so its {labels.cargo} may go only to a designated "
            f"{labels.site}. If the authority has designated one, mark it in the sites table."
        )
    return None


def _so_nothing(job: Job) -> str:
    if job.inspects:
        return "so it is in no round"
    return f"so it gets no {job.labels.call.removeprefix('a ')}"
