"""Draws routes on a scenario's map, with the paper's symbols."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from epiroute.arrays import Floats
from epiroute.export import symbols
from epiroute.network.prepare import load_network
from epiroute.plan import Leg
from epiroute.scenario import Scenario
from epiroute.zones import Zone

_DEGREE_KM = 111.2
_MARGIN_KM = 1.5
_WIDTH_INCHES = 11


class Route(NamedTuple):
    label: str
    colour: str
    legs: Sequence[Leg]


def draw(
    scenario: Scenario, panels: dict[str, Sequence[Route]], *, stations: bool = False, close_up: bool = False
) -> Figure:
    """Return one map for each title, all of the same ground. A `close_up` ends where the routes meet."""
    every_route = [route for routes in panels.values() for route in routes]
    lines = [{tuple(point) for leg in route.legs for point in leg.line()} for route in every_route]
    driven = set.union(*lines)
    shown = (close_up and driven - set.intersection(*lines)) or driven
    points = np.array([every_route[0].legs[0].line()[0], *shown])
    degree_km = _DEGREE_KM * np.array([np.cos(np.radians(points[:, 1].mean())), 1])
    low = points.min(axis=0)
    high = points.max(axis=0)
    size_km = (high - low) * degree_km + 2 * _MARGIN_KM
    size_km = np.maximum(size_km, size_km[::-1] * (1.8 / len(panels), 0.4))
    box = (low + high) / 2 + np.outer((-0.5, 0.5), size_km / degree_km)
    height = _WIDTH_INCHES / len(panels) * size_km[1] / size_km[0] + 1.1
    figure = Figure((_WIDTH_INCHES, height), layout="constrained")
    legend = {}
    for axes, (title, routes) in zip(
        figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True
    ):
        axes.set(title=title, xlim=box[:, 0], ylim=box[:, 1], xticks=[], yticks=[])
        axes.set_aspect(degree_km[1] / degree_km[0])
        _ground(axes, scenario, box)
        # Earlier routes are wider, so that they still show where a later one runs over them.
        for route, width in zip(routes, np.linspace(1 + 1.3 * len(routes), 2, len(routes)), strict=True):
            line = np.vstack([leg.line() for leg in route.legs])
            axes.plot(*line.T, color=route.colour, linewidth=width, label=route.label)
        _marks(axes, scenario, [leg for route in routes for leg in route.legs], box, stations)
        _scale(axes, size_km[0])
        legend |= {label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    figure.legend(legend.values(), legend, loc="outside lower center", ncols=5, frameon=False, fontsize=9)
    return figure


def _ground(axes: Axes, scenario: Scenario, box: Floats) -> None:
    for zone in (Zone.SURVEILLANCE, Zone.QUARANTINE):
        for polygon in shapely.get_parts(shapely.normalize(scenario.zones.outline(zone))):
            rings = [Path(shapely.get_coordinates(ring)) for ring in shapely.get_rings(polygon)]
            fill = symbols.ZONE_FILLS[zone.label]
            axes.add_patch(PathPatch(Path.make_compound_path(*rings), facecolor=fill, linewidth=0, zorder=0))
    network = load_network(scenario.roads)
    roads = network.tree.lines_in(box)[1]
    is_main = network.is_main[roads]
    colours = np.where(is_main, symbols.MAIN_ROAD, symbols.MINOR_ROAD).tolist()
    shapes = [network.lines.lon_lat_of(road) for road in roads]
    axes.add_collection(
        LineCollection(shapes, colors=colours, linewidths=np.where(is_main, 1.6, 0.5), zorder=1)
    )
    axes.text(0.99, 0.01, network.credit, transform=axes.transAxes, ha="right", va="bottom", fontsize=7)


def _marks(axes: Axes, scenario: Scenario, legs: list[Leg], box: Floats, stations: bool) -> None:
    ends = {place for leg in legs for place in (leg.origin, leg.destination)}
    marks = [
        (symbols.farm_symbol(farm, ends), farm.position)
        for farm in scenario.farms
        if farm.position and scenario.susceptible(farm)
    ]
    marks += [
        (s.kind, s.position) for s in scenario.sites if s.id in ends or (stations and s.kind == "station")
    ]
    marks += [(event.kind, (event.lon, event.lat)) for leg in legs for event in leg.events]
    if passed := [scenario.farm_by_id[farm].position for leg in legs for farm in leg.farms_passed or ()]:
        ring = {"facecolors": "none", "edgecolors": "#d7000f", "zorder": 3}
        axes.scatter(*np.transpose(passed), 170, label="Farm passed", **ring)
    for key, symbol in symbols.SYMBOLS.items():
        places = [at for kind, at in marks if kind == key and (box[0] < at).all() and (at < box[1]).all()]
        if places:
            style = {"c": symbol.fill, "edgecolors": symbol.edge, "linewidths": 0.5, "zorder": 3}
            outline = symbols.OUTLINES[symbol.shape]
            axes.scatter(
                *np.transpose(places), (11 * symbol.size) ** 2, marker=outline, label=symbol.label, **style
            )


def _scale(axes: Axes, width_km: float) -> None:
    km = MaxNLocator(8, steps=[1, 2, 5]).tick_values(0, width_km)[1]
    axes.plot(
        [0.02, 0.02 + km / width_km], [0.02, 0.02], color="black", linewidth=2, transform=axes.transAxes
    )
    axes.text(0.02, 0.03, f"{km:g} km", transform=axes.transAxes, va="bottom", fontsize=8)
