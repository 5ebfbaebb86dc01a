"""Keeps the last verdict, since the desk wants the same one before, during and after a re-plan."""

import datetime
import threading
import weakref
from typing import NamedTuple

from epiroute.network.prepare import load_network
from epiroute.plan import Plan
from epiroute.scenario.model.scenario import Scenario
from epiroute.verify.checks import verify_plan
from epiroute.verify.verdict import Verdict


class _Checked(NamedTuple):
    inputs: list[weakref.ref[object]]
    now: datetime.datetime
    verdict: Verdict


_last: _Checked | None = None
_checking = threading.Lock()


def shared_verdict(scenario: Scenario, plan: Plan, now: datetime.datetime) -> Verdict:
    """Return what `verify_plan` does. Callers with the very same objects share one check."""
    global _last
    inputs = scenario, plan, load_network(scenario.roads)
    with _checking:
        if _last and _last.now == now:
            pairs = zip(_last.inputs, inputs, strict=True)
            if all(kept() is given for kept, given in pairs):
                return _last.verdict
        verdict = verify_plan(scenario, plan, now=now)
        _last = _Checked([weakref.ref(each) for each in inputs], now, verdict)
        return verdict
