"""The drivers, who know only their own sheets, and the calls that they make, miss and report."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from epiroute.plan import Plan, Stop, Trip
from epiroute.scenario import Call

_MISSED_SHARE = 0.03
_EARLY_SHARE = 0.2  # Of the calls that are about to begin when a plan is made.
_EARLY = datetime.timedelta(minutes=15)


class Sheet(NamedTuple):
    kind: str
    site: str
    trip: Trip


@dataclass
class Stopover:
    """A stop whose time has come. `row` is what the office is told of it at `reported`, if ever."""

    kind: str
    vehicle: str
    trip: str
    stop: Stop
    arrive: datetime.datetime
    row: Call
    reported: datetime.datetime

    @property
    def farm(self) -> str:
        return self.stop.farm

    def is_known_as_missed(self, now: datetime.datetime) -> bool:
        return self.row.outcome == "missed" and self.reported <= now


def sheets_of(plan: Plan) -> dict[str, list[Sheet]]:
    """Return the plan's trips by vehicle, in order of time."""
    sheets = defaultdict(list)
    for schedule, trip in sorted(plan.trips(), key=lambda each: each[1].start):
        sheets[trip.vehicle].append(Sheet(schedule.kind, schedule.site, trip))
    return dict(sheets)


class Drivers:
    def __init__(self, random: Random) -> None:
        self.random = random
        self.sheets: dict[str, list[Sheet]] = {}
        self.back: dict[str, datetime.datetime] = {}  # By vehicle, the end of its last trip.
        self.stopovers: dict[tuple[str, str], Stopover] = {}  # By trip and farm.

    def hear(self, plan: Plan) -> None:
        """Those who are told take all their own trips of the plan. A first plan is handed to everyone."""
        sheets = sheets_of(plan)
        for vehicle in [tell.vehicle for tell in plan.to_tell] if plan.follows else sheets:
            self.sheets[vehicle] = sheets.get(vehicle, [])

    def drive_until(self, now: datetime.datetime) -> None:
        for vehicle, sheet, stop in list(self.stops_ahead()):
            if stop.arrive < now:
                self._stop(vehicle, sheet, stop, now)
            elif sheet.trip.start < now - _EARLY < stop.arrive - _EARLY < now and self._is_early(
                sheet, stop, now
            ):
                row = Call(stop.farm, now, vehicle, sheet.trip.id, sheet.kind)
                self.stopovers[sheet.trip.id, stop.farm] = Stopover(
                    sheet.kind, vehicle, sheet.trip.id, stop, now, row, now
                )
        for vehicle, sheets in self.sheets.items():
            for sheet in sheets:
                if sheet.trip.end <= now:
                    self.back[vehicle] = sheet.trip.end
            self.sheets[vehicle] = [sheet for sheet in sheets if sheet.trip.end > now]

    def stops_ahead(self) -> Iterator[tuple[str, Sheet, Stop]]:
        for vehicle, sheets in self.sheets.items():
            for sheet in sheets:
                for stop in sheet.trip.stops:
                    if (sheet.trip.id, stop.farm) not in self.stopovers:
                        yield vehicle, sheet, stop

    def record(self, now: datetime.datetime) -> tuple[Call, ...]:
        return tuple(each.row for each in self.stopovers.values() if each.reported <= now)

    def calls_believed(self, now: datetime.datetime) -> list[Stopover]:
        """Return those that were made, and those that the office does not yet know were missed."""
        calls = [each for each in self.stopovers.values() if not each.is_known_as_missed(now)]
        return sorted(calls, key=lambda call: call.arrive)

    def _is_early(self, sheet: Sheet, stop: Stop, now: datetime.datetime) -> bool:
        is_next = all(other.leave <= now for other in sheet.trip.stops if other.arrive < stop.arrive)
        return is_next and stop.arrive.date() == now.date() and self.random.random() < _EARLY_SHARE

    def _stop(self, vehicle: str, sheet: Sheet, stop: Stop, now: datetime.datetime) -> None:
        random = self.random
        is_missed = random.random() < _MISSED_SHARE
        # People write down a time that is some minutes out, and often leave out the vehicle or the trip.
        noted = min(stop.arrive + datetime.timedelta(minutes=random.randint(0, 5)), now)
        if noted.hour != stop.arrive.hour:
            noted = stop.arrive
        row = Call(
            stop.farm,
            noted,
            # Nothing else could tell apart two parts of one order that come at the same time.
            random.choice([vehicle, vehicle if stop.split else ""]),
            random.choice([sheet.trip.id, sheet.trip.id, ""]),
            sheet.kind,
            outcome="missed" if is_missed else "done",
        )
        reported = max(now, noted + datetime.timedelta(hours=random.choice([0, 0, 0, 3, 30])))
        if not is_missed and random.random() < 0.4:
            reported = datetime.datetime.max
        self.stopovers[sheet.trip.id, stop.farm] = Stopover(
            sheet.kind, vehicle, sheet.trip.id, stop, stop.arrive, row, reported
        )
