"""Invented outbreaks: the demo, on a map of its own, and drills on any map."""

from epiroute.exercises.demo import write_demo

__all__ = ["write_demo"]
