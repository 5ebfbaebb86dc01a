"""Checks a plan against a scenario, from the plan's lines alone and with none of the planner's code.

A scenario and a plan go in, and a verdict comes out: each broken rule, and warnings. Distances on the
ground are in metres, and a plan's own figures in km and hours. `checks.py` runs one module for each group
of rules, `past.py` says which calls have been made, and `rulebook.py` who must still be called at.
"""

from epiroute.verify.checks import verify_plan
from epiroute.verify.verdict import Breach, Verdict

__all__ = ["Breach", "Verdict", "verify_plan"]
