"""Which roads are closed to a vehicle, or should be avoided by it."""

import datetime
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epiroute.arrays import Mask, UInt8s
from epiroute.network.access import Profile, VehicleAccess, access_for
from epiroute.network.bans import binding_rules
from epiroute.network.graph.network import Network
from epiroute.network.graph.roads import NO_BARRIER
from epiroute.network.graph.rules import Access, TimedRule
from epiroute.network.marking import Marked, closed_stretches, corridor_roads
from epiroute.network.prepare import load_network
from epiroute.scenario.model.scenario import Scenario


@dataclass(frozen=True, eq=False)
class VehicleRoads:
    """What the map and the scenario say to one kind and size of vehicle, in a plan for `date`.

    Masks go by record of the map's table of rules, and by direction.
    """

    scenario: Scenario
    network: Network
    profile: Profile
    date: datetime.date

    @classmethod
    def of(cls, scenario: Scenario, profile: Profile, date: datetime.date) -> "VehicleRoads":
        return cls(scenario, load_network(scenario.roads), profile, date)

    @cached_property
    def is_barred(self) -> Mask:
        table = self.network.roads.rules_table
        is_barred = table[self.profile.name] == Access.CLOSED
        for name, measure in self.profile.measures:
            is_barred |= measure > table[name]["to_enter"]
        return np.asarray(is_barred)

    @cached_property
    def is_unfit(self) -> Mask:
        hazard = self.network.roads.rules_table[f"{self.profile.name}_hazard"]
        return np.repeat(hazard[:, None] > 0, 2, axis=1)

    @cached_property
    def bans(self) -> dict[tuple[int, int], list[TimedRule]]:
        """The timed rules that close a record in a direction."""
        bans = defaultdict(list)
        measures = dict(self.profile.measures)
        for rules, direction, rule in binding_rules(self.network, self.profile.bit, measures):
            if rule.access is Access.CLOSED:
                bans[rules, direction].append(rule)
        return dict(bans)

    @cached_property
    def has_ban(self) -> Mask:
        has_ban = np.zeros_like(self.is_barred)
        for record in self.bans:
            has_ban[record] = True
        return has_ban

    @cached_property
    def is_ever_banned(self) -> Mask:
        """By road, whether it or a barrier at its end has a timed ban."""
        roads = self.network.roads
        has_ban = self.has_ban[:, 0] | self.has_ban[:, 1]
        is_barred = (roads.barrier != NO_BARRIER) & has_ban[roads.barrier]
        return np.asarray(
            has_ban[roads.rules] | is_barred[roads.directed_edge_start].reshape(-1, 2).any(axis=1)
        )

    @cached_property
    def closed(self) -> Marked:
        """The stretches that are closed to it at some time."""
        closures = self.scenario.closures
        binds = np.array([self.profile.is_truck or not each.trucks_only for each in closures], np.bool_)
        stretches = closed_stretches(self.network, closures)
        return stretches.take(binds[stretches.owner])

    def has_closure(self, now: datetime.datetime) -> Mask:
        """By road, whether any part of it is closed at some time from `now` on."""
        now = max(now, datetime.datetime.combine(self.date, datetime.time()))
        holds = [each.holds_within(now, datetime.datetime.max) for each in self.scenario.closures]
        has_closure = np.zeros(len(self.network.length_m), np.bool_)
        has_closure[self.closed.road[np.array(holds, np.bool_)[self.closed.owner]]] = True
        return has_closure

    @cached_property
    def is_off_corridor(self) -> Mask | None:
        """By road. None if no corridor binds it."""
        if not (self.profile.is_truck and self.scenario.corridors):
            return None
        return ~corridor_roads(self.network, self.scenario.corridors)

    @cached_property
    def access(self) -> VehicleAccess:
        """With the bans that hold for all of the plan's date."""
        return access_for(self.network, self.profile.during(self.network, self.date, []))

    @cached_property
    def rank(self) -> UInt8s:
        """By directed edge, how much there is to object to. A line has the benefit of the doubt."""
        by_rules = 16 * self.is_barred + 4 * self.has_ban + 2 * self.is_unfit
        rank = self.network.roads.by_directed_edge(by_rules.astype(np.uint8)).reshape(-1, 2)
        rank[self.closed.road] |= 8
        if self.is_off_corridor is not None:
            rank[self.is_off_corridor] |= 1
        return rank.ravel()
