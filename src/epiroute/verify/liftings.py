"""What the dates of a case leave of it on the scenario's date."""

import datetime

from epiroute.scenario.model.infected_place import CaseDates
from epiroute.scenario.model.premises import Farm
from epiroute.scenario.model.scenario import Scenario
from epiroute.zones import Zone

_DAY = datetime.timedelta(days=1)


def highest_zone(scenario: Scenario, case: CaseDates | Farm) -> Zone:
    """A zone is gone from the start of its day of lifting. Surveillance cannot go before quarantine."""
    today = scenario.settings.date
    if scenario.zones.quarantine_m and today < (case.quarantine_lifted or datetime.date.max):
        return Zone.QUARANTINE
    return Zone.SURVEILLANCE if today < (case.surveillance_lifted or datetime.date.max) else Zone.FREE


def is_former_case(scenario: Scenario, farm: Farm) -> bool:
    return farm.infected and highest_zone(scenario, farm) is Zone.FREE


def is_emptied(scenario: Scenario, farm: Farm) -> bool:
    """Whether nothing is left to cull or to fetch. On the day of its disinfection, work may still go on."""
    is_disinfected = (farm.disinfected or datetime.date.max) < scenario.settings.date
    return (farm.infected and is_disinfected) or is_former_case(scenario, farm)


def differs_on(scenario: Scenario, day: datetime.date) -> bool:
    """Whether a lifting or a disinfection takes effect between that day and the scenario's date."""
    first, last = sorted((day, scenario.settings.date))
    if first == last:
        return False
    if any(first < lifted <= last for place in scenario.infected_places for lifted in place.dates.liftings):
        return True
    disinfections = (farm.disinfected for farm in scenario.farms if farm.disinfected and farm.infected)
    return any(first <= disinfected <= last - _DAY for disinfected in disinfections)
