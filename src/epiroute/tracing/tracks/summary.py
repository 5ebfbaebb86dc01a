"""The result in words, for the command line."""

from collections import Counter
from collections.abc import Iterator, Sequence

from epiroute.errors import counted
from epiroute.scenario.model.scenario import Scenario
from epiroute.tracing.tracks.results import FindingKind, Gap, OtherHalt, TrackCheck, TripCheck

_MAX_ROWS = 200
_MAX_NOTES = 20
_NOUNS: dict[FindingKind, tuple[str, str | None]] = {
    "unplanned-call": ("unplanned call", None),
    "skipped-farm": ("skipped farm", None),
    "quarantine-entry": ("entry into quarantine off the route", "entries into quarantine off the route"),
    "no-disinfection": ("exit with no halt to disinfect", "exits with no halt to disinfect"),
}
_CAUSES = {
    "queue": "crept past, as in a queue",
    "site": "stood at a site",
    "disinfection": "stood at the border, as if to disinfect",
}


def one_of(farms: Sequence[str]) -> str:
    if len(farms) == 1:
        return farms[0]
    return f"one of these {'two' if len(farms) == 2 else len(farms)}: {' or '.join(farms)}"


def headlines(check: TrackCheck) -> list[str]:
    fixes = counted(sum(each.fixes for each in check.vehicles), "fix", "fixes")
    strays = counted(len(check.stray_fixes), "stray fix", "stray fixes")
    doubled = sum(each.doubled for each in check.vehicles)
    lines = [
        f"{counted(len(check.calls), 'call')} in {fixes} of {counted(len(check.vehicles), 'vehicle')}.",
        f"{counted(len(check.gaps), 'gap')}. Not used: {strays}, "
        f"{counted(doubled, 'doubled row')}, {counted(check.unused_rows, 'incomplete row')}.",
    ]
    if check.trips or check.trips_without_log:
        counts = Counter(finding.kind for trip in check.trips for finding in trip.findings)
        found = [counted(counts[kind], *nouns) for kind, nouns in _NOUNS.items() if counts[kind]]
        trips = counted(sum(each.trip is not None for each in check.trips), "trip")
        lines.append(f"{trips} compared with the plan: {', '.join(found) or 'no departure is seen'}.")
    if check.trips_without_log:
        lines.append(f"No log yet for {counted(len(check.trips_without_log), 'trip')}.")
    return lines


def trip_title(trip: TripCheck) -> str:
    if trip.trip is None:
        return f"{trip.vehicle}, outside its trips"
    made = f"{trip.stops_made} of {counted(trip.stops, 'call')} seen"
    return f"Trip {trip.trip}, {trip.vehicle}, {trip.start:%Y-%m-%d}: {made}"


def halt_words(halt: OtherHalt) -> str:
    return f"Near {' and '.join(halt.farms)} until {halt.leave:%H:%M}, but it {_CAUSES[halt.cause]}."


def gap_words(gap: Gap) -> str:
    minutes = (gap.end - gap.start).total_seconds() / 60
    place = f"It begins and ends at {gap.at}." if gap.at else f"The next fix is {gap.km:g} km away."
    return f"No fix for {minutes:,.0f} minutes. {place}"


def gaps_on_the_way(scenario: Scenario, check: TrackCheck) -> list[Gap]:
    """A tracker that is switched off at its site hides nothing."""
    return [gap for gap in check.gaps if gap.at not in scenario.site_by_id]


def describe(scenario: Scenario, check: TrackCheck) -> str:
    """The departures come last, so that they stay on the screen."""
    lines: list[str] = []
    calls = [
        (
            call.vehicle,
            f"{call.arrive:%Y-%m-%d %H:%M}",
            f"{call.leave:%H:%M}",
            call.trip or "",
            one_of(call.farms) + " (unplanned)" * (call.planned is False),
        )
        for call in check.calls
    ]
    lines += _table("Calls", calls, _MAX_ROWS, ("vehicle", "arrive", "leave", "trip", "farm"))
    halts = [(each.vehicle, f"{each.arrive:%Y-%m-%d %H:%M}", halt_words(each)) for each in check.other_halts]
    lines += _table("Not counted as calls", halts, _MAX_NOTES)
    gaps = [
        (gap.vehicle, f"{gap.start:%Y-%m-%d %H:%M}", gap_words(gap))
        for gap in gaps_on_the_way(scenario, check)
    ]
    lines += _table("Gaps away from the sites", gaps, _MAX_NOTES)
    strays = Counter(fix.vehicle for fix in check.stray_fixes).most_common()
    lines += _table("Stray fixes", [(vehicle, f"{count:,}") for vehicle, count in strays], 5)
    unseen = [
        (trip.trip or trip.vehicle, f"{each.time:%Y-%m-%d %H:%M}", each.message)
        for trip in check.trips
        for each in trip.findings
        if each.kind == "not-seen"
    ]
    lines += _table("What the logs do not show", unseen, _MAX_ROWS)
    for trip in check.trips:
        findings = [
            (
                f"{each.time:%Y-%m-%d %H:%M}",
                each.message
                + f" (lon {each.position[0]:.5f}, lat {each.position[1]:.5f})" * (not each.farms),
            )
            for each in trip.findings
            if each.kind != "not-seen"
        ]
        lines += _table(trip_title(trip), findings, len(findings))
    return "\n".join([*lines, *headlines(check)])


def _table(
    title: str, rows: Sequence[tuple[str, ...]], most: int, header: tuple[str, ...] | None = None
) -> Iterator[str]:
    if not rows:
        return
    shown = [header, *rows[:most]] if header else rows[:most]
    widths = [max(map(len, column)) for column in zip(*shown, strict=True)]
    yield title
    yield from (f"  {'  '.join(map(str.ljust, row, widths))}".rstrip() for row in shown)
    if len(rows) > most:
        yield f"  … and {len(rows) - most:,} more. --json lists them all."
    yield ""
