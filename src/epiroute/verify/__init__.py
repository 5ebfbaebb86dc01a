"""Checks a plan against a scenario, from the plan's lines alone and with none of the planner's code."""

from epiroute.verify.checks import verify_plan
from epiroute.verify.verdict import Breach, Verdict

__all__ = ["Breach", "Verdict", "verify_plan"]
