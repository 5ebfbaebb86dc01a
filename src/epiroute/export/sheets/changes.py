"""A site's list of changes: whom to ring and what to say, and which sheets to swap."""

from collections.abc import Iterator, Sequence

from epiroute.export.pdf.style import BLACK, WHITE, Type
from epiroute.export.sheets.caution import Caution
from epiroute.export.sheets.caution_block import caution_block
from epiroute.export.sheets.cell import STRONG, Cell
from epiroute.export.sheets.flow import Block, Flow, heading, text_block
from epiroute.export.sheets.sheet import Sheet
from epiroute.export.sheets.table import PdfTable
from epiroute.export.times import day_and_time
from epiroute.export.view import PlanView, SitePlan
from epiroute.plan import Tell
from epiroute.scenario.model.local_labels import local_labels
from epiroute.text import _, current_locale, ngettext, pgettext, use_locale
from epiroute.text.languages import language_name
from epiroute.text.measures import listing
from epiroute.text.wording import Wording, retold

_MAX_IDS = 24
_MAX_LINES = 55  # Of one message, which is about a page.
_URGENT = Type(7.5, bold=True, grey=WHITE)


def changes_sheet(view: PlanView, site_plan: SitePlan) -> tuple[Sheet, Sequence[Tell]]:
    """Return it, and the messages for which it has no room. Only urgent ones may take a second page."""
    table = _tells_table()
    tells = site_plan.to_tell
    flow = Flow(view.scenario.settings.paper)
    flow.add([text_block(_introduction(site_plan), Type(9)), *map(caution_block, site_notices(site_plan))])
    title = heading(_("Tell these drivers, in this order"))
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
    date = day_and_time(view.plan.starts)
    return Sheet(_("Changes"), date, view.stamp, flow, [], "", current_locale()), tells[count:]


def _tells_table() -> PdfTable:
    # Translators: heads what to say to a driver on the telephone.
    say = pgettext("sheet column", "Say")
    # Translators: heads a box in which to write when the driver was told, and by whom.
    told = pgettext("sheet column", "Told at, by")
    return PdfTable([("", 44), (_("Vehicle"), 72), (say, 0), (told, 54)], [[_urgent(), *[Cell()] * 3]])


def site_notices(site_plan: SitePlan) -> Iterator[Caution]:
    """Say which loads must be held back, which sheets are void, and which are to be handed out."""
    if flagged := [f"{trip.id} ({trip.vehicle})" for trip in site_plan.all_trips if trip.flagged]:
        text = ngettext(
            "Do not unload trip {trips}. Ask the crisis centre.",
            "Do not unload trips {trips}. Ask the crisis centre.",
            len(flagged),
            trips=listing(flagged, _MAX_IDS),
        )
        yield Caution(_("Load flagged"), text)
    if ids := [each.trip for each in site_plan.withdrawn]:
        text = ngettext(
            "Take back and destroy this sheet.", "Take back and destroy these {count} sheets.", len(ids)
        )
        yield Caution(pgettext("trips", "Called off"), f"{listing(ids, _MAX_IDS)}. {text}")
    if ids := [trip.id for trip in site_plan.all_trips if trip.change not in ("kept", "new")]:
        text = ngettext(
            "Swap this sheet for the new version.", "Swap these {count} sheets for the new version.", len(ids)
        )
        yield Caution(pgettext("trips", "Changed"), f"{listing(ids, _MAX_IDS)}. {text}")
    if ids := [trip.id for trip in site_plan.all_trips if trip.change == "new"]:
        text = ngettext("Hand out this sheet.", "Hand out these {count} sheets.", len(ids))
        yield Caution(pgettext("trips", "New"), f"{listing(ids, _MAX_IDS)}. {text}", grave=False)


def add_changes(flow: Flow, view: PlanView, site_plan: SitePlan, untold: Sequence[Tell]) -> None:
    """Add to the cover what the list of changes may have had no room for."""
    table = _tells_table()
    rows = [_tell_row(table, view, tell) for tell in untold]
    flow.add_table(heading(_("More drivers to tell, after those on the list of changes")), table.header, rows)
    if blocks := _withdrawal_blocks(site_plan):
        flow.add_table(blocks[0], blocks[1], blocks[2:])


def _introduction(site_plan: SitePlan) -> str:
    parts = [
        f"{local_labels(site_plan.job).work}.",
        _("What has changed for you since the plan before this one."),
    ]
    if kept := sum(trip.change == "kept" for trip in site_plan.all_trips):
        parts.append(ngettext("{count} sheet stays valid.", "{count} sheets stay valid.", kept))
    return " ".join(parts)


def _urgent() -> Cell:
    return Cell(_("URGENT"), _URGENT, fill=BLACK)


def _tell_row(table: PdfTable, view: PlanView, tell: Tell) -> Block:
    """Whoever rings reads it in the site's language, and under that in the driver's."""
    paragraphs = _paragraphs(tell.wording, tell.message)
    locale = view.scenario.locale_for(tell.site, tell.vehicle)
    with use_locale(locale):
        own = _paragraphs(tell.wording, tell.message)
    if own != paragraphs:
        paragraphs += [f"{language_name(locale.language)}:", *own]
    cells = [
        _urgent() if tell.urgent else Cell(),
        Cell(tell.vehicle, STRONG, view.phone_of(tell.vehicle)),
        Cell(paragraphs[0], more=tuple(paragraphs[1:])),
        Cell(),
    ]
    return table.row(cells, least_height=24, most_lines=_MAX_LINES)


def _paragraphs(wording: Wording | None, message: str) -> list[str]:
    """Each trip starts a line, if the wording tells them apart."""
    whole = retold(wording, message)
    match wording:
        case ["sentences", *parts]:
            paragraphs = [*filter(None, (retold(part, "") for part in parts))]
            if paragraphs and " ".join(paragraphs) == whole:
                return paragraphs
    return [whole]


def _rest(tells: Sequence[Tell]) -> Block:
    text = ngettext(
        "NOT ON THIS PAGE: {count} more driver to tell, not urgent: {vehicles}. What to say stands under "
        '"All trips", at the front of the route sheets.',
        "NOT ON THIS PAGE: {count} more drivers to tell, none of them urgent: {vehicles}. What to say to "
        'them stands under "All trips", at the front of the route sheets.',
        len(tells),
        vehicles=listing([tell.vehicle for tell in tells], _MAX_IDS),
    )
    return text_block(text, Type(9, bold=True), above=6)


def _withdrawal_blocks(site_plan: SitePlan) -> list[Block]:
    """Return a heading, a table's header and its rows, or nothing."""
    table = PdfTable([(_("Trip"), 62), (_("Vehicle"), 84), (_("Why"), 0)])
    rows = [
        table.row([Cell(each.trip, STRONG), Cell(each.vehicle), Cell(retold(each.wording, each.message))])
        for each in site_plan.withdrawn
    ]
    return [heading(_("Trips that are called off")), table.header, *rows] if rows else []
