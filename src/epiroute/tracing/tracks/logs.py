"""From files to one track for each vehicle."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from epiroute.arrays import Floats
from epiroute.errors import InputError, Notice, counted, listed, suggestion
from epiroute.plan import Plan
from epiroute.scenario.cells.text import plain_words, word_key
from epiroute.scenario.cells.timezones import timezone_of
from epiroute.scenario.checks.fleet import Fleet
from epiroute.scenario.model.scenario import Scenario
from epiroute.scenario.read.gps_logs import Log, read_log
from epiroute.scenario.read.gps_times import clock_to_utc
from epiroute.scenario.read.layouts import TRACKS
from epiroute.scenario.read.lookup import Lookup
from epiroute.tracing.tracks.frame import Frame
from epiroute.tracing.tracks.track import Track

MAX_VEHICLES = 10_000
_FAR_M = 50_000


@dataclass
class Logs:
    tracks: list[Track] = field(default_factory=list)
    unknown_vehicles: set[str] = field(default_factory=set)
    unused_rows: int = 0
    warnings: list[Notice] = field(default_factory=list)


def read_logs(frame: Frame, paths: Sequence[Path], plan: Plan | None, vehicle: str | None) -> Logs:
    """`vehicle` is that of all the files, if given. One that is not known keeps its name and its track."""
    if plan is not None:
        from epiroute.tracing.given_plan import check_plan  # It imports the planner, which is slow.

        check_plan(plan)
    settings = frame.scenario.settings
    clock = timezone_of(settings.tracks.timezone or settings.timezone)
    names = _Names(frame.scenario, plan)
    logs = Logs()
    parts: dict[str, list[tuple[Floats, Floats]]] = defaultdict(list)
    is_converted = False
    for log in _each_log(frame.scenario, paths, vehicle):
        logs.unused_rows += log.unused_rows
        logs.warnings += log.warnings
        for written, rows in log.rows_of.items():
            tried = [vehicle] if vehicle else [written or log.path.stem, *[log.path.stem] * log.is_gpx]
            if not (found := next(filter(None, map(names.find, tried)), None)):
                found = tried[0]
                logs.unknown_vehicles.add(found)
            seconds = log.seconds[rows]
            is_clock = ~log.is_utc[rows]
            seconds[is_clock] = clock_to_utc(seconds[is_clock], clock)
            is_converted |= bool(settings.tracks.timezone) or not is_clock.all()
            parts[found].append((seconds, log.lon_lat[rows]))
    for name, own in sorted(parts.items()):
        logs.tracks.append(Track.of(frame, name, *map(np.concatenate, zip(*own, strict=True))))
    logs.warnings += _unknown(logs, names) + _far_away(frame, logs.tracks)
    if is_converted and not settings.timezone and logs.tracks:
        first = frame.local(logs.tracks[0].seconds[0]).astimezone()
        message = (
            'Set the time zone at the top of the scenario, as timezone = "Europe/London". The times in the '
            f"logs were converted to that of this computer (UTC{first:%z})."
        )
        logs.warnings.append(Notice("timezone-assumed", message))
    return logs


def _each_log(scenario: Scenario, paths: Sequence[Path], vehicle: str | None) -> list[Log]:
    logs = []
    problems: list[str] = []
    for path in dict.fromkeys(paths):
        try:
            logs.append(log := read_log(scenario, path, needs_vehicle=not vehicle))
        except InputError as error:
            problems += error.problems
            continue
        named = [name for name in log.rows_of if name]
        if vehicle and not log.is_gpx and len(named) > 1:
            problems.append(f"{path.name}: Leave out --vehicle. The table has several: {listed(named, 5)}.")
        elif len(named) > MAX_VEHICLES:
            problems.append(
                f"{path.name}: To name the column of vehicles, {TRACKS.set_columns(vehicle='HEADER')}. "
                f"The one that was read has more than the limit of {MAX_VEHICLES:,} vehicles."
            )
    if problems:
        raise InputError(*problems)
    return logs


class _Names:
    """Which vehicle a track or a file is named after."""

    def __init__(self, scenario: Scenario, plan: Plan | None) -> None:
        self._fleet = Fleet(scenario.sites, scenario.vehicles, scenario.settings, scenario.orders)
        self._of_trip = {call.trip: call.vehicle for call in plan.past if call.trip} if plan else {}
        self._of_trip |= {trip.id: each.vehicle_of(trip) for each, trip in plan.trips()} if plan else {}
        self.ids = list(dict.fromkeys(filter(None, [*self._fleet.ids, *self._of_trip.values()])))
        self._sites = scenario.site_by_id
        self._loosely = {key: Lookup(self.ids, list(map(key, self.ids))) for key in (plain_words, word_key)}

    def find(self, name: str) -> str | None:
        """A date or other words may follow the id, as they do in the GPX files of a plan."""
        return self._find(name) or self._find(name.partition(" ")[0])

    def _find(self, name: str) -> str | None:
        if found := self._fleet.find(name) or self._of_trip.get(name):
            return found
        site, _, number = name.rpartition("-")
        if site in self._sites and number.isdigit():  # The trip V1-2 need not be that of the vehicle V1/2.
            own = [id for id in self.ids if id.rpartition("/")[0] == site]
            return own[0] if len(own) == 1 else None
        # A file's name can hold no "/", and a number plate is written with and without spaces.
        for key, lookup in self._loosely.items():
            if key(name) and (index := lookup.find(key(name))) is not None:
                return self.ids[index]
        return None


def _unknown(logs: Logs, names: _Names) -> list[Notice]:
    tracks = [track for track in logs.tracks if track.vehicle in logs.unknown_vehicles]
    if not tracks:
        return []
    first = tracks[0].vehicle
    shown = [f'"{each.vehicle[:60]}" ({counted(len(each.seconds), "fix", "fixes")})' for each in tracks]
    message = (
        f"To say which vehicle a name means, use --vehicle, or {TRACKS.set_value('vehicle', first, 'ID')}. "
        f"No site has {counted(len(tracks), 'vehicle')} of the logs: {listed(shown)}. Their calls are listed "
        f"under these names, and are not compared with a plan.{suggestion(first[:60], names.ids)}"
    )
    return [Notice("unknown-vehicle", message)]


def _far_away(frame: Frame, tracks: list[Track]) -> list[Notice]:
    far = [each.vehicle for each in tracks if frame.farms.query(each.xy[::50])[0].min() > _FAR_M]
    message = (
        "Check whether lon and lat are swapped, and check `crs`. The log is more than "
        f"{_FAR_M // 1000} km from every farm for {counted(len(far), 'vehicle')}: {listed(far)}."
    )
    return [Notice("far-away", message)] if far else []
