"""What a map's timed rules come to for one vehicle, in the hours in which it works."""

import datetime
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from epiroute.network.graph.network import Network
from epiroute.network.graph.rules import Access, TimedRule
from epiroute.network.hours import Span, holds_all_day, in_force


class Ban(NamedTuple):
    """A record of the rules table, in one direction, allows at most `access`.

    If that is PUBLIC, the ban is in force for only some of the time. The road is then a last resort.
    """

    rules: int
    direction: int
    access: Access
    text: str


def bans_in(
    network: Network, vehicle_bit: int, measures: dict[str, float], date: datetime.date, spans: Sequence[Span]
) -> frozenset[Ban]:
    """A road is closed only if a ban holds for the whole of `date`."""
    is_south = network.is_south
    levels: dict[TimedRule, Access | None] = {}
    bans = []
    for rules, direction, rule in binding_rules(network, vehicle_bit, measures):
        if rule not in levels:
            levels[rule] = None
            if rule.access is Access.CLOSED and holds_all_day(rule, date, is_south=is_south):
                levels[rule] = Access.CLOSED
            elif any(in_force(rule, [span], is_south=is_south) for span in spans):
                levels[rule] = Access.PUBLIC if rule.access is Access.CLOSED else rule.access
        if (access := levels[rule]) is not None:
            bans.append(Ban(rules, direction, access, rule.text))
    return frozenset(bans)


def binding_rules(
    network: Network, vehicle_bit: int, measures: dict[str, float]
) -> Iterator[tuple[int, int, TimedRule]]:
    """Yield those that concern the vehicle, each with its record of the rules table and its direction."""
    for rules, (vehicles, direction, rule) in network.timed_rules:
        if vehicles & vehicle_bit and (not rule.limit or measures.get(rule.limit, 0) > rule.above):
            yield rules, direction, rule
