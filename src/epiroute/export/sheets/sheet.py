"""One trip's sheet, from top to bottom."""

from typing import NamedTuple

from epiroute.export.pdf.style import Type
from epiroute.export.sheets.briefing import (
    Guide,
    all_cautions,
    in_short,
    on_the_road,
    trip_directions,
    vehicle_lines,
)
from epiroute.export.sheets.caution import Caution
from epiroute.export.sheets.caution_block import caution_block
from epiroute.export.sheets.flow import Flow, columns_height, gap, text_block
from epiroute.export.sheets.qr_code import beside_qr_code
from epiroute.export.sheets.record import record_rows
from epiroute.export.sheets.trip_map import trip_map
from epiroute.export.sheets.way_blocks import way_blocks
from epiroute.export.versions import edition_of
from epiroute.export.view import PlanView, SitePlan
from epiroute.export.waypoints import waypoints_of
from epiroute.plan import Trip
from epiroute.text import Locale, _, current_locale, dates, measures

_MAP_HEIGHTS = 235, 500
_SLACK = 4


class Sheet(NamedTuple):
    """`title`, `date` and `stamp` head each page, and `footnote` ends it."""

    title: str
    date: str
    stamp: str
    flow: Flow
    cautions: list[Caution]
    footnote: str
    locale: Locale


def trip_sheet(view: PlanView, site_plan: SitePlan, trip: Trip, guide: Guide) -> Sheet:
    waypoints = waypoints_of(view, site_plan, trip)
    steps, ways = trip_directions(view, trip, waypoints, guide)
    cautions = all_cautions(view, site_plan, trip, waypoints)

    header, *rows = record_rows(view, site_plan, trip, waypoints)
    key = text_block(_how_to_read(), Type(7.5), above=7)
    way = [block for each in ways for block in way_blocks(each)]

    flow = Flow(view.scenario.settings.paper)
    vehicle = site_plan.vehicle_by_trip[trip.id]
    name, *size = vehicle_lines(site_plan.job, vehicle)
    head = [(name, Type(10, bold=True)), *((line, Type(9)) for line in (*size, in_short(site_plan, trip)))]
    if link := view.links.get(vehicle.id):
        flow.add([beside_qr_code(head, link)])
    else:
        flow.add([text_block(*line) for line in head])
    flow.add([*map(caution_block, cautions)])
    height_left = flow.room - sum(row.height for row in (header, *rows)) - _SLACK
    map_height = _map_height(height_left, key.height + columns_height(way))
    flow.add([trip_map(view, trip, waypoints, steps, on_the_road(view, site_plan, trip), map_height)])
    flow.add_table(gap(3), header, rows)
    flow.add_columns(key, way)
    edition = str(edition_of(view.plan, trip))
    validity = _(
        "This sheet is valid until you get another for this trip, or are told that the trip is called off."
    )
    return Sheet(
        _("Trip {trip}", trip=trip.id),
        dates.day(trip.date),
        edition,
        flow,
        cautions,
        validity,
        current_locale(),
    )


def _how_to_read() -> str:
    order = _("Drive only this way. If a road is closed, call the crisis centre.")
    if measures.is_imperial():
        return f"{order} " + _("Left: miles since the last stop. Right: how far to follow the road.")
    return f"{order} " + _("Left: km since the last stop. Right: how far to follow the road.")


def _map_height(room: float, directions_height: float) -> float:
    """The map gives way so that a trip fits one page. Where it cannot, the map fills the first."""
    least, most = _MAP_HEIGHTS
    return min(most, next((each for each in (room - directions_height, room) if each >= least), 1.3 * least))
