"""Invented outbreaks: the demo, on a map of its own, and drills on any map."""

from epiroute.exercises.demo import write_demo
from epiroute.exercises.drill import write_drill

__all__ = ["write_demo", "write_drill"]
