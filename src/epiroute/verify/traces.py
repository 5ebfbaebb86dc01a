"""What a leg's line really does: where it starts and ends, how long it is, and which borders it meets."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Ints
from epiroute.geodesy import earth_centred
from epiroute.network.graph.lines import Lines, spans
from epiroute.polylines import batches
from epiroute.scenario.model.premises import Position
from epiroute.scenario.model.scenario import Scenario
from epiroute.verify.borders import TOLERANCE_M, Border
from epiroute.verify.polylines import decode_lines
from epiroute.verify.staffing import SAME_PLACE_M, StaffedPlaces, staffed_places
from epiroute.zones import Zone

INSIDE = 1
UNSURE = 0
OUTSIDE = -1
_ON_RIM_M = 1


class Passage(NamedTuple):
    """A stretch of a line that is within the tolerance of a border.

    `before` and `after` are the sides that it comes from and goes to, or UNSURE at an end of the line.
    A line that wavers there may or may not cross in and out again, at most `spare` times.
    """

    before: int
    after: int
    spare: int
    km: float
    position: Position
    length_m: float
    surely_staffed: bool
    perhaps_staffed: bool

    @property
    def enters(self) -> bool:
        return self.before == OUTSIDE and self.after == INSIDE

    @property
    def leaves(self) -> bool:
        return self.before == INSIDE and self.after == OUTSIDE


class Trace(NamedTuple):
    start: Position
    end: Position
    km: float
    surveillance: list[Passage]
    quarantine: list[Passage]


def trace_lines(scenario: Scenario, borders: dict[Zone, Border], encoded: Iterable[str]) -> dict[str, Trace]:
    """Return the trace of each encoded line that can be read."""
    is_fixed = scenario.settings.disinfection.units == "fixed"
    staffed = staffed_places(scenario, borders[Zone.QUARANTINE]) if is_fixed else None
    traces = {}
    for batch in batches(dict.fromkeys(encoded)):
        lines, readable = decode_lines(batch)
        ends = (lines.first_point[:-1], lines.first_point[1:] - 1)
        columns = (
            *(zip(lines.lon[end].tolist(), lines.lat[end].tolist(), strict=True) for end in ends),
            (lines.lengths_m() / 1000).tolist(),
            _passages(lines, borders[Zone.SURVEILLANCE], None),
            _passages(lines, borders[Zone.QUARANTINE], staffed),
        )
        for text, is_read, *parts in zip(batch, readable, *columns, strict=True):
            if is_read:
                traces[text] = Trace(*parts)
    return traces


def _passages(lines: Lines, border: Border, staffed: StaffedPlaces | None) -> list[list[Passage]]:
    """Return each line's passages. With no `staffed` places, units are mobile and staff them all."""
    by_line: list[list[Passage]] = [[] for _ in lines.first_point[1:]]
    line, milepost, depth_m = border.sound(lines, np.arange(len(by_line)))
    side = np.where(np.abs(depth_m) > TOLERANCE_M, np.sign(depth_m), UNSURE).astype(int)
    near = np.flatnonzero(side == UNSURE)
    if not len(near):
        return by_line
    starts = np.flatnonzero((np.diff(near, prepend=-2) > 1) | (np.diff(line[near], prepend=-1) != 0))
    first = near[starts]
    last = near[np.append(starts[1:], len(near)) - 1]
    follows = np.append(line[1:] == line[:-1], False)
    before = np.where(follows[first - 1], side[first - 1], UNSURE)
    after = np.where(follows[last], np.roll(side, -1)[last], UNSURE)

    slope = np.diff(depth_m, append=0) * follows
    turns = np.add.reduceat((slope[near - 1] * slope[near] < 0).astype(int), starts)
    middle = (milepost[first] + milepost[last]) / 2
    surely = perhaps = np.ones(len(starts), np.bool_)
    if staffed:
        places = earth_centred(*lines.position(milepost[near]))
        surely = np.maximum.reduceat(staffed.surely.query(places)[0], starts) <= SAME_PLACE_M
        perhaps = np.minimum.reduceat(staffed.perhaps.query(places)[0], starts) <= SAME_PLACE_M + TOLERANCE_M

    columns = (
        before.tolist(),
        after.tolist(),
        (
            np.maximum(turns, before * after >= 0)
            + _bends_on_rim(lines, border, milepost[first], milepost[last])
        ).tolist(),
        ((middle - lines.start(line[first])) / 1000).tolist(),
        map(tuple, np.column_stack(lines.position(middle)).round(6).tolist()),
        (milepost[last] - milepost[first]).tolist(),
        surely.tolist(),
        perhaps.tolist(),
    )
    for index, *parts in zip(line[first].tolist(), *columns, strict=True):
        by_line[index].append(Passage(*parts))
    return by_line


def _bends_on_rim(lines: Lines, border: Border, start: Floats, end: Floats) -> Ints:
    """Count each stretch's points so near the border that a dip there could slip between soundings."""
    first = np.searchsorted(lines.milepost, start)
    counts = np.searchsorted(lines.milepost, end, side="right") - first
    points = spans(first, counts)
    is_on_rim = np.abs(border.depth_m(lines.lon[points], lines.lat[points])) < _ON_RIM_M
    return np.bincount(np.repeat(np.arange(len(start)), counts)[is_on_rim], minlength=len(start))
