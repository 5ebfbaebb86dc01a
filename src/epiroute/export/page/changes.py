"""What a plan that continues another adds to the map page."""

from pydantic import BaseModel

from epiroute.export.versions import edition_of
from epiroute.plan import LocalTime, PastCall, Plan, Tell, Withdrawal
from epiroute.scenario.model.scenario import Scenario
from epiroute.text import use_locale
from epiroute.text.wording import retold


class ShownTell(Tell):
    """`for_driver` is in the driver's `language` and the scenario's units, with a line for each order."""

    language: str
    for_driver: str


class Changes(BaseModel):
    """`last_calls` has only each farm's latest of each kind, since a country's past would swell the page.

    `codes` go by trip and `phones` by vehicle. `missed` are pairs of a trip and a farm.
    """

    number: int
    now: LocalTime
    is_continued: bool
    to_tell: list[ShownTell]
    withdrawn: tuple[Withdrawal, ...]
    last_calls: list[PastCall]
    missed: list[tuple[str | None, str]]
    codes: dict[str, str]
    phones: dict[str, str]


def changes(scenario: Scenario, plan: Plan) -> Changes:
    in_order = sorted((*plan.memory.older, *plan.past), key=lambda call: call.arrive)
    told = {tell.vehicle for tell in plan.to_tell}
    return Changes(
        number=plan.number or 1,
        now=plan.starts,
        is_continued=bool(plan.follows),
        to_tell=[_shown(scenario, tell) for tell in sorted(plan.to_tell, key=lambda tell: not tell.urgent)],
        withdrawn=plan.withdrawn,
        last_calls=list({(call.farm, call.kind): call for call in in_order}.values()),
        missed=[(call.trip, call.farm) for call in plan.memory.missed],
        codes={trip.id: edition_of(plan, trip).code for _, trip in plan.trips()},
        phones={each.id: each.phone for each in scenario.vehicles if each.phone and each.id in told},
    )


def _shown(scenario: Scenario, tell: Tell) -> ShownTell:
    locale = scenario.locale_for(tell.site, tell.vehicle)
    orders = tell.wording[1:] if tell.wording and tell.wording[0] == "sentences" else [tell.wording]
    with use_locale(locale):
        lines = [retold(order, "") for order in orders]
    text = "\n".join(lines) if all(lines) else tell.message
    return ShownTell(**dict(tell), language=locale.language, for_driver=text)
