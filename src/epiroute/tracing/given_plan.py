"""Refuses a plan that nothing can be read from. An outdated one is no fault."""

from epiroute.errors import InputError
from epiroute.plan import Plan
from epiroute.scenario import Scenario
from epiroute.transports.commitments.handover import is_same_region, is_whole


def check_plan(plan: object) -> None:
    if not isinstance(plan, Plan):
        raise InputError("plan: Give a Plan. `read_plan` reads one from its plan.json.")
    if broken := next((trip.id for _, trip in plan.trips() if not is_whole(trip)), None):
        raise InputError(
            f"plan: Copy the plan again. Was it edited? The legs of {broken} do not join its stops."
        )


def check_region(scenario: Scenario, plan: Plan) -> None:
    if not is_same_region(scenario, plan):
        raise InputError(
            "plan: Name a plan that was made for this region. Most farms of this plan are not in the "
            "register, or lie somewhere else."
        )
