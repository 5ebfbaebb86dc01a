"""Matrices and legs between snapped places, on the context's threads."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from epiroute.arrays import Ints
from epiroute.network.access import NOWHERE
from epiroute.plan import Leg
from epiroute.routing.costs import Costs
from epiroute.routing.hierarchy.customize import Hierarchy
from epiroute.routing.legs import draw_legs
from epiroute.routing.places import Places
from epiroute.routing.router import Router
from epiroute.routing.weights import NO_WAY, Weights
from epiroute.transports.context import RoutingContext

_LEGS_AT_ONCE = 1500  # Enough to spread NumPy's overhead, few enough to keep memory low and progress moving.


@dataclass(frozen=True, eq=False)
class Navigator:
    """Finds the ways of one size of vehicle between some places."""

    context: RoutingContext
    router: Router

    @classmethod
    def of(cls, context: RoutingContext, costs: Costs, places: Places) -> "Navigator":
        return cls(context, Router(costs, places))

    @property
    def hierarchy(self) -> Hierarchy:
        return self.context.hierarchy(self.router.costs)

    def prepare(self) -> None:
        """Do on all cores what every search needs, so that searches can then run on any thread."""
        self.context.hierarchy(self.router.costs)
        self.router.approaches(self.context.threads)

    def matrix(self, origins: Ints, destinations: Ints, *, alone: bool = False) -> Weights:
        """A place that is NOWHERE has NO_WAY to and from all others. One `alone` takes no further thread."""
        has_origin = origins != NOWHERE
        has_destination = destinations != NOWHERE
        if has_origin.all() and has_destination.all():
            threads = None if alone else self.context.threads
            return self.router.matrix(self.hierarchy, origins, destinations, threads)
        matrix = np.full((len(origins), len(destinations)), NO_WAY)
        if has_origin.any() and has_destination.any():
            known = self.matrix(origins[has_origin], destinations[has_destination], alone=alone)
            matrix[np.ix_(has_origin, has_destination)] = known
        return matrix

    def draw(self, pairs: Sequence[tuple[int, int]], phase: str) -> list[Leg]:
        self.prepare()
        batches = [pairs[first : first + _LEGS_AT_ONCE] for first in range(0, len(pairs), _LEGS_AT_ONCE)]
        legs: list[Leg] = []
        for paths in self.context.threads.map(partial(self.router.paths, self.hierarchy), batches):
            self.context.progress(phase, len(legs), len(pairs))
            legs += draw_legs(self.router, paths)
        return legs
