"""A site's list of changes: whom to ring and what to say, and which sheets to swap."""

import re
from collections.abc import Iterator, Sequence

from epiroute.errors import counted, listed
from epiroute.export.sheets.caution import Caution, caution_block
from epiroute.export.sheets.flow import Block, Flow, heading, text_block
from epiroute.export.sheets.pen import BLACK, WHITE, Type
from epiroute.export.sheets.sheet import Sheet
from epiroute.export.sheets.table import STRONG, Cell, PdfTable
from epiroute.export.view import PlanView, SitePlan
from epiroute.plan import Tell

_MAX_IDS = 24
_MAX_LINES = 55  # Of one message, which is about a page.
_NEXT_TRIP = re.compile(r"(?<=\.) (?=(?:Trips?|New trips?|Take|Do not drive) )")
_URGENT = Type(7.5, bold=True, grey=WHITE)
_TELLS = [("", 44), ("Vehicle", 72), ("Say", 0), ("Told at, by", 54)]


def changes_sheet(view: PlanView, site_plan: SitePlan) -> tuple[Sheet, Sequence[Tell]]:
    """Return it, and the messages for which it has no room. Only urgent ones may take a second page."""
    table = PdfTable(_TELLS)
    tells = site_plan.to_tell
    flow = Flow()
    flow.add([text_block(_introduction(site_plan), Type(9)), *map(caution_block, site_notices(site_plan))])
    title = heading("Tell these drivers, in this order")
    rows = [_tell_row(table, view, tell) for tell in tells]
    room = flow.room - title.height - table.header.height
    count = len(rows)
    if sum(row.height for row in rows) > room:
        urgent = sum(tell.urgent for tell in tells)
        while count > urgent and sum(row.height for row in rows[:count]) > room - _rest(tells[count:]).height:
            count -= 1
    flow.add_table(title, table.header, rows[:count])
    if tells[count:]:
        flow.add([_rest(tells[count:])])
    elif (reasons := _withdrawal_blocks(site_plan)) and sum(each.height for each in reasons) <= flow.room:
        flow.add(reasons)
    date = f"{view.plan.starts:%a %Y-%m-%d %H:%M}"
    return Sheet("Changes", date, view.stamp, flow, []), tells[count:]


def site_notices(site_plan: SitePlan) -> Iterator[Caution]:
    """Say which loads must be held back, which sheets are void, and which are to be handed out."""
    if flagged := [f"trip {trip.id} ({trip.vehicle})" for trip in site_plan.all_trips if trip.flagged]:
        yield Caution("Load flagged", f"Do not unload {listed(flagged, _MAX_IDS)}. Ask the crisis centre.")
    if withdrawn := [each.trip for each in site_plan.withdrawn]:
        text = f"{listed(withdrawn, _MAX_IDS)}. Take back and destroy {_sheets(withdrawn)}."
        yield Caution("Called off", text)
    if changed := [trip.id for trip in site_plan.all_trips if trip.change not in ("kept", "new")]:
        text = f"{listed(changed, _MAX_IDS)}. Swap {_sheets(changed)} for the new version."
        yield Caution("Changed", text)
    if new := [trip.id for trip in site_plan.all_trips if trip.change == "new"]:
        yield Caution("New", f"{listed(new, _MAX_IDS)}. Hand out {_sheets(new)}.", grave=False)


def add_changes(flow: Flow, view: PlanView, site_plan: SitePlan, untold: Sequence[Tell]) -> None:
    """Add to the cover what the list of changes may have had no room for."""
    table = PdfTable(_TELLS)
    rows = [_tell_row(table, view, tell) for tell in untold]
    flow.add_table(heading("More drivers to tell, after those on the list of changes"), table.header, rows)
    if blocks := _withdrawal_blocks(site_plan):
        flow.add_table(blocks[0], blocks[1], blocks[2:])


def _introduction(site_plan: SitePlan) -> str:
    kept = sum(trip.change == "kept" for trip in site_plan.all_trips)
    text = f"{site_plan.job.labels.work}. What has changed for you since the plan before this one."
    return f"{text} {counted(kept, 'sheet stays', 'sheets stay')} valid." if kept else text


def _sheets(ids: Sequence[str]) -> str:
    return "this sheet" if len(ids) == 1 else f"these {len(ids):,} sheets"


def _tell_row(table: PdfTable, view: PlanView, tell: Tell) -> Block:
    cells = [
        Cell("URGENT", _URGENT, fill=BLACK) if tell.urgent else Cell(),
        Cell(tell.vehicle, STRONG, view.phone_of(tell.vehicle)),
        Cell(tell.message, break_before=_NEXT_TRIP),
        Cell(),
    ]
    return table.row(cells, least_height=24, most_lines=_MAX_LINES)


def _rest(tells: Sequence[Tell]) -> Block:
    text = (
        f"NOT ON THIS PAGE: {counted(len(tells), 'more driver')} to tell, none of them urgent: "
        f"{listed([tell.vehicle for tell in tells], _MAX_IDS)}. What to say to them stands under "
        '"All trips", at the front of the route sheets.'
    )
    return text_block(text, Type(9, bold=True), above=6)


def _withdrawal_blocks(site_plan: SitePlan) -> list[Block]:
    """Return a heading, a table's header and its rows, or nothing."""
    table = PdfTable([("Trip", 62), ("Vehicle", 84), ("Why", 0)])
    rows = [
        table.row([Cell(each.trip, STRONG), Cell(each.vehicle), Cell(each.message)])
        for each in site_plan.withdrawn
    ]
    return [heading("Trips that are called off"), table.header, *rows] if rows else []
