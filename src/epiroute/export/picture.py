"""The whole plan in one picture."""

import datetime
import io
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import matplotlib.style
import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from epiroute.arrays import Floats
from epiroute.errors import counted
from epiroute.export import symbols
from epiroute.export.finishes import finishes
from epiroute.export.formats import Files
from epiroute.export.frame import Frame
from epiroute.export.ground import draw_roads, draw_scale_and_credit, draw_symbols, draw_zones, fineness
from epiroute.export.lettering import set_fonts
from epiroute.export.pdf.style import Type
from epiroute.export.under_way import stops_ahead
from epiroute.export.view import PlanView
from epiroute.plan import Leg
from epiroute.scenario.model.job import Job, Shape
from epiroute.scenario.model.premises import Position
from epiroute.text import Locale, use_locale
from epiroute.text.measures import road_distance
from epiroute.transports.reports.zone_coverage import day_number, zone_coverage
from epiroute.zones import Zone

# An A4 page on its side, in points.
_WIDTH = 842
_HEIGHT = 595
_MARGIN = 20
_MAP_WIDTH = 590
_MAP_HEIGHT = 510
_PANEL_X = _MAP_WIDTH + 2 * _MARGIN
_PANEL_WIDTH = _WIDTH - _PANEL_X - 4
_DPI = 200
_ROUTE_WIDTHS: dict[Shape, float] = {"visit": 0.9, "collection": 1.3, "delivery": 1.3, "haul": 2.0}
_ROOMY_LEGEND = 17  # More rows stand closer, to keep clear of the figures above them.
_ONE_COLUMN = 20
_ROOMY_JOBS = 3  # With more, each has fewer lines.
_LINE_PT = 11.5
_GAP_PT = 6


class _Line(NamedTuple):
    text: str
    weight: str = "normal"
    colour: str = "black"


def png_files(view: PlanView) -> Files:
    view.progress("Drawing the overview", 0, 0)
    content = io.BytesIO()
    english = Locale(units=view.scenario.settings.units)
    # The user's own matplotlibrc must not change the picture.
    with matplotlib.style.context("default"), use_locale(english):
        _figure(view).savefig(
            content, format="png", dpi=_DPI, metadata={"Title": view.stamp, "Software": "epiroute"}
        )
    yield "overview.png", content.getvalue()


def _figure(view: PlanView) -> Figure:
    figure = Figure((_WIDTH / 72, _HEIGHT / 72))
    page = figure.add_axes((0, 0, 1, 1), xlim=(0, _WIDTH), ylim=(0, _HEIGHT))
    page.set_axis_off()
    box = _MARGIN / _WIDTH, _MARGIN / _HEIGHT, _MAP_WIDTH / _WIDTH, _MAP_HEIGHT / _HEIGHT
    ground = figure.add_axes(box, xlim=(0, _MAP_WIDTH), ylim=(0, _MAP_HEIGHT), xticks=[], yticks=[])
    places = _places(view)
    routes = _route_lines(view)
    frame = _frame(view, routes)
    titles = {zone: f"{zone.capitalize()} zone" for zone in view.zone_shapes}
    legend: list[Artist] = [*draw_zones(ground, frame, view.zone_shapes, titles)]
    legend += _road_orders(ground, view, frame)
    draw_roads(ground, frame, view.road_tiles)
    legend += _routes(ground, view, routes, frame)
    marks = symbols.symbols_of(view.scenario)
    legend += draw_symbols(ground, frame, ((symbol, places[key]) for key, symbol in marks.items()))
    draw_scale_and_credit(ground, frame, view.network.credit)

    disease = view.scenario.settings.disease.replace("-", " ").capitalize()
    page.text(_MARGIN, _HEIGHT - 36, f"{disease}: transport plan", size=18, weight="bold")
    page.text(_MARGIN, _HEIGHT - 54, _subtitle(view), size=10)
    _panel(page, list(_figures(view)), legend[::-1])
    set_fonts(figure, "overview.png")
    return figure


def _panel(page: Axes, lines: list[_Line], handles: list[Artist]) -> None:
    """The figures shrink to fit above the legend. Jobs' words are users' text, and never a formula."""
    is_wide = len(handles) > _ONE_COLUMN
    style = Type(6.5 if is_wide else 8)
    legend = page.legend(
        handles,
        ["-"] * len(handles),  # Matplotlib would drop a label that starts with an underscore.
        loc=(_PANEL_X / _WIDTH, _MARGIN / _HEIGHT),
        frameon=False,
        fontsize=style.size,
        borderpad=0,
        labelspacing=0.55 if is_wide or len(handles) <= _ROOMY_LEGEND else 0.25,
        ncols=1 + is_wide,
        columnspacing=0.8,
        handlelength=1.4 if is_wide else 2,
    )
    room = _MAP_HEIGHT - 16 - legend.get_window_extent().height * 72 / page.figure.dpi
    for text, handle in zip(legend.get_texts(), handles, strict=True):
        text.set(
            text=style.cut(str(handle.get_label()), 84 if is_wide else _PANEL_WIDTH - 24), parse_math=False
        )
    scale = max(0.3, min(1, room / sum(_LINE_PT if line.text else _GAP_PT for line in lines)))
    top = _MARGIN + _MAP_HEIGHT - 8.0
    for line in lines:
        look: dict[str, Any] = {"size": 8.5 * scale, "weight": line.weight, "color": line.colour}
        shown = Type(8.5 * scale, line.weight == "bold").cut(line.text, _PANEL_WIDTH)
        page.text(_PANEL_X, top, shown, parse_math=False, **look)
        top -= scale * (_LINE_PT if line.text else _GAP_PT)


def _subtitle(view: PlanView) -> str:
    plan = view.plan
    if not plan.follows and plan.starts.time() == datetime.time():
        return view.stamp
    return f"{view.stamp}: number {plan.number}, from {plan.starts:%A %H:%M}"


def _places(view: PlanView) -> dict[str, list[Position]]:
    """Return the positions that get each symbol."""
    places: dict[str, list[Position]] = {key: [] for key in symbols.symbols_of(view.scenario)}
    visited = symbols.visited_farms(view.plan)
    for farm in view.scenario.farms:
        if farm.position:
            places[symbols.farm_symbol(farm, visited)].append(farm.position)
    places["infected"] += symbols.unregistered_cases(view.scenario)
    places["former"] += symbols.unregistered_former_cases(view.scenario)
    for site in view.scenario.sites:
        places[symbols.site_symbol(site.kind)].append(site.position)
    places["closure"] += [sign for closed in view.road_orders.not_over for sign in closed.signs]
    events = {
        (event.kind, event.lon, event.lat)
        for _, trip in view.plan.trips()
        for leg in trip.legs
        for event in leg.events
    }
    for kind, lon, lat in sorted(events):
        if kind in places:
            places[kind].append((lon, lat))
    return places


def _route_lines(view: PlanView) -> dict[Job, list[Floats]]:
    """Return each different leg once, for the jobs that have any."""
    legs: dict[Job, dict[str, Leg]] = {job: {} for job in view.jobs}
    for schedule, trip in view.plan.trips():
        legs[view.scenario.jobs[schedule.kind]].update((leg.geometry, leg) for leg in trip.legs)
    return {job: [leg.line() for leg in found.values()] for job, found in legs.items() if found}


def _frame(view: PlanView, routes: dict[Job, list[Floats]]) -> Frame:
    """Show all trips, and the zones as far as they touch the map. A far-off case must not shrink the rest."""
    covered = shapely.box(*view.network.bounds)
    parts = shapely.get_parts(list(view.zone_shapes.values()) or covered)
    zones = shapely.get_coordinates(parts[shapely.intersects(parts, covered)])
    corners = np.vstack([zones, *(line for lines in routes.values() for line in lines)])
    return Frame.fitted(
        corners if len(corners) else shapely.get_coordinates(covered), _MAP_WIDTH, _MAP_HEIGHT, 16
    )


def _road_orders(ground: Axes, view: PlanView, frame: Frame) -> Iterator[Line2D]:
    """A designated route is a band under the roads. A closed road lies over the routes."""
    orders = view.road_orders
    for label, shapes, colour, width, level in (
        ("Designated route", [each.shape for each in orders.designated], symbols.DESIGNATED_ROAD, 6, 1.5),
        ("Closed road", [each.shape for each in orders.not_over], symbols.CLOSED_ROAD, 2.4, 3.7),
    ):
        if lines := frame.cut_lines(shapes):
            drawn = width * fineness(frame) ** 0.6
            ground.add_collection(
                LineCollection(lines, linewidths=drawn, colors=colour, zorder=level, capstyle="round")
            )
            yield Line2D([], [], color=colour, lw=width, label=label)


def _routes(ground: Axes, view: PlanView, routes: dict[Job, list[Floats]], frame: Frame) -> Iterator[Line2D]:
    colours = symbols.job_colours(view.scenario)
    for job, lines in routes.items():
        width = _ROUTE_WIDTHS[job.shape]
        colour = colours[job.name]
        # Hauls are few, and matter most.
        drawn = width * fineness(frame) ** (0.4 if job.shape == "haul" else 1.2)
        ground.add_collection(LineCollection(frame.lines(lines), linewidths=drawn, colors=colour, zorder=3))
        yield Line2D([], [], color=colour, lw=width + 0.5, label=f"{job.labels.title}: routes")


def _figures(view: PlanView) -> Iterator[_Line]:
    scenario = view.scenario
    plan = view.plan
    zones = Counter(farm.zone.label for farm in scenario.farms if farm.position)
    yield _Line("Situation", "bold")
    yield _Line(counted(len(scenario.zones.centres), "infected place"))
    if former := sum(place.zone is Zone.FREE for place in scenario.infected_places):
        yield _Line(f"{counted(former, 'former case')}, zones lifted")
    yield _Line(counted(sum(farm.status == "suspected" for farm in scenario.farms), "suspected farm"))
    if contacts := sum(farm.is_contact for farm in scenario.farms):
        yield _Line(counted(contacts, "contact farm"))
    for zone in ("quarantine", "surveillance"):
        yield _Line(f"{counted(zones[zone], 'farm')} in the {zone} zone")
    finish_by_job = {finish.kind: finish for finish in finishes(scenario, plan)}
    is_roomy = len(view.jobs) <= _ROOMY_JOBS
    for job in view.jobs:
        trips = [trip for schedule, trip in plan.trips() if schedule.kind == job.name]
        if not (trips or is_roomy or job.inspects):
            continue
        farms = {stop.farm for trip in trips for stop in stops_ahead(trip, plan.now)}
        yield from (_Line(""), _Line(job.labels.title, "bold"))
        km = sum(trip.km for trip in trips)
        yield _Line(f"{counted(len(farms), 'farm')}, {counted(len(trips), 'trip')}, {road_distance(km, 0)}")
        if is_roomy:
            yield _Line(
                counted(sum(leg.disinfections for trip in trips for leg in trip.legs), "disinfection")
            )
        if finish := finish_by_job.get(job.name):
            ends = f"{'Planned part ends' if finish.unplanned else 'Work ends'} {finish.ends:%a %d %b %H:%M}"
            if finish.late:
                yield _Line(f"{ends}, {finish.late:,} LATE", "bold", symbols.SYMBOLS["infected"].fill)
            else:
                yield _Line(ends)
        if job.inspects:
            yield from _zone_lines(view)
    yield _Line("")
    if not is_roomy:
        yield _Line(
            counted(sum(leg.disinfections for _, trip in plan.trips() for leg in trip.legs), "disinfection")
        )
    if plan.follows:
        kept = sum(trip.change == "kept" for _, trip in plan.trips())
        yield _Line(f"{counted(kept, 'trip')} kept, {counted(len(plan.to_tell), 'driver')} to tell", "bold")
    if flagged := sum(bool(trip.flagged) for _, trip in plan.trips()):
        yield _Line(f"{counted(flagged, 'load')} flagged", "bold", symbols.SYMBOLS["infected"].fill)
    if failed := sum(entry.failed for entry in plan.left_out):
        yield _Line(
            f"{counted(failed, 'call')} could not be planned", "bold", symbols.SYMBOLS["infected"].fill
        )
    if unattended := sum(leg.unattended for _, trip in plan.trips() for leg in trip.legs):
        yield _Line(counted(unattended, "unattended crossing"), "bold", symbols.SYMBOLS["infected"].fill)


def _zone_lines(view: PlanView) -> Iterator[_Line]:
    for coverage in zone_coverage(view.scenario, view.plan):
        zone = f"{coverage.zone.capitalize()} zone"
        if not coverage.is_finished:
            yield _Line(f"{zone}: only {coverage.visited:,} of {coverage.farms:,}", "bold")
        elif coverage.last_day:
            yield _Line(f"{zone} done on day {day_number(view.plan, coverage.last_day)}")
        else:
            yield _Line(f"{zone} done already")
