"""The report's map: the zones, the cases, and each farm by how far its visit is."""

import io
from collections import defaultdict
from dataclasses import replace

import matplotlib.style
import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from epiroute.export.credits import local_credit
from epiroute.export.frame import Frame
from epiroute.export.ground import draw_roads, draw_scale_and_credit, draw_symbols, draw_zones
from epiroute.export.lettering import set_fonts
from epiroute.export.pdf.style import Type
from epiroute.export.road_tiles import RoadTiles
from epiroute.export.sheets.flow import WIDTH
from epiroute.export.sheets.terms import zone_title
from epiroute.export.symbols import SYMBOLS, Symbol, unregistered_cases, unregistered_former_cases
from epiroute.export.view import zone_shapes
from epiroute.network.graph.network import Network
from epiroute.scenario import Position, Scenario
from epiroute.text import N_
from epiroute.tracing.report.model import Report

MAP_HEIGHT = 270
_GROUND_WIDTH = WIDTH - 122
_DPI = 220
_LEGEND = Type(7)
_LEGEND_WIDTH = 98
# In drawing order. They differ by shape too, since a report is often printed in grey.
_SYMBOLS = {
    "other": SYMBOLS["other"],
    "not-chosen": Symbol(N_("Not chosen for a visit"), "dot", "#ffffff", 0.45, "#555555"),
    "visited": Symbol(N_("Visited"), "dot", "#14663a", 0.65),
    "planned": Symbol(N_("Visit planned"), "triangle", "#2f74b5", 0.8),
    "presumed": Symbol(N_("Visit only presumed"), "square", "#f0b429", 0.7, "#000000"),
    "unplanned": Symbol(N_("On nobody's sheet"), "saltire", "#000000", 0.75),
    "pending": Symbol(N_("Result pending"), "hexagon", "#00c2d1", 0.75, "#000000"),
} | {key: SYMBOLS[key] for key in ("former", "contact", "suspected", "culled", "infected")}


def report_map(scenario: Scenario, report: Report, network: Network) -> bytes:
    """Return it as a PNG, with its legend."""
    scenario = scenario.on(report.date)
    shapes = zone_shapes(scenario)
    places = _places(scenario, report)
    # A far-off case must not shrink the rest.
    covered = shapely.box(*network.bounds)
    watched = shapely.multipoints(np.reshape([*places["contact"], *places["suspected"]], (-1, 2)))
    parts = shapely.get_parts([*shapes.values(), watched] if shapes else covered)
    corners = shapely.get_coordinates(parts[shapely.intersects(parts, covered)])
    frame = Frame.fitted(
        corners if len(corners) else shapely.get_coordinates(covered), _GROUND_WIDTH, MAP_HEIGHT, 18
    )
    content = io.BytesIO()
    with matplotlib.style.context("default"):  # The user's own matplotlibrc must not change the picture.
        figure = Figure((WIDTH / 72, MAP_HEIGHT / 72))
        box = 0.001, 0.003, _GROUND_WIDTH / WIDTH, 0.995
        ground = figure.add_axes(box, xlim=(0, _GROUND_WIDTH), ylim=(0, MAP_HEIGHT), xticks=[], yticks=[])
        titles = {zone: zone_title(zone) for zone in shapes}
        legend: list[Artist] = [*draw_zones(ground, frame, shapes, titles)]
        draw_roads(ground, frame, RoadTiles(network))
        marks = ((replace(symbol, label=symbol.local_label), places[key]) for key, symbol in _SYMBOLS.items())
        legend += draw_symbols(ground, frame, marks)
        draw_scale_and_credit(ground, frame, local_credit(network))
        if legend:
            ground.legend(
                legend[::-1],
                ["\n".join(_LEGEND.wrap(str(each.get_label()), _LEGEND_WIDTH)) for each in legend[::-1]],
                loc="upper left",
                bbox_to_anchor=(1, 1),
                frameon=False,
                fontsize=_LEGEND.size,
                handlelength=1.4,
                labelspacing=0.9,
            )
        set_fonts(figure, f"report-{report.date}")
        figure.savefig(content, format="png", dpi=_DPI, metadata={"Software": "epiroute"})
    return content.getvalue()


def _places(scenario: Scenario, report: Report) -> dict[str, list[Position]]:
    """In the free zone, only a status sets a farm apart."""
    states = {
        id: "visited" if state in ("negative", "no-result") else state
        for zone in report.zones
        if zone.zone != "free"
        for state, ids in zone.farm_ids.items()
        for id in ids
    }
    places = defaultdict(list)
    for farm in scenario.farms:
        if farm.position:
            key = farm.status if farm.status in _SYMBOLS else states.get(farm.id, "other")
            places["former" if farm.zones_lifted else key].append(farm.position)
    places["infected"] += unregistered_cases(scenario)
    places["former"] += unregistered_former_cases(scenario)
    return places
