"""Every word of the report, and what is summed up where there is no room for all."""

import datetime
from collections.abc import Iterator, Mapping, Sequence

from epiroute.errors import counted, listed
from epiroute.export.report.document import (
    Chart,
    Charts,
    Column,
    Document,
    Entry,
    Map,
    Paragraph,
    Part,
    Section,
    Series,
    Table,
    Tile,
    Tiles,
)
from epiroute.export.symbols import SYMBOLS
from epiroute.plan import ZoneName
from epiroute.scenario.lifting import BLOCKING
from epiroute.tracing.report.model import Lifting, Progress, Report

MAX_ROWS = 20
ZONE_TITLES: dict[ZoneName, str] = {
    "quarantine": "Quarantine zone",
    "surveillance": "Surveillance zone",
    "free": "Free zone",
}
MAP_LABELS = {key: symbol.label for key, symbol in SYMBOLS.items()} | {
    "not-chosen": "Not chosen for a visit",
    "visited": "Visited",
    "planned": "Visit planned",
    "presumed": "Visit only presumed",
    "pending": "Result pending",
    "unplanned": "On nobody's sheet",
}
_UNPLANNED = {
    "no-site": "with no vet named",
    "missed": "missed",
    "not-in-plan": "not in this plan",
    "not-due": "last visited perhaps before the zone began",
    "off-network": "too far from any road",
    "unreachable": "with no lawful way",
    "too-long": "too far for one trip",
    "no-station": "with no disinfection station within reach",
    "no-vehicle": "with no team available",
}
_DAY = datetime.timedelta(1)
_CURVE_DAYS = (14, 120)  # The fewest and the most.
_VISIT_DAYS = (7, 28)  # The same, before the report's date and after it.
_MAX_NAMED = 4
_MAX_ID = 40


def document_of(report: Report, most_rows: int = MAX_ROWS) -> Document:
    """`most_rows` bounds the table of lifting, and half of it that of the exposed vehicles."""
    opening: list[Part] = [
        Paragraph(_headline(report)),
        *_warnings(report),
        Tiles(list(_tiles(report))),
        Map("Map of the zones, the cases, and the farms by how far their visits are."),
    ]
    sections = [
        Section("", opening),
        Section("Progress of the vets' visits", list(_progress(report))),
        Section("", [Charts([_case_curve(report), _visits_chart(report)])]),
        Section("When each zone may be lifted", list(_lifting(report, most_rows))),
        Section("Teams in use", list(_teams(report))),
        Section("Exposed vehicles", list(_exposed(report, most_rows // 2))),
    ]
    return Document(_title(report), _as_of(report), sections, _footer(report))


def summary_lines(report: Report) -> Iterator[str]:
    """Yield what the command prints."""
    yield f"{_title(report)}, {_as_of(report)}"
    yield _headline(report)
    yield from (warning.text for warning in _warnings(report))
    for zone in report.zones:
        finish = _finish(zone, report)
        yield (
            f"{ZONE_TITLES[zone.zone]}: {zone.visited:,} of {counted(zone.farms, 'farm')} visited, "
            f"{zone.planned:,} planned, {zone.presumed:,} only presumed, {zone.unplanned:,} on nobody's "
            f"sheet. Finished: {finish.text}{f' ({finish.note})' if finish.note else ''}."
        )


def page_number(number: int, pages: int) -> str:
    return f"Page {number} of {pages}"


def _title(report: Report) -> str:
    return f"{report.disease.replace('-', ' ').capitalize()}: situation report"


def _as_of(report: Report) -> str:
    time = f", {report.now:%H:%M}" if report.now.time() != datetime.time() else ""
    return f"{report.date:%A} {report.date}{time}"


def _footer(report: Report) -> str:
    if plan := report.plan:
        return (
            f"Made by epiroute with plan {plan.number} ({plan.fingerprint}) of {plan.starts:%Y-%m-%d %H:%M}."
        )
    return "Made by epiroute with no plan."


def _day(date: datetime.date) -> str:
    return f"{date:%a} {date}"


def _short(id: str) -> str:
    return id if len(id) <= _MAX_ID else f"{id[: _MAX_ID - 1]}…"


def _named(ids: Sequence[str], most: int = _MAX_NAMED) -> str:
    return listed([_short(id) for id in ids], most)


def _headline(report: Report) -> str:
    if not report.cases:
        return "No case is confirmed."
    cases = report.cases
    text = f"{counted(len(cases), 'case')} so far"
    if wild := sum(case.wild for case in cases):
        text += f", {wild:,} of them in wild animals"
    text += "."
    if report.cases_by_day:
        last = report.cases_by_day[-1]
        names = _named([case.id for case in cases if case.confirmed == last.date])
        text += f" Last confirmed on {_day(last.date)}: {names}."
    if disinfected := sum(bool(case.disinfected and case.disinfected <= report.date) for case in cases):
        text += f" Disinfected: {disinfected:,}."
    if former := sum(case.is_former for case in cases):
        text += f" Both zones are lifted for {counted(former, 'case')}."
    if ready := sum(each.may_be_lifted(report.date) for each in report.lifting):
        text += f" {counted(ready, 'zone')} may be lifted now."
    return text


def _warnings(report: Report) -> Iterator[Paragraph]:
    plan = report.plan
    if plan is None:
        yield Paragraph("No plan is given, so every farm not yet visited is on nobody's sheet.", "warning")
    elif plan.is_outdated:
        changed = "the zones have" if plan.zones_changed else "the record of calls or another table has"
        yield Paragraph(
            f"The plan is outdated: {changed} changed since plan {plan.number} of {plan.starts.date()}. "
            "Planned visits and days of finishing may change with the next plan.",
            "warning",
        )
    if rows := report.unplaced_case_rows:
        yield Paragraph(f"Not counted: {counted(rows, 'listed case')} with no farm or position.", "warning")


def _tiles(report: Report) -> Iterator[Tile]:
    week = sum(day.cases for day in report.cases_by_day if day.date > report.date - 7 * _DAY)
    zones = [zone for zone in report.zones if zone.zone != "free"]
    yield Tile(f"{sum(not case.is_former for case in report.cases):,}", "Open cases")
    yield Tile(f"{week:,}", "New in 7 days" + " (dated)" * bool(report.undated_cases))
    yield Tile(f"{len(report.suspected):,}", "Suspected farms")
    yield Tile(f"{len(report.contacts):,}", "Contact farms")
    yield Tile(f"{sum(zone.farms - zone.visited for zone in zones):,}", "Unvisited in zones")
    yield Tile(f"{sum(each.until >= report.date for each in report.exposed):,}", "Vehicles stopped")


def _finish(progress: Progress, report: Report) -> Entry:
    if progress.finishes:
        return Entry(_day(progress.finishes), "with repeat visits" * bool(progress.due_again))
    if not progress.farms:
        return Entry("no farm to visit")
    if progress.visited == progress.farms:
        return Entry("all visited", "repeat visits are due" * bool(progress.due_again))
    if report.plan is None:
        return Entry("no plan")
    last = progress.last_visit_planned
    if progress.presumed and not progress.unplanned:
        return Entry(_day(last) if last else "no visit is left", "if presumed visits were made")
    return Entry("not by this plan", f"last visit {last}" if last else "", strong=True)


def _progress(report: Report) -> Iterator[Part]:
    columns = [
        Column("Zone", 0),
        Column("Farms", 42, True),
        Column("Visited", 44, True),
        Column("Of these, negative", 50, True),
        Column("Of these, pending", 50, True),
        Column("Planned", 46, True),
        Column("Only presumed", 52, True),
        Column("On nobody's sheet", 60, True),
        Column("Finished", 90),
    ]
    rows = []
    for zone in report.zones:
        counts = (zone.farms, zone.visited, zone.negative, zone.pending, zone.planned, zone.presumed)
        apart = f"{zone.not_chosen:,} more not chosen" if zone.not_chosen else ""
        rows.append(
            [
                Entry(ZONE_TITLES[zone.zone], apart),
                *(Entry(f"{count:,}") for count in counts),
                Entry(f"{zone.unplanned:,}", strong=zone.unplanned > 0 and zone.zone != "free"),
                _finish(zone, report),
            ]
        )
    yield Table(columns, rows) if rows else Paragraph("No farm with a position is at risk.")
    yield Paragraph(" ".join(_progress_notes(report)), "note")


def _progress_notes(report: Report) -> Iterator[str]:
    yield (
        "Farms are those at risk. A visit counts if it is on record since the zone began. A presumed visit "
        "was planned for a time that has passed, and is not on record."
    )
    if any(zone.not_chosen for zone in report.zones):
        yield "Farms not chosen are outside the sample, or in a zone where vets do not visit."
    for zone in report.zones if report.plan else ():
        reasons = [
            f"{count:,} {_UNPLANNED.get(reason, f'left out as {reason}')}"
            for reason, count in zone.unplanned_reasons.items()
        ]
        if reasons:
            yield f"{ZONE_TITLES[zone.zone]}, on nobody's sheet: {'; '.join(reasons)}."
    if again := sum(zone.due_again for zone in report.zones):
        yield f"Due for another visit: {again:,} of the farms visited."
    if farms := report.no_position:
        yield f"Not counted: {counted(len(farms), 'farm')} with no position, which may lie in any zone."


def _days(first: datetime.date, last: datetime.date) -> list[datetime.date]:
    return [first + step * _DAY for step in range((last - first).days + 1)]


def _chart(
    title: str, caption: str, report: Report, days: list[datetime.date], series: list[Series]
) -> Chart:
    return Chart(title, caption, [f"{day.day} {day:%b}" for day in days], days.index(report.date), series)


def _outside(counts: Mapping[datetime.date, int], days: Sequence[datetime.date]) -> Iterator[str]:
    if before := sum(count for date, count in counts.items() if date < days[0]):
        yield f"{before:,} before {days[0]}"
    if after := sum(count for date, count in counts.items() if date > days[-1]):
        yield f"{after:,} after {days[-1]}"


def _case_curve(report: Report) -> Chart:
    counts = {day.date: day.cases for day in report.cases_by_day}
    fewest, most = (report.date - (days - 1) * _DAY for days in _CURVE_DAYS)
    days = _days(min([fewest, *(date for date in counts if date >= most)]), report.date)
    shown = [counts.get(day, 0) for day in days]
    hidden = list(_outside(counts, days))
    if report.undated_cases:
        hidden.append(f"{report.undated_cases:,} with no date")
    caption = f"{counted(sum(shown), 'case')} shown."
    if hidden:
        caption += f" Not shown: {', '.join(hidden)}."
    series = [Series("Cases confirmed", SYMBOLS["infected"].fill, shown)]
    return _chart("Cases by day", caption, report, days, series)


def _visits_chart(report: Report) -> Chart:
    by_date = {day.date: day for day in report.visits_by_day}
    fewest, most = _VISIT_DAYS
    near = [date for date in by_date if abs((date - report.date).days) <= most]
    days = _days(min([report.date - (fewest - 1) * _DAY, *near]), max([report.date, *near]))
    series = []
    totals = []
    for name, label, colour in (
        ("recorded", "On record", "#14663a"),
        ("presumed", "Presumed", "#f0b429"),
        ("missed", "Missed", "#d7000f"),
        ("planned", "Planned", "#9cc3e6"),
    ):
        series.append(Series(label, colour, [getattr(by_date.get(day), name, 0) for day in days]))
        totals.append(f"{sum(getattr(day, name) for day in by_date.values()):,} {label.lower()}")
    caption = f"Visits in all: {', '.join(totals)}."
    counts = {date: day.recorded + day.presumed + day.missed + day.planned for date, day in by_date.items()}
    if hidden := list(_outside(counts, days)):
        caption += f" Not shown: {', '.join(hidden)}."
    return _chart("Farms visited against the plan", caption, report, days, series)


def _lifting(report: Report, most_rows: int) -> Iterator[Part]:
    if not report.lifting:
        yield Paragraph("No zone stands.")
        return
    if len(report.lifting) > 2:
        yield from (Paragraph(text) for zone in ZONE_TITLES if (text := _lifting_sum(report, zone)))
    columns = [
        Column("Case and zone", 92),
        Column("Farms visited", 98),
        Column("Visits finished", 84),
        Column("Earliest day", 84),
        Column("What blocks it", 0),
    ]
    most_named = 12 if len(report.lifting) <= _MAX_NAMED else 3
    rows = [
        [
            Entry("Official polygons" if each.case is None else _short(each.case), ZONE_TITLES[each.zone]),
            _visited(each),
            _finish(each, report),
            _earliest(each),
            _blocks(each, report.date, most_named),
        ]
        for each in report.lifting[:most_rows]
    ]
    yield Table(columns, rows)
    yield Paragraph(
        _not_shown(len(report.lifting) - len(rows), "zone")
        + "The earliest day counts from the disinfection of the case. Only the authority lifts a zone. Each "
        "row counts the visits since its own case, and a farm may lie in several zones.",
        "note",
    )


def _not_shown(count: int, noun: str) -> str:
    return f"Not shown: {counted(count, f'more {noun}')}. The report's JSON has all. " if count else ""


def _lifting_sum(report: Report, zone: ZoneName) -> str:
    own = [each for each in report.lifting if each.zone == zone and each.case is not None]
    if not own:
        return ""
    due = [each for each in own if each.earliest and each.earliest <= report.date]
    later = [each.earliest for each in own if each.earliest and each.earliest > report.date]
    counts = {
        "may be lifted now": sum(not each.blocking for each in due),
        "held only by farms": sum(bool(each.blocking) for each in due),
        f"not before {min(later, default='')}": len(later),
        "with no date of disinfection": sum(each.earliest is None for each in own),
    }
    parts = "; ".join(f"{count:,} {words}" for words, count in counts.items() if count)
    return f"{counted(len(own), ZONE_TITLES[zone].lower())}: {parts}."


def _visited(progress: Progress) -> Entry:
    of_visited = {"negative": progress.negative, "pending": progress.pending}
    others = {"planned": progress.planned, "presumed": progress.presumed, "on no sheet": progress.unplanned}
    notes = (
        ", ".join(f"{count:,} {words}" for words, count in counts.items() if count)
        for counts in (of_visited, others)
    )
    return Entry(f"{progress.visited:,} of {progress.farms:,}", "; ".join(filter(None, notes)))


def _earliest(lifting: Lifting) -> Entry:
    note = f"set for {lifting.lifted}" if lifting.lifted else ""
    if lifting.earliest:
        return Entry(_day(lifting.earliest), note)
    return Entry("by the authority" if lifting.case is None else "not known", note)


def _blocks(lifting: Lifting, today: datetime.date, most_named: int) -> Entry:
    if lifting.may_be_lifted(today):
        return Entry("Nothing: it may be lifted", strong=True)
    causes = []
    if lifting.earliest and lifting.earliest > today:
        causes.append(f"{counted((lifting.earliest - today).days, 'day')} to wait")
    elif lifting.earliest is None and lifting.case is not None:
        causes.append("No date of disinfection")
    if lifting.blocking:
        causes.append(counted(lifting.blocked_by, "farm"))
    farms = [
        f"{BLOCKING[finding].capitalize()}: {_named(ids, most_named)}."
        for finding, ids in lifting.blocking.items()
    ]
    return Entry("; ".join(causes) or "No farm", " ".join(farms))


def _teams(report: Report) -> Iterator[Part]:
    if not report.teams:
        yield Paragraph("No site has a team.")
        return
    titles = ("Teams or vehicles", "At work on this day", "In the plan", "Stopped")
    rows = [
        [
            Entry(each.title),
            Entry("as needed" if each.available is None else f"{each.available:,}"),
            Entry(f"{each.today:,}"),
            Entry(f"{each.in_plan:,}" if report.plan else "no plan"),
            Entry(f"{each.stopped:,}", strong=each.stopped > 0),
        ]
        for each in report.teams
    ]
    yield Table([Column("Job", 0), *(Column(title, 94, True) for title in titles)], rows)


def _exposed(report: Report, most_rows: int) -> Iterator[Part]:
    columns = [
        Column("Vehicle", 90),
        Column("Called at", 100),
        Column("Last call there", 94),
        Column("Stopped up to", 84),
        Column("Went on to", 0),
    ]
    rows = [
        [
            Entry(_short(each.vehicle)),
            Entry(_named(each.farms, 2)),
            Entry(f"{each.last_call:%Y-%m-%d %H:%M}", "presumed" * each.presumed),
            Entry(_day(each.until), "over" * (each.until < report.date)),
            Entry(_named(each.went_on_to) or "no other farm"),
        ]
        for each in report.exposed[:most_rows]
    ]
    if report.exposed:
        farms = {farm for each in report.exposed for farm in each.went_on_to}
        yield Paragraph(
            f"{counted(len(report.exposed), 'vehicle')} called at a farm that is now infected, and went on "
            f"to {counted(len(farms), 'other farm') if farms else 'no other farm'}."
        )
        yield Table(columns, rows)
    else:
        yield Paragraph("None is known.")
    if hidden := _not_shown(len(report.exposed) - len(rows), "vehicle"):
        yield Paragraph(hidden, "note")
    if report.exposed_unknown:
        text = (
            f"The record does not say which vehicle called at the infected {_named(report.exposed_unknown)}."
        )
        yield Paragraph(text, "warning")
