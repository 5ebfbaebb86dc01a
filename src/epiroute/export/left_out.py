"""Why a farm is in no trip, as its site is told."""

from epiroute.plan import Failure, Rule
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.local_labels import local_labels
from epiroute.text import N_, _

# The plan's own messages tell the operator which setting to change, which is no use to a driver.
_REASONS: dict[Rule | Failure, str] = {
    "no-position": N_("Not planned: the register gives no position"),
    "off-network": N_("Not planned: too far from any road"),
    "unreachable": N_("Not planned: no lawful way for the vehicle"),
    "too-heavy": N_("Not planned: more than a vehicle holds"),
    "too-long": N_("Not planned: too far for one trip"),
    "no-station": N_("Not planned: no disinfection station within reach"),
    "no-vehicle": N_("Not planned: no suitable vehicle or team is available"),
    "not-ready": N_("Not planned: the work that must come first could not be planned"),
    "infected": N_("Do not call: infected or culled"),
    "suspected": N_("Do not call: suspected"),
    "same-yard": N_("Do not call: in the same yard as an infected or suspected farm"),
    "movement-ban": N_("Do not call: no {cargo} may leave the zones"),
    "not-susceptible": N_("No call needed: no animals that can catch the disease"),
    "not-due": N_("No call needed yet: visited lately"),
    "not-infected": N_("Do not call: this work is done only at infected farms"),
    "disinfected": N_("No call needed: emptied and disinfected already"),
    "other-zone": N_("No call needed: in a zone where no visits are planned"),
    "not-sampled": N_("No call needed: not in the sample of the surveillance zone"),
}


def reason_titles(job: Job) -> dict[Rule | Failure, str]:
    """The failures come first."""
    titles = dict(_REASONS)
    if not (job.inspects or job.repeats):
        titles["not-due"] = N_("No call needed: served already")
    if job.shape == "delivery":
        titles["movement-ban"] = N_("Do not call: no {cargo} may be taken into the zones")
    cargo = local_labels(job).cargo
    return {reason: _(title, cargo=cargo) for reason, title in titles.items()}
