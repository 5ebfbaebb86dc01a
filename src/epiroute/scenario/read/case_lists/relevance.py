"""Which rows of the case lists are of the disease that is planned for."""

from collections.abc import Sequence
from typing import NamedTuple

from epiroute.errors import Notice, listed
from epiroute.scenario.cells.disease_names import diseases_named
from epiroute.scenario.model.diseases import DISEASES
from epiroute.scenario.model.premises import Case
from epiroute.scenario.model.settings import Settings


class Relevance(NamedTuple):
    """`diseases` are those whose rows count."""

    diseases: frozenset[str]
    problems: tuple[str, ...] = ()
    warnings: tuple[Notice, ...] = ()

    def covers(self, case: Case) -> bool:
        """A row whose disease is not given or not known counts."""
        named = diseases_named(case.disease)
        return not named or not named.isdisjoint(self.diseases)


def relevance(settings: Settings, cases: Sequence[Case]) -> Relevance:
    """A disease that is only the default never takes the zones from a whole list."""
    planned = Relevance(frozenset({settings.disease}))
    named = [case for case in cases if not case.dropped_by and diseases_named(case.disease)]
    if "disease" in settings.model_fields_set or not named or any(map(planned.covers, named)):
        return planned
    listed_diseases = {diseases_named(case.disease) for case in named}
    found = frozenset().union(*listed_diseases)
    lines = " or ".join(f'disease = "{name}"' for name in DISEASES if name in found)
    remedy = f"Write {lines} at the top of the scenario" if lines else "Name the `disease` in the scenario"
    words = listed(list(dict.fromkeys(f'"{case.disease[:80]}"' for case in named)), 5)
    fault = f"The scenario names no disease, and the list has {words}"
    if len(listed_diseases) > 1:
        return Relevance(frozenset(), problems=(f"{named[0].table}: {remedy}. {fault}.",))
    message = (
        f"{named[0].table}: {remedy}. {fault}. Its cases are used, but with the species and radii of "
        f"{settings.disease}."
    )
    return Relevance(found, warnings=(Notice("doubtful-disease", message),))
