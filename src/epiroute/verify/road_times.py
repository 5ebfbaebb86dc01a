"""Whether legs keep off the roads that are closed while they are driven, by a timed ban or by a closure."""

import numpy as np

from epiroute.network.graph.rules import TimedRule
from epiroute.network.hours import holds_all_day, in_force
from epiroute.scenario.model.road_orders import Closure
from epiroute.verify.drives import Drive, Drives, Meeting, Place
from epiroute.verify.verdict import Findings
from epiroute.verify.wording import at, way_of

_LEAST_OVERLAP_M = 0.25  # A line that ends where a closure begins is rounded, and may reach into it.
_REMEDY = "Send the vehicle at another time, or get a permit."


def check_timed_bans(found: Findings, drives: Drives) -> None:
    roads = drives.roads
    is_south = roads.network.is_south
    for meeting in drives.meetings(roads.has_ban):
        bans = (roads.bans.get((meeting.rules, direction), ()) for direction in meeting.directions)
        for rule in dict.fromkeys(rule for own in bans for rule in own):
            for drive in meeting.drives:
                _check_ban(found, drive, meeting, rule, is_south)


def _check_ban(found: Findings, drive: Drive, meeting: Meeting, rule: TimedRule, is_south: bool) -> None:
    span = drive.span()
    if not in_force(rule, [span], is_south=is_south):
        return
    place = meeting.place
    date = span[0].date()
    what = f"{way_of(drive.way.leg)} {meeting.does} ({at(place.position)})"
    if holds_all_day(rule, date, is_south=is_south):
        message = f"{what}, which is closed for all of {date} ({rule.text})."
        found.breach(drive.trip, "timed-ban", message, position=place.position)
        return
    what += f" while it is closed ({rule.text})."
    if any(each.detail == rule.text and place.is_named_by(each) for each in drive.hazards("timed-ban")):
        found.warn("timed-ban", drive.trip, f"{_REMEDY} {what}")
    else:
        found.breach(drive.trip, "timed-ban", f"{what} The plan does not say so.", position=place.position)


def check_closures(found: Findings, drives: Drives) -> None:
    roads = drives.roads
    closed = roads.closed
    if not len(closed.road):
        return
    pieces = drives.ahead
    row, stretch = closed.overlaps(pieces.road, pieces.start, pieces.end)
    low = np.maximum(np.minimum(pieces.start, pieces.end)[row], closed.start[stretch])
    high = np.minimum(np.maximum(pieces.start, pieces.end)[row], closed.end[stretch])
    enters = np.where(pieces.edge[row] & 1, high, low)
    order = np.lexsort((np.abs(enters - pieces.start[row]), row))
    order = order[(high - low)[order] > _LEAST_OVERLAP_M]
    met = np.column_stack([pieces.line[row], closed.owner[stretch]])[order]
    for first in np.sort(np.unique(met, axis=0, return_index=True)[1]):
        line, owner = met[first]
        place = drives.place(int(closed.road[stretch[order[first]]]), enters[order[first]])
        for drive in drives.on(line):
            _check_closure(found, drive, place, roads.scenario.closures[owner])


def _check_closure(found: Findings, drive: Drive, place: Place, closure: Closure) -> None:
    span = drive.span()
    if not closure.holds_within(*span):
        return
    what = (
        f"{way_of(drive.way.leg)} uses {place.road} ({at(place.position)}) during the closure {closure.name}."
    )
    found.breach(drive.trip, "closed-road", what, position=place.position)
