"""What can be planned, but is more likely a slip than meant."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from epiroute.errors import Notice, counted, listed
from epiroute.scenario.model.premises import COARSE_M, Case, Farm, is_susceptible
from epiroute.scenario.model.settings import Settings
from epiroute.zones import Zone, Zones

_MANY_FARMS = 10


def plausibility_warnings(
    settings: Settings, farms: Sequence[Farm], infected: Sequence[Farm | Case], zones: Zones
) -> Iterator[Notice]:
    yield from _about_infected(infected, zones)
    yield from _about_farms(settings, farms)
    yield from _about_disease(settings, farms)


def _about_infected(infected: Sequence[Farm | Case], zones: Zones) -> Iterator[Notice]:
    for place in infected:
        if place.rounding_m >= COARSE_M:
            yield Notice(
                "coarse-position",
                f"{place.origin}: Give a finer position. This infected place is given only to within "
                f"{place.rounding_m / 1000:.1f} km, and its zones may be as far out.",
                (place.id,) if isinstance(place, Farm) else (),
            )
    if zones.centres and not zones.quarantine_m:
        levels = zones.at(*np.array(zones.centres).T)
        if outside := {zones.centres[index] for index in np.flatnonzero(levels < Zone.QUARANTINE)}:
            yield Notice(
                "case-outside-zones",
                "Add the official polygon, or give a radius: quarantine_km is 0, and no official quarantine "
                f"zone covers {counted(len(outside), 'infected place')}.",
                tuple(each.id for each in infected if isinstance(each, Farm) and each.position in outside),
            )


def _about_farms(settings: Settings, farms: Sequence[Farm]) -> Iterator[Notice]:
    if unplaced := [f.id for f in farms if not (f.position or f.vet or f.dairy or f.rendering)]:
        yield Notice(
            "no-position",
            "Give these farms a position if they should be in the plan. No zone is known for "
            f"{counted(len(unplaced), 'farm')}: {listed(unplaced)}.",
            tuple(unplaced),
        )
    if early := [farm.id for farm in farms if farm.last_visit and farm.last_visit > settings.date]:
        yield Notice(
            "future-visit",
            f"Check `date` and the register. The last visit lies after the plan's date, {settings.date}, "
            f"for {counted(len(early), 'farm')}: {listed(early)}.",
            tuple(early),
        )


def _about_disease(settings: Settings, farms: Sequence[Farm]) -> Iterator[Notice]:
    affected = f"{settings.disease}, which affects {listed(sorted(settings.susceptible_species))}"
    if "disease" not in settings.model_fields_set:
        clients = Counter(farm.species for farm in farms if farm.vet)
        spared = sum(count for species, count in clients.items() if not is_susceptible(species, settings))
        if spared >= _MANY_FARMS or spared > clients.total() / 2:
            yield Notice(
                "doubtful-disease",
                'Name the disease at the top of the scenario, as in disease = "foot-and-mouth". '
                f"The scenario names no disease, so it is taken to be {affected}. That leaves "
                f"{spared:,} of the {counted(clients.total(), 'farm')} with a vet unvisited.",
                tuple(farm.id for farm in farms if farm.vet and not is_susceptible(farm.species, settings)),
            )
            return
    if immune := [f.id for f in farms if f.infected and not is_susceptible(f.species, settings)]:
        yield Notice(
            "doubtful-disease",
            f"Check `disease` and the species. The disease is {affected}, but none are kept at "
            f"{counted(len(immune), 'infected farm')}: {listed(immune)}.",
            tuple(immune),
        )
