"""A pack's first page, for whoever hands out the sheets: the trips, and the farms that are in none."""

from collections.abc import Iterator, Sequence

from epiroute.export.left_out import reason_titles
from epiroute.export.pdf.style import Type
from epiroute.export.sheets.briefing import all_cautions
from epiroute.export.sheets.caution import Caution, forbidden_calls
from epiroute.export.sheets.caution_block import caution_block
from epiroute.export.sheets.cautions import enters_quarantine, no_other_calls
from epiroute.export.sheets.cell import STRONG, Cell
from epiroute.export.sheets.changes import add_changes, site_notices
from epiroute.export.sheets.flow import WIDTH, Flow, gap, heading, text_block
from epiroute.export.sheets.sheet import Sheet
from epiroute.export.sheets.table import PdfTable
from epiroute.export.sheets.terms import disease_name
from epiroute.export.times import end_of, time_span
from epiroute.export.under_way import stops_ahead
from epiroute.export.versions import edition_of
from epiroute.export.view import PlanView, SitePlan
from epiroute.export.waypoints import waypoints_of
from epiroute.plan import LeftOut, Plan, Tell, Trip
from epiroute.scenario.model.digests import digest
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.local_labels import local_labels
from epiroute.scenario.model.vehicle import Vehicle
from epiroute.text import _, current_locale, dates, measures, ngettext, pgettext
from epiroute.text.measures import listing
from epiroute.transports.outcome import titled

_FARMS_A_ROW = 3
_CODE_LENGTH = 8
_MAX_LINES = 52  # Two for each farm that is named, within one page.


def cover_sheet(
    view: PlanView, site_plan: SitePlan, sheets: Sequence[Sheet], untold: Sequence[Tell]
) -> Sheet:
    """`untold` are the messages for which the list of changes has no room."""
    flow = Flow(view.scenario.settings.paper)
    flow.add([text_block(local_labels(site_plan.job).work, Type(11, bold=True))])
    summary = " ".join(_summary(view, site_plan))
    flow.add([text_block(summary, Type(9)), *map(caution_block, _cautions(view.plan, site_plan))])
    add_changes(flow, view, site_plan, untold)
    _add_left_out(flow, view, site_plan, [entry for entry in site_plan.left_out if entry.failed])
    _add_trips(flow, view, site_plan, sheets)
    _add_left_out(flow, view, site_plan, [entry for entry in site_plan.left_out if not entry.failed])
    _add_handovers(flow, view, site_plan)
    return Sheet(_("All trips"), "", _stamp(view.plan, site_plan), flow, [], "", current_locale())


def _stamp(plan: Plan, site_plan: SitePlan) -> str:
    """It does not name the plan, so that a pack with the same work stays as it is."""
    editions = [edition_of(plan, trip) for trip in site_plan.all_trips]
    left_out = (f"{entry.farm} {entry.reason}" for entry in site_plan.left_out)
    code = digest([*map(repr, editions), *left_out])[:_CODE_LENGTH]
    if not editions:
        # Translators: a pack is all the route sheets of one site.
        return _("Pack {code}", code=code)
    issued = max(edition.issued for edition in editions)
    return _(
        "Pack {code}, newest sheet of {date} {time}",
        code=code,
        date=dates.calendar_date(issued),
        time=dates.clock(issued),
    )


def _summary(view: PlanView, site_plan: SitePlan) -> Iterator[str]:
    job = site_plan.job
    plan = view.plan
    trips = site_plan.trips
    farms = {stop.farm for trip in trips for stop in stops_ahead(trip, plan.now)}
    figures = [
        ngettext("{count} trip", "{count} trips", len(trips)),
        ngettext("{count} farm to call at", "{count} farms to call at", len(farms)),
    ]
    if amount := sum(map(_amount, trips)):
        figures.append(_("{amount} in all", amount=measures.amount(amount, job.unit)))
    yield _("Outbreak: {disease}.", disease=disease_name(view.scenario.settings.disease))
    yield f"{', '.join(figures)}."
    ends = [stop.leave or stop.arrive for trip in trips for stop in trip.stops]
    if ends and job.shape == "visit" and not job.inspects:
        end = max(ends)
        yield _("The last call ends on {day} {time}.", day=dates.day(end, short=True), time=dates.clock(end))
    if plan.follows:
        yield _(
            "This plan continues an earlier one from {weekday} {time}.",
            weekday=dates.weekday(plan.starts),
            time=dates.clock(plan.starts),
        )
        if kept := sum(trip.change == "kept" for trip in site_plan.all_trips):
            yield ngettext("{count} sheet stays valid.", "{count} sheets stay valid.", kept)
            yield _("A sheet need not be printed again if the driver has the version that is listed here.")
        else:
            yield _("No earlier sheet for this work stays valid.")
    else:  # Also for a site without changes, whose pack outlives the plan.
        yield _("A sheet is valid only with the version and code that are listed here. Use no other.")


def _amount(trip: Trip) -> float:
    return trip.carried or sum(stop.amount or 0 for stop in trip.stops)


def _cautions(plan: Plan, site_plan: SitePlan) -> Iterator[Caution]:
    if site_plan.later:
        yield _cut_short(site_plan.later)
    if plan.follows:
        yield from site_notices(site_plan)
    yield from forbidden_calls(site_plan.left_out)
    if failed := [entry.farm + _rest(site_plan.job, entry) for entry in site_plan.left_out if entry.failed]:
        text = _("No trip could be made to {farms}. Call the crisis centre.", farms=listing(failed))
        yield Caution(_("Not planned"), text)
    if handed := {handover.farm for handover in site_plan.handed_over}:
        text = ngettext(
            "Others visit {count} of your clients, listed below. Leave that one to them.",
            "Others visit {count} of your clients, listed below. Leave those to them.",
            len(handed),
        )
        yield Caution(_("Shared farms"), text)
    if site_plan.job.shape != "haul" and any(map(enters_quarantine, site_plan.trips)):
        yield no_other_calls()


def _cut_short(later: Sequence[Trip]) -> Caution:
    text = ngettext(
        "{count} later trip is not in this pack. Ask the crisis centre for its sheet before {day}.",
        "{count} later trips are not in this pack. Ask the crisis centre for their sheets before {day}.",
        len(later),
        day=dates.day(min(trip.date for trip in later)),
    )
    # Translators: the title of a warning on the cover of a pack that holds only the first days.
    return Caution(_("More trips follow"), text)


def _rest(job: Job, entry: LeftOut) -> str:
    if not entry.amount:
        return ""
    # Translators: follows a farm's name, where only a part of its order is left out.
    return " " + _("(for {amount} of its order)", amount=measures.amount(entry.amount, job.unit))


def _add_trips(flow: Flow, view: PlanView, site_plan: SitePlan, sheets: Sequence[Sheet]) -> None:
    has_cautions = any(caution.grave for sheet in sheets for caution in sheet.cautions)
    columns = [
        (_("Vehicle"), 66),
        (_("Trip"), 50),
        (pgettext("sheet column", "Sheet"), 66),
        (_("Date"), 82),
        # Translators: heads when a trip starts and ends.
        (pgettext("sheet column", "Hours"), 66),
        (_("Farms"), 0),
        (pgettext("unit", "mi") if measures.is_imperial() else pgettext("unit", "km"), 28),
        # Translators: heads the titles of a trip's warnings.
        (pgettext("sheet column", "Take care"), 80 if has_cautions else 48),
    ]
    by_vehicle = sorted(
        zip(site_plan.trips, sheets, strict=True), key=lambda pair: (pair[0].team, pair[0].start)
    )
    rows = [
        [
            _vehicle(site_plan.vehicle_by_trip[trip.id]),
            Cell(trip.id, STRONG),
            _sheet(view.plan, trip),
            _date(trip),
            Cell(time_span(trip, "–" if end_of(trip).date() == trip.date else "")),
            _farms(view, site_plan, trip),
            Cell(measures.road_number(trip.km, 0)),
            Cell(", ".join(_grave_titles(view, site_plan, trip, sheet)), STRONG),
        ]
        for trip, sheet in by_vehicle
    ]
    table = PdfTable(columns, rows, least_rest=85)
    blocks = [table.row(cells, most_lines=_MAX_LINES) for cells in rows]
    flow.add_table(heading(_("Trips, by vehicle")), table.header, blocks)


def _grave_titles(view: PlanView, site_plan: SitePlan, trip: Trip, sheet: Sheet) -> list[str]:
    cautions = sheet.cautions
    if sheet.locale != current_locale():
        cautions = all_cautions(view, site_plan, trip, waypoints_of(view, site_plan, trip))
    return [caution.title for caution in cautions if caution.grave]


def _sheet(plan: Plan, trip: Trip) -> Cell:
    edition = edition_of(plan, trip)
    version = _("version {version} ({code})", version=edition.version, code=edition.code)
    if not plan.follows:
        return Cell(version)
    if trip.change == "kept":
        return Cell(pgettext("sheet", "Stays valid"), note=version)
    changes = {
        "new": pgettext("sheet", "NEW"),
        "changed": pgettext("sheet", "CHANGED"),
        # Translators: the trip has the same calls, and takes other roads.
        "rerouted": pgettext("sheet", "REROUTED"),
        # Translators: the trip has another time or another vehicle.
        "moved": pgettext("sheet", "MOVED"),
    }
    return Cell(changes[trip.change or "new"], STRONG, version)


def _date(trip: Trip) -> Cell:
    return Cell(dates.day(trip.date, short=True), note=_("under way") if trip.state == "under-way" else "")


def _farms(view: PlanView, site_plan: SitePlan, trip: Trip) -> Cell:
    job = site_plan.job
    ahead = [
        f"{stop.farm} ({part.in_words(job)})" if (part := view.part_of(trip, stop)) else stop.farm
        for stop in stops_ahead(trip, view.plan.now)
    ]
    notes = []
    if behind := len(trip.stops) - len(ahead):
        # Translators: the number of farms that the vehicle has already called at.
        notes.append(ngettext("{count} behind it", "{count} behind it", behind))
    if amount := _amount(trip):
        notes.append(measures.amount(amount, job.unit))
    return Cell(listing(ahead, most=24) or pgettext("farms", "None left"), note=" · ".join(notes))


def _vehicle(vehicle: Vehicle) -> Cell:
    return Cell(vehicle.id, STRONG, vehicle.phone)


def _add_left_out(flow: Flow, view: PlanView, site_plan: SitePlan, entries: Sequence[LeftOut]) -> None:
    table = PdfTable([("", WIDTH / _FARMS_A_ROW)] * _FARMS_A_ROW)
    job = site_plan.job
    for reason, title in reason_titles(job).items():
        cells = [
            Cell(titled(view.scenario.farm_by_id[each.farm]) + _rest(job, each))
            for each in entries
            if each.reason == reason
        ]
        cells += [Cell()] * (-len(cells) % _FARMS_A_ROW)
        rows = [
            table.row(cells[first : first + _FARMS_A_ROW]) for first in range(0, len(cells), _FARMS_A_ROW)
        ]
        flow.add_table(gap(0), heading(title), rows)


def _add_handovers(flow: Flow, view: PlanView, site_plan: SitePlan) -> None:
    table = PdfTable([(_("Farm"), 0), (_("Visited by"), 210), (_("First visit"), 84)])
    scenario = view.scenario
    rows = [
        table.row(
            [
                Cell(titled(scenario.farm_by_id[farm])),
                Cell(titled(view.site_by_id[practice])),
                Cell(dates.day(date, short=True)),
            ]
        )
        for farm, practice, date in site_plan.handed_over
    ]
    flow.add_table(heading(_("Your clients that others visit")), table.header, rows)
