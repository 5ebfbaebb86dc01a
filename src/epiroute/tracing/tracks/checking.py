"""From the vehicles' tracks to the result."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np
import shapely

from epiroute.errors import InputError, Notice, counted, listed
from epiroute.plan import PastCall, Plan
from epiroute.scenario.model.scenario import Scenario
from epiroute.tracing.tracks.calls import CALL_M, Halt, halts_near_farms
from epiroute.tracing.tracks.crossings import HALT_REACH_M, Crossing, crossings
from epiroute.tracing.tracks.departures import unmade_stops, wrong_crossing
from epiroute.tracing.tracks.frame import SITE_M, Frame, lengths
from epiroute.tracing.tracks.logs import Logs, read_logs
from epiroute.tracing.tracks.pairing import EARLY_S, LATE_S, Duty, duty_at, pair
from epiroute.tracing.tracks.results import (
    Finding,
    Gap,
    OtherHalt,
    StrayFix,
    TrackCheck,
    TrackedCall,
    TripCheck,
    VehicleLog,
)
from epiroute.tracing.tracks.summary import one_of
from epiroute.tracing.tracks.track import Track

_TO_BORDER_S = 600
_MAX_GAPS_IF_SPARSE = 100


def check_tracks(
    scenario: Scenario,
    files: str | Path | Iterable[str | Path],
    *,
    plan: Plan | None = None,
    vehicle: str | None = None,
) -> TrackCheck:
    """Find the calls at farms in GPS logs and, with a `plan`, where the vehicles departed from it.

    `files` are GPX files or tables. `vehicle` says whose they all are. Bad input raises `InputError`.
    """
    paths = [Path(files)] if isinstance(files, str | Path) else list(map(Path, files))
    if not paths:
        raise InputError("files: Name at least one GPX file or table.")
    frame = Frame(scenario)
    return check_logs(frame, read_logs(frame, paths, plan, vehicle), plan)


def check_logs(frame: Frame, logs: Logs, plan: Plan | None) -> TrackCheck:
    duties: dict[str, list[Duty]] = defaultdict(list)
    past: dict[str | None, list[PastCall]] = defaultdict(list)
    if plan:
        for schedule, trip in plan.trips():
            duties[schedule.vehicle_of(trip)].append(Duty(frame, schedule, trip))
        for call in plan.past:
            past[call.vehicle].append(call)
    found = _Found(frame)
    for track in logs.tracks:
        is_compared = plan is not None and track.vehicle not in logs.unknown_vehicles
        since_s = frame.seconds(plan.starts) if plan and is_compared else np.inf
        found.add(track, duties[track.vehicle], past[track.vehicle], since_s)
    checked = {each.trip for each in found.trips}
    calls = sorted(found.calls, key=lambda call: (call.arrive, call.vehicle))
    return TrackCheck(
        timezone=frame.scenario.settings.timezone,
        vehicles=tuple(
            _summary(frame, each, each.vehicle not in logs.unknown_vehicles) for each in logs.tracks
        ),
        unused_rows=logs.unused_rows,
        calls=tuple(calls),
        other_halts=tuple(found.other_halts),
        gaps=tuple(gap for track in logs.tracks for gap in _gaps(frame, track)),
        stray_fixes=tuple(
            StrayFix(vehicle=track.vehicle, time=frame.local(seconds), position=position)
            for track in logs.tracks
            for seconds, position in zip(
                track.stray_seconds.tolist(), track.stray_lon_lat.tolist(), strict=True
            )
        ),
        trips=tuple(sorted(found.trips, key=lambda each: (each.start, each.vehicle))),
        trips_without_log=tuple(trip.id for _, trip in plan.trips() if trip.id not in checked)
        if plan
        else (),
        warnings=(
            *logs.warnings,
            *_sparse(logs.tracks),
            *_doubts(frame, calls),
            *(_plan_doubts(frame, plan, checked) if plan else ()),
        ),
    )


@dataclass
class _Found:
    frame: Frame
    calls: list[TrackedCall] = field(default_factory=list)
    other_halts: list[OtherHalt] = field(default_factory=list)
    trips: list[TripCheck] = field(default_factory=list)

    def add(self, track: Track, duties: list[Duty], past: list[PastCall], since_s: float) -> None:
        """The plan says nothing of the time before `since_s`, apart from its trips under way and its past."""
        frame = self.frame
        passages = crossings(frame, track)
        halts = halts_near_farms(frame, track)
        causes = {halt: _other_cause(frame, halt, passages) for halt in halts}
        paired = pair(frame, [halt for halt in halts if not causes[halt]], duties, past)
        # A farm on the border has its call and the disinfection in one halt.
        unmade = [(d, n) for d in duties for n in range(len(d.trip.stops)) if n not in d.made]
        for halt in halts:
            if causes[halt] in ("site", "disinfection") and (stop := _stop_during(frame, halt, unmade)):
                unmade.remove(stop)
                stop[0].made[stop[1]] = halt
                paired[halt] = stop[0]

        findings: dict[Duty | None, list[Finding]] = defaultdict(list)
        calls_xy = []
        for halt in halts:
            times = {"arrive": frame.local(halt.arrive_s), "leave": frame.local(halt.leave_s)}
            facts = {"vehicle": track.vehicle, "farms": halt.farms, "position": frame.position(halt.centre)}
            if (cause := causes[halt]) and halt not in paired:
                self.other_halts.append(OtherHalt.model_validate(facts | times | {"cause": cause}))
                continue
            owner = paired.get(halt) or duty_at(duties, halt.arrive_s)
            is_covered = owner is not None or halt.arrive_s >= since_s
            call = TrackedCall.model_validate(
                facts
                | times
                | _trip_and_kind(owner)
                | {"farm": None if halt.farms[1:] else halt.farms[0]}
                | {"planned": halt in paired if is_covered else None}
            )
            self.calls.append(call)
            calls_xy.append(halt.centre)
            if call.planned is False and not isinstance(owner, PastCall):
                findings[owner].append(_unplanned(call))
        called = np.reshape(calls_xy, (-1, 2))
        for crossing in passages:
            duty = duty_at(duties, crossing.seconds)
            is_covered = crossing.seconds >= min(since_s, duty.start_s - EARLY_S if duty else np.inf)
            if is_covered and (finding := wrong_crossing(frame, track, crossing, duty, called)):
                findings[duty].append(finding)
        others = [halt for halt in halts if causes[halt] and halt not in paired]
        for duty in duties:
            fixes = track.between(duty.start_s, duty.end_s)
            if duty.made or duty in findings or fixes.stop > fixes.start:
                findings[duty] += unmade_stops(frame, track, duty, others)
        self.trips += [_trip_check(track, duty, own) for duty, own in findings.items()]


def _other_cause(
    frame: Frame, halt: Halt, passages: list[Crossing]
) -> Literal["queue", "site", "disinfection"] | None:
    if halt.is_queue:
        return "queue"
    if frame.sites.query(halt.centre)[0] <= halt.doubt_m:
        return "site"
    first = bisect(passages, halt.arrive_s - _TO_BORDER_S, key=lambda each: each.seconds)
    last = bisect(passages, halt.leave_s + _TO_BORDER_S, key=lambda each: each.seconds)
    exits = [each for each in passages[first:last] if not each.is_entry]
    is_leaving = any(lengths(each.xy - halt.centre) <= HALT_REACH_M for each in exits)
    if is_leaving and shapely.dwithin(frame.border, shapely.Point(halt.centre), min(halt.doubt_m, CALL_M)):
        return "disinfection"
    return None


def _stop_during(frame: Frame, halt: Halt, stops: list[tuple[Duty, int]]) -> tuple[Duty, int] | None:
    """Return the planned stop at the halt's farm, if the halt lies within its trip."""
    for duty, number in stops:
        is_within = halt.arrive_s >= duty.start_s - 60 and halt.leave_s <= duty.end_s + LATE_S
        is_nearer = frame.farms.query(halt.centre)[0] < frame.sites.query(halt.centre)[0]
        if duty.trip.stops[number].farm in halt.farms and is_within and is_nearer:
            return duty, number
    return None


def _trip_and_kind(owner: Duty | PastCall | None) -> dict[str, str | None]:
    if isinstance(owner, Duty):
        return {"trip": owner.trip.id, "kind": owner.schedule.kind}
    return {"trip": owner.trip, "kind": owner.kind} if owner else {}


def _unplanned(call: TrackedCall) -> Finding:
    minutes = (call.leave - call.arrive).total_seconds() / 60
    message = f"Unplanned call at {one_of(call.farms)}, for {minutes:.0f} minutes."
    return Finding(
        kind="unplanned-call", time=call.arrive, position=call.position, farms=call.farms, message=message
    )


def _trip_check(track: Track, duty: Duty | None, findings: list[Finding]) -> TripCheck:
    findings = sorted(findings, key=lambda finding: finding.time)
    return TripCheck(
        trip=duty.trip.id if duty else None,
        vehicle=track.vehicle,
        kind=duty.schedule.kind if duty else None,
        start=duty.trip.start if duty else findings[0].time,
        stops=len(duty.trip.stops) if duty else 0,
        stops_made=sum(len(halt.farms) == 1 for halt in duty.made.values()) if duty else 0,
        findings=tuple(findings),
    )


def _summary(frame: Frame, track: Track, known: bool) -> VehicleLog:
    return VehicleLog(
        vehicle=track.vehicle,
        known=known,
        fixes=len(track.seconds) + len(track.stray_seconds),
        doubled=track.doubled,
        start=frame.local(track.seconds[0]),
        end=frame.local(track.seconds[-1]),
    )


def _gaps(frame: Frame, track: Track) -> Iterator[Gap]:
    steps = np.flatnonzero(track.is_gap)[: _MAX_GAPS_IF_SPARSE if track.is_sparse else None]
    places: list[str | None] = [None] * len(steps)
    site_ids = [site.id for site in frame.scenario.sites]
    for tree, ids, reach_m in ((frame.farms, frame.farm_ids, CALL_M), (frame.sites, site_ids, SITE_M)):
        away_m, nearest = tree.query(track.xy[steps])
        for index in np.flatnonzero(away_m <= reach_m).tolist():
            if lengths(track.xy[steps[index] + 1] - tree.data[nearest[index]]) <= reach_m:
                places[index] = ids[nearest[index]]
    for step, place in zip(steps.tolist(), places, strict=True):
        yield Gap(
            vehicle=track.vehicle,
            start=frame.local(track.seconds[step]),
            end=frame.local(track.seconds[step + 1]),
            position=track.lon_lat[step].tolist(),
            km=round(float(lengths(track.xy[step + 1] - track.xy[step])) / 1000, 1),
            at=place,
        )


def _sparse(tracks: list[Track]) -> list[Notice]:
    vehicles = [track.vehicle for track in tracks if track.is_sparse]
    message = (
        "Set the tracker to report at least every two minutes. Most fixes are more than five minutes apart "
        f"for {listed(vehicles)}, so calls are missed. At most {_MAX_GAPS_IF_SPARSE} gaps each are listed."
    )
    return [Notice("sparse-log", message)] if vehicles else []


def _doubts(frame: Frame, calls: list[TrackedCall]) -> list[Notice]:
    doubtful = [call for call in calls if not call.farm]
    if not doubtful:
        return []
    farms = tuple(dict.fromkeys(farm for call in doubtful for farm in call.farms))
    by_id = frame.scenario.farm_by_id
    risky = [farm for farm in farms if by_id[farm].infected or by_id[farm].under_suspicion]
    shown = [
        f"{call.vehicle} on {call.arrive:%Y-%m-%d %H:%M} ({' or '.join(call.farms)})" for call in doubtful
    ]
    message = (
        "Ask the driver which farm it was, and add the call to the record yourself. The track cannot tell "
        f"the farms apart for {counted(len(doubtful), 'call')}: {listed(shown, 5)}."
    )
    if risky:
        message += f" Do this first for {listed(risky)}: the vehicle may be exposed."
    return [Notice("which-farm", message, farms)]


def _plan_doubts(frame: Frame, plan: Plan, checked: set[str | None]) -> Iterator[Notice]:
    if not any(checked):
        yield Notice(
            "no-trip-logged",
            "Check that this is the plan that was driven, and check the time zone. No vehicle has a fix "
            "during any of its trips.",
        )
    if plan.memory.zones and plan.memory.zones != frame.scenario.zones_digest:
        yield Notice(
            "zones-changed",
            "Check each entry and exit against the time at which its zone was declared. The zones have "
            "changed since this plan, and the tracks are compared with today's.",
        )
