"""Which roads the closures and the corridors were taken to mean, for `epiroute check`."""

from collections.abc import Iterator

from epiroute.errors import counted, listed
from epiroute.network.graph.network import Network
from epiroute.network.marking import check_road_orders, closed_stretches, corridor_roads, road_names
from epiroute.scenario import Scenario

_MAX_LISTED = 30
_AT_ONE_PLACE_M = 5


def road_orders_report(scenario: Scenario, network: Network) -> Iterator[list[str]]:
    """Yield a section for each that the scenario has. Raises `InputError` for one that means no road."""
    check_road_orders(network, scenario)
    if scenario.closures:
        yield list(_closures(scenario, network))
    if scenario.corridors:
        km = network.length_m[corridor_roads(network, scenario.corridors)].sum() / 1000
        names = list(dict.fromkeys(corridor.name for corridor in scenario.corridors))
        yield [f"Designated routes: {km:,.1f} km of road", f"{listed(names, _MAX_LISTED)}."]


def _closures(scenario: Scenario, network: Network) -> Iterator[str]:
    closed = closed_stretches(network, scenario.closures)
    yield f"Closed roads: {counted(len(scenario.closures), 'closure')}"
    for number, closure in enumerate(scenario.closures[:_MAX_LISTED]):
        own = closed.take(closed.owner == number)
        length_m = (own.end - own.start).sum()
        names = road_names(network, own)
        what = (
            f"one place on {names}" if length_m < _AT_ONE_PLACE_M else f"{length_m / 1000:,.2f} km of {names}"
        )
        is_over = closure.until and closure.until.isoformat() <= f"{scenario.settings.date}T00:00:00"
        yield f"{closure.name}: {what}, {closure.terms}.{' That is over.' if is_over else ''}"
    if len(scenario.closures) > _MAX_LISTED:
        yield f"And {len(scenario.closures) - _MAX_LISTED:,} more."
