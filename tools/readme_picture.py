"""Draws the README's picture from the demo: the same tankers before and after its second case.

Run `epiroute demo demo`, and then `python tools/readme_picture.py demo`.
"""

import io
import math
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse
from PIL import Image

import epiroute
from epiroute.plan import Trip

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "replan.png"
KM_PER_DEGREE = 111.3
INK = "#17212b"
RED = "#c0182a"
BLUE = "#14538c"
GREEN = "#1b7a43"
BOX = {"boxstyle": "round,pad=0.35", "facecolor": "white", "edgecolor": "#8794a1"}


def read_roads(path: Path) -> list[list[tuple[float, float]]]:
    root = ElementTree.parse(path).getroot()
    nodes = {node.get("id"): (float(node.get("lon")), float(node.get("lat"))) for node in root.iter("node")}
    ways = [way for way in root.iter("way") if way.find("tag[@k='highway']") is not None]
    return [[nodes[each.get("ref")] for each in way.iter("nd")] for way in ways]


def line_of(trip: Trip) -> np.ndarray:
    return np.concatenate([leg.line() for leg in trip.legs])


def draw_outbreak(axes: Axes, scenario: epiroute.Scenario, roads: list, stretch: float) -> None:
    infected = [farm.position for farm in scenario.farms if farm.status == "infected"]
    settings = scenario.settings
    for km, colour in ((settings.surveillance_km, "#fdf3cd"), (settings.quarantine_km, "#f6c9c5")):
        height = 2 * km / KM_PER_DEGREE
        for position in infected:
            axes.add_patch(Ellipse(position, height * stretch, height, color=colour, zorder=0))
    axes.add_collection(LineCollection(roads, color="#b9c0c8", linewidth=0.7, zorder=1))
    axes.scatter(*np.transpose(infected), marker="*", s=230, color=RED, edgecolor="white", zorder=5)


def label(
    axes: Axes, text: str, position: tuple[float, float], corner: tuple[float, float], colour: str
) -> None:
    """`corner` is where the text starts, in shares of the map's width and height."""
    arrow = {"arrowstyle": "-", "color": INK, "linewidth": 0.8, "shrinkB": 7}
    style = {"color": colour, "fontsize": 11, "bbox": BOX, "va": "center", "zorder": 6}
    axes.annotate(text, position, corner, textcoords="axes fraction", arrowprops=arrow, **style)


def draw(demo: Path) -> Figure:
    scenarios = [epiroute.load_scenario(demo / name) for name in ("scenario.toml", "second-case.toml")]
    first, second = (epiroute.read_plan(demo / name / "plan.json") for name in ("plan", "replan"))
    site, stopped = next((schedule.site, trip) for schedule, trip in second.trips() if trip.flagged)
    planned = next(trip for _, trip in first.trips() if trip.id == stopped.id)
    added = next(trip for _, trip in second.trips() if trip.change == "new")
    places = {each.id: each.position for each in (*scenarios[0].farms, *scenarios[0].sites)}
    case = places[stopped.flagged[0]]
    next_farm = places[added.stops[0].farm]
    kept = sum(trip.change == "kept" for _, trip in second.trips())
    titles = (
        "The morning's plan for one milk tanker",
        f"At {second.now:%H:%M}, a new case: {len(second.to_tell)} drivers to ring, {kept} trips kept",
    )
    trips = ([(planned, BLUE)], [(stopped, BLUE), (added, GREEN)])

    points = np.concatenate([line_of(trip) for trip in (planned, stopped, added)])
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    stretch = 1 / math.cos(math.radians(middle[1]))
    half_height = 0.6 * max(np.ptp(points[:, 1]), np.ptp(points[:, 0]) / stretch / 1.5)
    half_size = np.array([half_height * stretch * 1.5, half_height])
    roads = read_roads(demo / "roads.osm")

    figure = Figure(figsize=(12, 4.65), dpi=110, layout="constrained")
    before, after = figure.subplots(1, 2)
    for axes, scenario, title, shown in zip((before, after), scenarios, titles, trips, strict=True):
        draw_outbreak(axes, scenario, roads, stretch)
        for width, (trip, colour) in zip((3.4, 1.8), shown, strict=False):
            axes.plot(*line_of(trip).T, color=colour, linewidth=width, zorder=2)
            stops = np.transpose([places[stop.farm] for stop in trip.stops])
            axes.scatter(*stops, s=45, color="white", edgecolor=colour, linewidth=2, zorder=3)
        axes.scatter(*places[site], marker="s", s=110, color=INK, edgecolor="white", zorder=4)
        low, high = middle - half_size, middle + half_size
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=stretch, xticks=[], yticks=[])
        axes.set_title(title, loc="left", fontsize=13, fontweight="bold", color=INK)
    figure.supxlabel(
        "Stars are infected farms. Red is the quarantine zone, and yellow the surveillance zone.", fontsize=11
    )
    label(before, "The dairy", places[site], (0.03, 0.08), INK)
    label(before, f"It loads here at {stopped.stops[-1].arrive:%H:%M}", case, (0.35, 0.2), BLUE)
    label(before, "Its next farm", next_farm, (0.1, 0.88), BLUE)
    label(after, "Infected: the tanker is\nsent back to be cleaned", case, (0.35, 0.2), RED)
    label(after, "A clean tanker\ncalls here", next_farm, (0.1, 0.86), GREEN)
    return figure


if __name__ == "__main__":
    drawn = io.BytesIO()
    draw(Path(sys.argv[1])).savefig(drawn)
    Image.open(drawn).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(PICTURE, optimize=True)
