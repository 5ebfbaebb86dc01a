"""A job is one kind of transport, held as a value. `presets` makes the three that every scenario has.

The planner, the checker, the writers and the desk all read a `Job`. Their code differs only by its shape.
"""

from epiroute.scenario.jobs.job import Job, Labels, Order, Shape, Style

__all__ = ["Job", "Labels", "Order", "Shape", "Style"]
