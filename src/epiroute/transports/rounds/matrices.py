"""One job's vehicles on the map: the matrices of each site's calls, and the legs of its trips."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from epiroute.arrays import Int64s, Ints
from epiroute.network.access import NOWHERE
from epiroute.plan import LeftOut, Leg
from epiroute.routing.hierarchy.matrix import LANES
from epiroute.routing.weights import NO_WAY, Weights, cost_of, duration_of
from epiroute.scenario import Farm, Site
from epiroute.solver.fleet.problem import NO_LEG
from epiroute.transports.navigator import Navigator
from epiroute.transports.outcome import Outcome, Roster
from epiroute.transports.reach import snap_roster
from epiroute.transports.rounds.fleet import Fleet


@dataclass(frozen=True)
class Tour:
    """The places of a trip in driving order, with the site's at both ends."""

    navigator: Navigator
    places: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class CallMatrix:
    """A site's calls, with the weight between each two. Stop 0 is the site, and stop k is farm k - 1.

    `navigators` go by the `roads` of the site's vehicles. `places` and `matrix` have a row for each of them.
    """

    site: Site
    farms: list[Farm]
    navigators: dict[int, Navigator]
    places: Ints
    matrix: Weights

    @classmethod
    def of(
        cls,
        site: Site,
        farms: list[Farm],
        navigators: dict[int, Navigator],
        places: Ints,
        *,
        alone: bool = False,
    ) -> "CallMatrix":
        matrices = [
            each.matrix(own, own, alone=alone) for each, own in zip(navigators.values(), places, strict=True)
        ]
        return cls(site, farms, navigators, places, np.stack(matrices))

    def only(self, farms: Iterable[Farm]) -> "CallMatrix":
        """Return the matrix with just these of its farms."""
        wanted = {(farm.id, farm.part) for farm in farms}
        stops = [0, *(stop for stop, farm in enumerate(self.farms, 1) if (farm.id, farm.part) in wanted)]
        if len(stops) == len(self.farms) + 1:
            return self
        matrix = self.matrix[np.ix_(range(len(self.matrix)), stops, stops)]
        return CallMatrix(self.site, self.farms_at(stops[1:]), self.navigators, self.places[:, stops], matrix)

    def farms_at(self, stops: Iterable[int]) -> list[Farm]:
        return [self.farms[stop - 1] for stop in stops]

    def tour(self, roads: int, stops: Sequence[int]) -> Tour:
        places = self.places[list(self.navigators).index(roads), [0, *stops, 0]]
        return Tour(self.navigators[roads], tuple(places.tolist()))


def costs_and_durations(weights: Weights) -> tuple[Int64s, Int64s]:
    """Return them as the solver takes them."""
    cost = cost_of(weights)
    duration = duration_of(weights)
    is_cut_off = weights >= NO_WAY
    cost[is_cut_off] = duration[is_cut_off] = NO_LEG
    return cost, duration


def call_matrices(fleet: Fleet, roster: Roster, outcome: Outcome) -> Iterator[CallMatrix]:
    """Yield each site's calls. Leave out the farms that none of its vehicles can reach."""
    context = fleet.context
    phase = f"{outcome.job.labels.title}: costing the roads"
    context.progress(phase, 0, 0)
    navigators: dict[int, Navigator] = {}
    place_of: dict[tuple[int, str], dict[str, int]] = {}  # By roads and site, then by id.
    failures: dict[str, LeftOut] = {}
    for roads, sites in fleet.sites_by_roads(roster).items():
        costs = fleet.costs[roads]
        context.weigh_ahead(costs)
        own = Outcome(outcome.job)
        max_snap_m = context.scenario.settings.max_snap_m
        places, all_calls = snap_roster(costs, max_snap_m, {site: roster[site] for site in sites}, own)
        navigators[roads] = Navigator.of(context, costs, places)
        if all_calls:
            navigators[roads].prepare()
        failures |= {entry.farm: entry for entry in own.left_out}
        for site, farms, own_places in all_calls:
            ids = [site.id, *(farm.id for farm in farms)]
            place_of[roads, site.id] = dict(zip(ids, own_places.tolist(), strict=True))

    def matrix_of(site: Site, *, alone: bool) -> CallMatrix | None:
        known = {group.roads: place_of.get((group.roads, site.id), {}) for group in fleet.groups(site)}
        reached = [farm for farm in roster[site] if any(farm.id in each for each in known.values())]
        if not reached:
            return None
        ids = [site.id, *(farm.id for farm in reached)]
        by_roads = np.array([[each.get(id, NOWHERE) for id in ids] for each in known.values()])
        return CallMatrix.of(
            site, reached, {roads: navigators[roads] for roads in known}, by_roads, alone=alone
        )

    # A large matrix keeps all cores busy. Small ones are made side by side, while the caller uses the first.
    small = [site for site, farms in roster.items() if len(farms) < LANES]
    made = context.threads.map(partial(matrix_of, alone=True), small)
    for done, (site, farms) in enumerate(roster.items()):
        context.progress(phase, done, len(roster))
        calls = next(made) if len(farms) < LANES else matrix_of(site, alone=False)
        reached_ids = {farm.id for farm in calls.farms} if calls else set()
        for farm in farms:
            if farm.id not in reached_ids:
                outcome.left_out.append(failures[farm.id].model_copy(update={"amount": farm.part}))
        if calls:
            yield calls


def draw_tours(tours: Iterable[Tour], phase: str) -> dict[Tour, list[Leg]]:
    """Return each tour's legs. A leg that several tours share is drawn once."""
    tours = list(tours)
    leg_of: dict[Navigator, dict[tuple[int, int], Leg]] = {}
    pairs_of: dict[Navigator, list[tuple[int, int]]] = defaultdict(list)
    for tour in tours:
        pairs_of[tour.navigator] += pairwise(tour.places)
    for navigator, all_pairs in pairs_of.items():
        pairs = list(dict.fromkeys(all_pairs))
        leg_of[navigator] = dict(zip(pairs, navigator.draw(pairs, phase), strict=True))
    return {tour: [leg_of[tour.navigator][pair] for pair in pairwise(tour.places)] for tour in tours}
