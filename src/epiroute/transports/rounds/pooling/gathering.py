"""Gathers the legs that pooling may use: between every farm and every site, and between neighbours."""

from dataclasses import dataclass

import numpy as np
import scipy

from epiroute.arrays import Int32s, Ints
from epiroute.geodesy import earth_centred
from epiroute.network.graph.lines import distinct
from epiroute.routing.weights import NO_WAY, Weights, cost_of, duration_of, ticks
from epiroute.scenario import Farm, Site
from epiroute.solver.precedence import precedence_of
from epiroute.transports.rounds.fleet import Fleet
from epiroute.transports.rounds.pooling.pool import NONE, RANKS, Pool
from epiroute.transports.zone_order import ZoneOrder

_NEIGHBOURS = 40
_FARMS_AT_ONCE = 2560
_NEIGHBOURHOODS_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Catchment:
    """All sites and all farms. The sites are the fleet's first places, and the farms the rest."""

    order: ZoneOrder
    fleet: Fleet
    sites: list[Site]
    farms: list[Farm]
    outward: Weights  # By farm and site.
    homeward: Weights

    @classmethod
    def of(cls, order: ZoneOrder, fleet: Fleet, sites: list[Site], farms: list[Farm]) -> "Catchment":
        labels = order.job.labels
        site_places = np.arange(len(sites))
        places = len(sites) + np.arange(len(farms))
        outward, homeward = np.empty((2, len(farms), len(sites)), np.int64)
        for done, rows in _in_batches(fleet, places, _FARMS_AT_ONCE):
            fleet.context.progress(
                f"{labels.title}: costing the ways to all {labels.sites}", done, len(farms)
            )
            outward[rows] = fleet.matrix(site_places, places[rows]).T
            homeward[rows] = fleet.matrix(places[rows], site_places)
        return cls(order, fleet, sites, farms, outward, homeward)

    def progress(self, phase: str, done: int, total: int) -> None:
        self.fleet.context.progress(f"{self.order.job.labels.title}: {phase}", done, total)

    def travel_ticks(self, rows: Ints) -> Weights:
        """Return the duration of a trip to each of these farms alone from each site, or NO_WAY."""
        outward = self.outward[rows]
        homeward = self.homeward[rows]
        return np.where(
            np.maximum(outward, homeward) < NO_WAY, duration_of(outward) + duration_of(homeward), NO_WAY
        )

    def pool(self, rows: Ints, visit_hours: float) -> Pool:
        """Return the pool of these farms, whose farm k is `farms[rows[k]]`."""
        job = self.order.job
        farms = [self.farms[row] for row in rows]
        number_of = {site.id: number for number, site in enumerate(self.sites)}
        own = np.array([number_of.get(job.site_of(farm.id), NONE) for farm in farms], np.int64)
        outward = self.outward[rows]
        homeward = self.homeward[rows]
        fits = self.travel_ticks(rows) + ticks(visit_hours) <= ticks(job.trip_hours)
        # Doubled, so that a farm's own site wins a tie and nothing else.
        cost = 2 * (cost_of(outward) + cost_of(homeward)) + (own[:, None] != np.arange(len(self.sites)))
        by_cost = np.argsort(np.where(fits, cost, NO_WAY), axis=1, kind="stable").astype(np.int32)
        by_cost[np.arange(len(self.sites)) >= fits.sum(axis=1)[:, None]] = NONE
        precedence = precedence_of(RANKS, across_trips=self.order.across == "schedule")
        return Pool(
            outward,
            homeward,
            by_cost,
            *self._neighbours(len(self.sites) + rows),
            rank=np.array([self.order.rank(farm) for farm in farms], np.int64),
            is_solo=np.array([farm.under_suspicion for farm in farms]),
            own_site=own,
            teams=np.array([min(site.teams, len(farms)) for site in self.sites], np.int64),
            visit_ticks=ticks(visit_hours),
            trip_ticks=ticks(job.trip_hours),
            stand_down_days=job.stand_down_days,
            may_follow=precedence.may_follow,
            conflicting_spans=precedence.conflicting_pairs,
        )

    def _neighbours(self, places: Ints) -> tuple[Int32s, Weights, Weights]:
        xyz = earth_centred(*self.fleet.router.places.lon_lat[places].T)
        count = min(_NEIGHBOURS, len(places) - 1)
        nearest = scipy.spatial.KDTree(xyz).query(xyz, range(1, count + 2))[1]
        # A farm is its own nearest, unless others stand at the very same point.
        itself_last = np.argsort(nearest == np.arange(len(places))[:, None], axis=1, kind="stable")
        neighbours = np.take_along_axis(nearest, itself_last[:, :count], axis=1)
        there, back = np.empty((2, *neighbours.shape), np.int64)
        for done, rows in _in_batches(self.fleet, places, _NEIGHBOURHOODS_AT_ONCE):
            self.progress("costing the ways between farms", done, len(places))
            involved = distinct(np.r_[rows, neighbours[rows].ravel()])
            matrix = self.fleet.matrix(places[involved], places[involved])
            own = np.searchsorted(involved, rows)[:, None]
            other = np.searchsorted(involved, neighbours[rows])
            there[rows] = matrix[own, other]
            back[rows] = matrix[other, own]
        return neighbours.astype(np.int32), there, back


def _in_batches(fleet: Fleet, places: Ints, size: int) -> list[tuple[int, Ints]]:
    """Return batches of rows whose places lie together, each with the number of rows before it."""
    in_order = np.argsort(fleet.router.places.snaps.road[places], kind="stable")
    return [(first, in_order[first : first + size]) for first in range(0, len(places), size)]
