"""A pack's first page, for whoever hands out the sheets: the trips, and the farms that are in none."""

from collections.abc import Sequence

from epiroute.errors import counted, listed
from epiroute.export.halts import end_of
from epiroute.export.sheets.cautions import Caution, caution_block, forbidden_calls
from epiroute.export.sheets.flow import Flow, heading, text_block
from epiroute.export.sheets.pen import Type
from epiroute.export.sheets.sheet import Sheet, crew
from epiroute.export.sheets.table import STRONG, Cell, Table
from epiroute.export.view import PlanView, SiteWork
from epiroute.plan import LeftOut
from epiroute.transports.jobs import titled


def cover_sheet(view: PlanView, work: SiteWork, sheets: Sequence[Sheet]) -> Sheet:
    disease = view.scenario.settings.disease.replace("-", " ")
    farms = {stop.farm for trip in work.trips for stop in trip.stops}
    summary = (
        f"Outbreak of {disease}. {counted(len(work.trips), 'trip')} to {counted(len(farms), 'farm')}. "
        f"Each page bears the mark {view.fingerprint}. Destroy every sheet of an earlier plan."
    )
    failed = [entry for entry in work.left_out if entry.failed]
    ruled_out = [entry for entry in work.left_out if not entry.failed]
    flow = Flow()
    flow.add([text_block(summary, Type(9)), *map(caution_block, _cautions(failed, ruled_out))])
    _add_left_out(flow, view, "Farms that could not be planned", failed)
    _add_trips(flow, work, sheets)
    _add_left_out(flow, view, "Farms that the rules leave out", ruled_out)
    return Sheet("All trips", "", flow, [])


def _cautions(failed: Sequence[LeftOut], ruled_out: Sequence[LeftOut]) -> list[Caution]:
    cautions = list(forbidden_calls(ruled_out))
    if failed:
        farms = listed([entry.farm for entry in failed], most=20)
        cautions.append(Caution("Not planned", f"No trip could be made to {farms}. Call the crisis centre."))
    return cautions


def _add_trips(flow: Flow, work: SiteWork, sheets: Sequence[Sheet]) -> None:
    table = Table(
        [("Trip", 70), ("Date", 84), ("Hours", 66), ("By", 50), ("Farms", 0), ("km", 36), ("Take care", 90)]
    )
    rows = [
        table.row(
            [
                Cell(trip.id, STRONG),
                Cell(f"{trip.date:%a} {trip.date}"),
                Cell(f"{trip.start:%H:%M}–{end_of(trip):%H:%M}"),
                Cell(crew(work, trip)),
                Cell(listed([stop.farm for stop in trip.stops], most=24)),
                Cell(f"{trip.km:,.0f}"),
                Cell(", ".join(caution.title for caution in sheet.cautions if caution.grave), STRONG),
            ]
        )
        for trip, sheet in zip(work.trips, sheets, strict=True)
    ]
    flow.add_table(heading("Trips"), table.header, rows)


def _add_left_out(flow: Flow, view: PlanView, title: str, entries: Sequence[LeftOut]) -> None:
    table = Table([("Farm", 130), ("Reason", 84), ("Why", 0)])
    rows = [
        table.row(
            [
                Cell(titled(view.scenario.farm_by_id[entry.farm]), STRONG),
                Cell(entry.reason.replace("-", " ")),
                Cell(entry.message),
            ]
        )
        for entry in entries
    ]
    flow.add_table(heading(title), table.header, rows)
