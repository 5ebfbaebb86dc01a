"""The page of `epiroute tracks`: what was driven, on the map, beside the plan."""

import datetime
from collections import Counter, defaultdict

import numpy as np
import shapely
from pydantic import BaseModel

from epiroute.errors import Notice
from epiroute.export.page.basemap import Basemap, basemap
from epiroute.export.page.render import data_parts, render
from epiroute.export.page.situation import Situation, situation
from epiroute.network.graph.network import Network
from epiroute.plan import LocalTime, Plan, encode_line
from epiroute.scenario.model.premises import Position
from epiroute.tracing.tracks import summary
from epiroute.tracing.tracks.frame import Frame
from epiroute.tracing.tracks.results import TrackCheck
from epiroute.tracing.tracks.track import Track

_TOLERANCE_DEG = 2e-4  # About the scatter of a fix.


class _Entry(BaseModel):
    """The page words it. A finding has a `message`, and a gap has its `minutes`, `at` and `km`."""

    kind: str
    time: LocalTime
    position: Position
    trip: str | None = None
    message: str | None = None
    farms: tuple[str, ...] | None = None
    until: LocalTime | None = None
    cause: str | None = None
    minutes: int | None = None
    at: str | None = None
    km: float | None = None


class _Day(BaseModel):
    """One vehicle on one day. `driven` is broken at gaps. It and `planned` are encoded lines."""

    vehicle: str
    date: datetime.date
    trips: list[str] = []
    driven: list[str] = []
    planned: list[str] = []
    entries: list[_Entry] = []
    strays: int = 0


class _Counts(BaseModel):
    calls: int
    fixes: int
    vehicles: int
    gaps: int
    strays: int
    doubled: int
    incomplete: int
    is_compared: bool
    trips: int
    departures: dict[str, int]
    without_log: int


class _PageData(BaseModel):
    basemap: Basemap
    situation: Situation
    counts: _Counts
    warnings: list[Notice]
    called: list[str]
    days: list[_Day]


def render_tracks_page(
    frame: Frame, network: Network, tracks: list[Track], check: TrackCheck, plan: Plan | None
) -> str:
    scenario = frame.scenario
    days: dict[tuple[datetime.date, str], _Day] = {}

    def day_of(vehicle: str, time: datetime.datetime) -> _Day:
        if (key := (time.date(), vehicle)) not in days:
            days[key] = _Day(vehicle=vehicle, date=time.date())
        return days[key]

    def note(vehicle: str, time: datetime.datetime, **entry: object) -> None:
        day_of(vehicle, time).entries.append(_Entry.model_validate(entry | {"time": time}))

    for track in tracks:
        for start, line in _lines(frame, track):
            day_of(track.vehicle, start).driven.append(line)
    legs: dict[str | None, list[str]] = defaultdict(list)
    for _, planned in plan.trips() if plan else ():
        legs[planned.id] = [leg.geometry for leg in planned.legs]
    for trip in check.trips:
        day_of(trip.vehicle, trip.start).trips += [trip.trip] if trip.trip else []
        day_of(trip.vehicle, trip.start).planned += legs[trip.trip]
        for each in trip.findings:
            note(
                trip.vehicle,
                each.time,
                kind=each.kind,
                position=each.position,
                message=each.message,
                trip=trip.trip,
            )
    for call in check.calls:
        if call.planned is not False:
            kind = "call" if call.farm else "which-farm"
            note(
                call.vehicle,
                call.arrive,
                kind=kind,
                position=call.position,
                farms=call.farms,
                until=call.leave,
                trip=call.trip,
            )
    for halt in check.other_halts:
        note(
            halt.vehicle,
            halt.arrive,
            kind="halt",
            position=halt.position,
            farms=halt.farms,
            until=halt.leave,
            cause=halt.cause,
        )
    for gap in summary.gaps_on_the_way(scenario, check):
        minutes = round((gap.end - gap.start).total_seconds() / 60)
        note(gap.vehicle, gap.start, kind="gap", position=gap.position, minutes=minutes, at=gap.at, km=gap.km)
    for fix in check.stray_fixes:
        day_of(fix.vehicle, fix.time).strays += 1
    for day in days.values():
        day.entries.sort(key=lambda entry: entry.time)
    data = _PageData(
        basemap=basemap(scenario, network, with_roads=False),
        situation=situation(scenario, network),
        counts=_counts(check),
        warnings=list(check.warnings),
        called=sorted({call.farm for call in check.calls if call.farm}),
        days=[days[key] for key in sorted(days)],
    )
    return render("What was driven", "tracks.js", data_parts(data, network), ["tracks.css"])


def _counts(check: TrackCheck) -> _Counts:
    kinds = (finding.kind for trip in check.trips for finding in trip.findings)
    return _Counts(
        calls=len(check.calls),
        fixes=sum(each.fixes for each in check.vehicles),
        vehicles=len(check.vehicles),
        gaps=len(check.gaps),
        strays=len(check.stray_fixes),
        doubled=sum(each.doubled for each in check.vehicles),
        incomplete=check.unused_rows,
        is_compared=bool(check.trips or check.trips_without_log),
        trips=sum(each.trip is not None for each in check.trips),
        departures=Counter(kind for kind in kinds if kind != "not-seen"),
        without_log=len(check.trips_without_log),
    )


def _lines(frame: Frame, track: Track) -> list[tuple[datetime.datetime, str]]:
    """Return the track cut at gaps and at midnight, each part with the time at which it begins."""
    quarters, quarter_of = np.unique(track.seconds // 900 * 900, return_inverse=True)
    dates = np.array([frame.local(each).toordinal() for each in quarters.tolist()])[quarter_of]
    cuts = np.flatnonzero(track.is_gap | (np.diff(dates) != 0)) + 1
    lines = []
    for start, part in zip([0, *cuts.tolist()], np.split(track.lon_lat, cuts), strict=True):
        if len(part) > 1:
            thinned = shapely.simplify(shapely.LineString(part), _TOLERANCE_DEG, preserve_topology=False)
            lines.append(
                (frame.local(quarters[quarter_of[start]]), encode_line(shapely.get_coordinates(thinned)))
            )
    return lines
