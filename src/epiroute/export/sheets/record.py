"""The stops, waits and breaks of a trip, with a box to sign for each visit and each cleaning."""

import datetime
from collections.abc import Sequence

from epiroute.export.pdf.style import BLACK, WHITE, Type
from epiroute.export.sheets.cell import NOTE, PLAIN, STRONG, Cell
from epiroute.export.sheets.flow import WIDTH, Block
from epiroute.export.sheets.pen import Pen
from epiroute.export.sheets.stops import load_cell, needs_cleaning, pauses_after, pauses_before, place_cell
from epiroute.export.sheets.table import PdfTable
from epiroute.export.sheets.terms import zone_name
from epiroute.export.sheets.trip_map import ZONE_GREYS
from epiroute.export.under_way import call_in_progress
from epiroute.export.view import PlanView, SitePlan
from epiroute.export.waypoints import Waypoint
from epiroute.plan import Stop, Trip
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.local_labels import local_labels
from epiroute.text import _, pgettext
from epiroute.text.dates import clock, day_and_month

_MARK_WIDTH = 24
_PLAIN_HEIGHT = 19
_SIGNING_HEIGHT = 27
_FADED = Type(8.5, grey=0.4)
_LATE = Type(8.5, bold=True, grey=WHITE)


def record_rows(
    view: PlanView, site_plan: SitePlan, trip: Trip, waypoints: Sequence[Waypoint]
) -> list[Block]:
    """Return the table's header, and then its rows."""
    job = site_plan.job
    has_amounts = job.shape == "collection" or trip.carried or any(stop.amount for stop in trip.stops)
    load = [(_load_title(job), 64.0 if job.unit == "L" else 88.0)] if has_amounts else []
    due = [(pgettext("sheet column", "Due"), 40.0)] if any(stop.due for stop in trip.stops) else []
    table = PdfTable(
        [
            ("", _MARK_WIDTH),
            (pgettext("sheet column", "Stop"), 0),
            (_("Zone"), _zone_width()),
            (pgettext("sheet column", "Arrive"), 36),
            (pgettext("sheet column", "Leave"), 36),
            *due,
            *load,
            # Translators: here the driver writes the time of day.
            (pgettext("sheet column", "Time"), 38),
            (_("Signature"), 60 if due and load else 84),
        ],
        least_rest=112,
    )
    rows = [table.header]
    for waypoint in waypoints:
        if waypoint.role == "unattended-crossing":
            continue
        stop = waypoint.stop
        cells = [
            Cell(waypoint=waypoint),
            place_cell(view, site_plan, trip, waypoint),
            _zone(waypoint),
            _clock(trip, waypoint.arrive),
            _clock(trip, waypoint.leave),
        ]
        if due:
            cells.append(_due(trip, stop))
        if load:
            cells.append(load_cell(job, trip, waypoint))
        if waypoint.behind:
            # Of a call that has begun, the cleaning and the break may be still to come.
            is_there = stop and stop is call_in_progress(trip)
            faded = [cell._replace(style=_FADED, note="", fill=WHITE) for cell in cells]
            state = Cell(_("You are here") if is_there else _("Behind you"), _FADED)
            rows.append(table.row([*(cells if is_there else faded), Cell(), state], _PLAIN_HEIGHT))
            if not is_there:
                continue
        else:
            rows += map(_pause_row, pauses_before(trip, waypoint))
            height = _SIGNING_HEIGHT if _is_signed(job, waypoint) else _PLAIN_HEIGHT
            rows.append(table.row([*cells, Cell(), Cell()], height))
        if stop is None:
            continue
        if job.shape == "visit" and needs_cleaning(view.farm_by_id[stop.farm]):
            cleaning = Cell(
                _("Clean and disinfect before you leave {farm}", farm=stop.farm),
                STRONG,
                _("Team, equipment and vehicle. The time of the visit includes this."),
            )
            rows.append(table.row([Cell(), cleaning, *[Cell()] * len(cells)], _SIGNING_HEIGHT))
        rows += map(_pause_row, pauses_after(trip, stop))
    if job.shape == "haul" and trip.stops and not trip.starts_at_farm:
        cleaning = Cell(_("Cleaned and disinfected"), STRONG, _("After unloading, and before the next farm."))
        rows.append(table.row([Cell(), cleaning, *[Cell()] * (5 + len(due) + len(load))], _SIGNING_HEIGHT))
    return [*rows, _who_drove(site_plan)]


def _is_signed(job: Job, waypoint: Waypoint) -> bool:
    if waypoint.role == "site":
        if job.shape == "delivery":
            return waypoint.leg < 0
        return waypoint.leg >= 0 and job.shape != "visit"
    return waypoint.role != "resumption"


def _pause_row(text: str) -> Block:
    return PdfTable([("", _MARK_WIDTH), ("", 0)]).row([Cell(), Cell(text, STRONG)])


def _who_drove(site_plan: SitePlan) -> Block:
    titles = [local_labels(site_plan.job).driver, _("Vehicle")]
    if site_plan.job.vehicle == "truck":
        # Translators: the number on the vehicle's plate.
        titles.append(_("Licence number"))
    width = WIDTH / len(titles)

    def draw(pen: Pen) -> None:
        for column, title in enumerate(titles):
            pen.box(column * width, -22, width, 22, edge_pt=0.5)
            pen.text(column * width + 3, -9, NOTE.cut(title, width - 6), NOTE)

    return Block(22, draw)


def _zone_width() -> float:
    return min(90, max(72, *(STRONG.width(zone_name(zone)) + 7 for zone in ZONE_GREYS)))


def _zone(waypoint: Waypoint) -> Cell:
    if waypoint.stop is None:
        return Cell()
    zone = waypoint.stop.zone
    return Cell(zone_name(zone), STRONG if zone == "quarantine" else PLAIN, fill=ZONE_GREYS[zone])


def _clock(trip: Trip, time: datetime.datetime | None) -> Cell:
    if time is None:
        return Cell()
    return Cell(clock(time), STRONG, "" if time.date() == trip.date else day_and_month(time))


def _due(trip: Trip, stop: Stop | None) -> Cell:
    if stop is None or stop.due is None:
        return Cell()
    if not stop.is_late:
        return _clock(trip, stop.due)
    day = "" if stop.due.date() == trip.date else f" {day_and_month(stop.due)}"
    # Translators: the call ends after {time}, when it was due. Room is tight.
    return Cell(_("LATE {time}", time=clock(stop.due) + day), _LATE, fill=BLACK)


def _load_title(job: Job) -> str:
    if job.shape == "visit":
        # Translators: heads the number of animals to treat.
        return pgettext("sheet column", "Work")
    if job.shape == "delivery":
        # Translators: heads the amounts to unload.
        return pgettext("sheet column", "Unload")
    # Translators: heads the amounts to take on board.
    return pgettext("sheet column", "Load")
