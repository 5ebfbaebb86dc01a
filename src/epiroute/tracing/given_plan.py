"""Refuses a plan that nothing can be read from. An outdated one is no fault."""

from epiroute.errors import InputError
from epiroute.plan import Plan
from epiroute.scenario import Scenario
from epiroute.transports.commitments.sequence import broken_trips, is_same_region


def check_plan(plan: object) -> None:
    if not isinstance(plan, Plan):
        raise InputError("plan: Give a Plan. `read_plan` reads one from its plan.json.")
    if broken := next(iter(broken_trips(plan)), None):
        raise InputError(
            f"plan: Copy the plan again. Was it edited? The legs of {broken} do not join its stops."
        )


def check_region(scenario: Scenario, plan: Plan) -> None:
    if not is_same_region(scenario, plan):
        raise InputError(
            "plan: Name a plan that was made for this region. Most farms of this plan are not in the "
            "register, or lie somewhere else."
        )
