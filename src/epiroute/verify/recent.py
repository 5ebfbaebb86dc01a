"""Keeps the last check, since the desk wants the same one before, during and after a re-plan."""

import datetime
import threading
import weakref
from typing import NamedTuple

from epiroute.network.prepare import load_network
from epiroute.plan import Plan
from epiroute.scenario.model.scenario import Scenario
from epiroute.verify.checks import breaches_by_trips
from epiroute.verify.verdict import Breach


class _Checked(NamedTuple):
    inputs: list[weakref.ref[object]]
    now: datetime.datetime
    breaches: list[Breach]


_last: _Checked | None = None
_checking = threading.Lock()


def shared_breaches(scenario: Scenario, plan: Plan, now: datetime.datetime) -> list[Breach]:
    """Return what `breaches_by_trips` does. Callers with the very same objects share one check."""
    global _last
    inputs = scenario, plan, load_network(scenario.roads)
    with _checking:
        if _last and _last.now == now:
            pairs = zip(_last.inputs, inputs, strict=True)
            if all(kept() is given for kept, given in pairs):
                return _last.breaches
        breaches = breaches_by_trips(scenario, plan, now)
        _last = _Checked([weakref.ref(each) for each in inputs], now, breaches)
        return breaches
