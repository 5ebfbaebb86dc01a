"""A context is shared with the thread that costs the roads ahead."""

import sys
from types import SimpleNamespace

import numpy as np

from epiroute.transports.context import RoutingContext


class Costs:
    pass


def test_memory_can_be_limited_while_another_thread_adds_a_hierarchy():
    context = RoutingContext(*[None] * 5)
    hierarchy = SimpleNamespace(shortcut_weight=np.zeros(1))
    kept = [Costs()]
    context._hierarchies[kept[0]] = hierarchy

    def add_one(*_):
        """Another thread can have its turn before any line of Python."""
        if len(kept) < 50:
            kept.append(Costs())
            context._hierarchies[kept[-1]] = hierarchy
        return add_one

    tracer = sys.gettrace()
    sys.settrace(add_one)
    try:
        context.limit_memory()
    finally:
        sys.settrace(tracer)
    assert len(context._hierarchies) == len(kept) > 1
