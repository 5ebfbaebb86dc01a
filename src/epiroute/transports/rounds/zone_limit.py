"""Holds each trip to `farms_per_trip_in_zones`, by making some legs too long for any trip."""

from collections.abc import Sequence

import numpy as np

from epiroute.arrays import Int64s, Ints
from epiroute.routing.weights import ticks
from epiroute.scenario import Farm
from epiroute.scenario.model.job import Job
from epiroute.zones import Zone


def keep_apart_in_zones(job: Job, farms: Sequence[Farm], cost: Int64s, duration: Int64s) -> None:
    """Change the matrices, which are by profile, and have the site first.

    A trip's calls in the zones follow each other. So it is enough to put those farms in groups that are
    small enough, and to bar the legs from one group to another.
    """
    stops = np.array([stop for stop, farm in enumerate(farms, 1) if farm.risk is not Zone.FREE], np.int64)
    if job.farms_per_trip_in_zones is None or len(stops) <= job.farms_per_trip_in_zones:
        return
    group = _groups(cost.min(axis=0), stops, job.farms_per_trip_in_zones)
    is_barred = np.zeros(cost.shape[1:], np.bool_)
    is_barred[np.ix_(stops, stops)] = group[:, None] != group
    # Dearer than going back to the site, so that no search is drawn to it.
    by_site = cost[:, :, :1] + cost[:, :1, :] + 1
    np.maximum(cost, np.minimum(by_site, 2 * cost.max()), out=cost, where=is_barred)
    np.maximum(duration, ticks(job.trip_hours) + 1, out=duration, where=is_barred)


def _groups(cost: Int64s, stops: Ints, size: int) -> Ints:
    """The farthest farm that is left takes its nearest neighbours."""
    group = np.full(len(stops), -1)
    for first in np.argsort(-cost[0, stops], kind="stable").tolist():
        if group[first] < 0:
            group[first] = first
            left = np.flatnonzero(group < 0)
            group[left[np.argsort(cost[stops[first], stops[left]], kind="stable")[: size - 1]]] = first
    return group
