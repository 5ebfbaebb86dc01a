"""What one vehicle may drive, and which parts of the map that leaves connected."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from epiroute.arrays import Floats, Int32s, Ints, Mask, UInt8s
from epiroute.network.bans import Ban, bans_in
from epiroute.network.cache import NETWORK_VERSION, Bundle, cached_variant
from epiroute.network.graph.network import Network
from epiroute.network.graph.roads import NO_BARRIER
from epiroute.network.graph.rules import CARS, CLASSES, HAZARDS, TRUCKS, Access, of_class
from epiroute.network.hours import Span
from epiroute.network.road_rules import LIMITS
from epiroute.plan import HazardKind
from epiroute.scenario.model.job import VehicleKind
from epiroute.scenario.model.vehicle import USUAL_SIZE, Size

NOWHERE = -1
BAN_DETERRENCE = 5  # Against that of an unfit road or a tight turn.
_NEVER_SNAPPED = ("motorway", "ferry", *(name for name in CLASSES if name.endswith("_link")))
_FRAGMENT_M = 1000  # A component with less public road than this is a yard or a cut-off end, not a place.
_DISTRICT_M = 10_000
_MIN_CACHED_ARCS = 200_000  # On a smaller map, a vehicle's access is worked out in a moment.
_MAX_CACHED_VEHICLES = 8  # For each map. Each takes about a fourteenth of the room of the map itself.
# What goes into the cache. None of it may depend on more of the profile than `_access_signature` holds.
_CACHED = (
    "arc_access",
    "component",
    "core_m",
    "is_core",
    "is_core_arc",
    "is_restricted_road",
    "is_snappable",
    "road_component",
    "touches_core",
)


@dataclass(frozen=True)
class Profile:
    """A car or a truck, with its measures, by the name of the limit that each is held against.

    `bans` are the timed rules that it meets in its working hours, on one map.
    """

    is_truck: bool = False
    measures: tuple[tuple[str, float], ...] = ()
    bans: frozenset[Ban] = frozenset()

    @property
    def bit(self) -> int:
        """Its bit in the arrays that say whom a ban or a connector concerns."""
        return TRUCKS if self.is_truck else CARS

    @property
    def name(self) -> str:
        """That of its columns in the table of rules."""
        return "truck" if self.is_truck else "car"

    @classmethod
    def of(cls, kind: VehicleKind, size: Size) -> "Profile":
        """A measure that is not given is that of the usual car or truck."""
        size = size.filled_from(USUAL_SIZE[kind])
        measures = ((name, limit.measure(size)) for name, limit in LIMITS.items())
        return cls(kind == "truck", tuple((name, measure) for name, measure in measures if measure))

    def during(self, network: Network, date: datetime.date, spans: Sequence[Span]) -> "Profile":
        return replace(self, bans=bans_in(network, self.bit, dict(self.measures), date, spans))


# With no measures, each may use all that any vehicle of its kind may, at any time.
CAR = Profile()
SMALLEST_TRUCK = Profile(is_truck=True)


@dataclass(frozen=True, eq=False)
class VehicleAccess:
    """A network as one vehicle sees it.

    Within a *component* every place can be reached from every other. Its *core* is the largest part
    of it that public roads alone hold together. The rest serves only to get on or off the core.
    """

    network: Network
    profile: Profile

    @cached_property
    def _rules_access(self) -> UInt8s:
        table = self.network.roads.rules_table
        profile = self.profile
        access = table[profile.name].copy()
        for name, measure in profile.measures:
            access[(measure > table[name]["to_pass_through"]) & (access > 0)] = Access.RESTRICTED
            access[measure > table[name]["to_enter"]] = Access.CLOSED
        for rules, direction, most, _ in profile.bans:
            access[rules, direction] = min(access[rules, direction], most)
        return np.asarray(access)

    @cached_property
    def deterrence(self) -> UInt8s:
        """By record of the rules table and direction: how strongly it is a last resort, or else 0."""
        hazard = self.network.roads.rules_table[f"{self.profile.name}_hazard"]
        deterrence = np.repeat(hazard[:, None] > 0, 2, axis=1).astype(np.uint8)
        for rules, direction, most, _ in self.profile.bans:
            if most is Access.PUBLIC:
                deterrence[rules, direction] = BAN_DETERRENCE
        return deterrence

    @cached_property
    def edge_deterrence(self) -> UInt8s:
        return self.network.roads.by_directed_edge(self.deterrence)

    @cached_property
    def entry_deterrence(self) -> UInt8s:
        """By directed edge, with the barrier at its start."""
        roads = self.network.roads
        at_junction = self.deterrence[:, 0][roads.barrier] * (roads.barrier != NO_BARRIER)
        return np.asarray(np.maximum(self.edge_deterrence, at_junction[roads.directed_edge_start]))

    def hazards_of(self, rules: int, direction: int) -> Iterator[tuple[HazardKind, str]]:
        """Yield why a record of the rules table is a last resort, each with the map's own words for it."""
        if hazard := HAZARDS[self.network.roads.rules_table[f"{self.profile.name}_hazard"][rules]]:
            yield hazard, ""
        for ban in sorted(self.profile.bans):
            if ban[:3] == (rules, direction, Access.PUBLIC):
                yield "timed-ban", ban.text

    @property
    def signature(self) -> bytes:
        """The same for all sizes that this map does not tell apart."""
        return self._access_signature + self.deterrence.tobytes()

    @property
    def _access_signature(self) -> bytes:
        return bytes([self.profile.bit]) + self._rules_access.tobytes()

    def use_cache(self) -> None:
        """Take from the disk what needs a search of the whole map, or else work it out and store it."""

        def build() -> Bundle:
            fresh = VehicleAccess(self.network, self.profile)
            return Bundle({name: getattr(fresh, name) for name in _CACHED}, {})

        name = f"{self.network.digest}.access"
        bundle = cached_variant(name, self._access_signature, NETWORK_VERSION, build, _MAX_CACHED_VEHICLES)
        vars(self).update(bundle.arrays)

    @cached_property
    def directed_edge_access(self) -> UInt8s:
        """The `Access` of each directed edge, for a vehicle that is already on it."""
        return self.network.roads.by_directed_edge(self._rules_access)

    @cached_property
    def arc_access(self) -> UInt8s:
        """By arc, the least `Access` of its directed edge, the barrier where it starts, and its turn."""
        graph = self.network.graph
        barrier = self.network.roads.barrier
        passing = np.where(barrier == NO_BARRIER, Access.PUBLIC, self._rules_access.min(axis=1)[barrier])
        passing = passing.astype(np.uint8)[graph.junction]
        access = np.minimum(self.directed_edge_access[graph.directed_edge], passing[graph.tail])
        access[(self.network.connector_for & self.profile.bit > 0) & (access > 0)] = Access.PUBLIC
        access[graph.banned & self.profile.bit > 0] = Access.CLOSED
        return np.asarray(access)

    @property
    def is_public_arc(self) -> Mask:
        return np.asarray(self.arc_access == Access.PUBLIC)

    @cached_property
    def is_restricted_road(self) -> Mask:
        """By road, whether it is open, but public in neither direction."""
        network = self.network
        is_restricted = self.directed_edge_access.reshape(-1, 2).max(axis=1) == Access.RESTRICTED
        is_restricted[network.graph.directed_edge[network.connector_for & self.profile.bit > 0] >> 1] = False
        return np.asarray(is_restricted)

    @cached_property
    def component(self) -> Int32s:
        """By node."""
        return self.strong_components(self.arc_access > 0)

    @cached_property
    def _public_parts(self) -> tuple[Int32s, Floats]:
        """Each node's part, which public roads alone hold together, and each part's length of road."""
        graph = self.network.graph
        is_public = self.is_public_arc
        part = self.strong_components(is_public)
        inside = np.flatnonzero(is_public & (part[graph.tail] == part[graph.head]))
        part_of_road = np.full(len(self.network.length_m), len(part))
        part_of_road[graph.directed_edge[inside] >> 1] = part[graph.tail[inside]]
        part_m = np.bincount(part_of_road, self.network.length_m, len(part) + 1)[:-1]
        return part, np.asarray(part_m, np.float64)

    @cached_property
    def core_m(self) -> Floats:
        """By component, the length of its core."""
        part, part_m = self._public_parts
        longest_m = np.zeros(self.component.max(initial=0) + 1)
        np.maximum.at(longest_m, self.component, part_m[part])
        return longest_m

    @cached_property
    def is_core(self) -> Mask:
        """By node."""
        part, part_m = self._public_parts
        is_longest = (part_m[part] == self.core_m[self.component]) & (part_m[part] > 0)
        core_part = np.full(len(part), NOWHERE)
        np.maximum.at(core_part, self.component[is_longest], part[is_longest])  # One only, on a tie.
        return np.asarray(part == core_part[self.component])

    @cached_property
    def touches_core(self) -> Mask:
        """By node: whether it or another node of its junction is on the core."""
        junction = self.network.graph.junction
        is_on_core = np.zeros(len(self.network.roads.barrier), np.bool_)
        is_on_core[junction[self.is_core]] = True
        return np.asarray(is_on_core[junction])

    @cached_property
    def is_core_arc(self) -> Mask:
        graph = self.network.graph
        core = np.where(self.is_core, self.component, NOWHERE)
        start = core[graph.tail]
        return np.asarray(self.is_public_arc & (start != NOWHERE) & (start == core[graph.head]))

    @cached_property
    def road_component(self) -> Int32s:
        """By road, the component from which a point on it can be both reached and left, or NOWHERE."""
        graph = self.network.graph
        roads = self.network.roads
        leaves_to = np.full(len(roads.directed_edge_start), NOWHERE, np.int32)
        plain = slice(graph.first_out[len(roads.barrier)])
        leaves_to[graph.directed_edge[plain]] = self.component[graph.head[plain]]
        leaves_to[self.directed_edge_access == Access.CLOSED] = NOWHERE
        comes_from = self.component[graph.tail]
        # A vehicle may turn round at a stop, so it may leave by either directed edge.
        edge = graph.directed_edge
        returns = (comes_from == leaves_to[edge]) | (comes_from == leaves_to[edge ^ 1])
        arcs = np.flatnonzero(returns & (self.arc_access > 0))
        # A road between two components, as before a bollard, belongs to the larger.
        best_m = np.full(len(roads.rules), -1.0)
        np.maximum.at(best_m, graph.directed_edge[arcs] >> 1, self.core_m[comes_from[arcs]])
        arcs = arcs[self.core_m[comes_from[arcs]] == best_m[graph.directed_edge[arcs] >> 1]]
        component = np.full(len(roads.rules), NOWHERE, np.int32)
        component[graph.directed_edge[arcs] >> 1] = comes_from[arcs]
        return component

    @cached_property
    def is_snappable(self) -> Mask:
        """By road, whether a stop may snap to it."""
        roads = self.network.roads
        is_never_snapped = of_class(roads.rules_table, _NEVER_SNAPPED) | roads.rules_table["tunnel"]
        is_never_snapped |= roads.rules_table["car_hazard"] == HAZARDS.index("emergency-access")
        return np.asarray((self.road_component != NOWHERE) & ~is_never_snapped[roads.rules])

    def is_fragment(self, component: Ints) -> Mask:
        """Whether each component is a fragment: too small for a stop to snap to it by choice."""
        return np.asarray(self.core_m[component] < self._fragment_m)

    @cached_property
    def _fragment_m(self) -> float:
        return min(_FRAGMENT_M, float(self.core_m.max()))

    def find_connectors(self) -> Mask:
        """Return the restricted arcs that are the shortest connection between a core and a district off it.

        An island whose ferry is boarded by a service road is such a district. Off the core, its
        tracks would serve as short cuts.
        """
        graph = self.network.graph
        part, part_m = self._public_parts
        in_district = ~self.is_core & (part_m[part] >= _DISTRICT_M)
        on_way = np.zeros(len(graph.tail), np.bool_)
        if not in_district.any():
            return on_way
        usable = (self.arc_access > 0) & (self.component[graph.tail] == self.component[graph.head])
        # Restricted metres decide; the small constant keeps SciPy from dropping arcs of no length.
        length_m = self.network.length_m[graph.directed_edge >> 1]
        restricted_m = np.where(self.arc_access == Access.RESTRICTED, length_m, 0) + 1e-3
        matrix = self._matrix(usable, restricted_m)
        cores = np.flatnonzero(self.is_core)
        for directed, near, far in ((matrix, graph.tail, graph.head), (matrix.T, graph.head, graph.tail)):
            away_m, before, _ = dijkstra(directed, indices=cores, min_only=True, return_predecessors=True)
            is_on_way = np.zeros(graph.node_count, np.bool_)
            for district in np.unique(part[in_district]):
                nodes = np.flatnonzero(part == district)
                node = nodes[away_m[nodes].argmin()]
                while node >= 0:
                    is_on_way[node] = True
                    node = before[node]
            arcs = np.flatnonzero(usable & is_on_way[far] & (before[far] == near))
            # Of roads side by side, only the one that the search took.
            on_way[arcs[away_m[near[arcs]] + restricted_m[arcs] <= away_m[far[arcs]]]] = True
        on_way = np.isin(graph.directed_edge, graph.directed_edge[on_way])  # By whichever turn it is entered.
        return np.asarray(on_way & (self.arc_access == Access.RESTRICTED))

    def _matrix(self, arcs: Mask, weight: Floats) -> csr_array:
        graph = self.network.graph
        before = np.zeros(len(arcs) + 1, np.int32)
        before[1:] = arcs
        np.cumsum(before, out=before)
        shape = (graph.node_count, graph.node_count)
        return csr_array((weight[arcs], graph.head[arcs], before[graph.first_out]), shape=shape)

    def strong_components(self, arcs: Mask) -> Int32s:
        matrix = self._matrix(arcs, np.broadcast_to(1.0, len(arcs)))
        matrix.sum_duplicates()  # SciPy's search can loop for ever on parallel arcs.
        return np.asarray(connected_components(matrix, connection="strong")[1])


@lru_cache(maxsize=8)
def access_for(network: Network, profile: Profile) -> VehicleAccess:
    """Return the vehicle's access. It is kept between plans, since no outbreak changes it."""
    access = VehicleAccess(network, profile)
    if len(network.graph.tail) >= _MIN_CACHED_ARCS:
        access.use_cache()
    return access
