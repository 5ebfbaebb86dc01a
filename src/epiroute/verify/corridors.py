"""Whether trucks' legs own to what they drive off the designated routes inside the zones."""

import numpy as np

from epiroute.arrays import Floats, Mask
from epiroute.network.graph.lines import Lines, spans
from epiroute.verify.borders import TOLERANCE_M, Border
from epiroute.verify.drives import Drives
from epiroute.verify.matching import Pieces
from epiroute.verify.verdict import Findings
from epiroute.verify.wording import at, way_of

_LONGEST_UNLISTED_M = 250
_KM_SLACK = 0.02
_KM_SLACK_SHARE = 0.002
_STEP_M = 2 * TOLERANCE_M


def check_corridors(found: Findings, drives: Drives, border: Border) -> None:
    """`border` is that of the surveillance zone."""
    is_off = drives.roads.is_off_corridor
    if is_off is None:
        return
    pieces = drives.ahead
    rows = np.flatnonzero(is_off[pieces.road])
    inside_m = np.zeros(len(pieces.line))
    touches = np.zeros(len(pieces.line), np.bool_)
    inside_m[rows], touches[rows] = _inside(drives.roads.network.lines, pieces.take(rows), border)
    _check_totals(found, drives, inside_m)

    is_new_line = np.diff(pieces.line, prepend=-1, append=-1) != 0
    bounds = np.flatnonzero(is_new_line | np.diff(touches, prepend=False, append=False))
    before_m = np.r_[0, np.cumsum(inside_m)]
    is_mid_leg = ~is_new_line[bounds[:-1]] & ~is_new_line[bounds[1:]]
    for run in np.flatnonzero(is_mid_leg & (np.diff(before_m[bounds]) > _LONGEST_UNLISTED_M)):
        rows = np.arange(bounds[run], bounds[run + 1])
        _check_stretch(found, drives, pieces.take(rows), inside_m[rows].sum() / 1000)


def _check_totals(found: Findings, drives: Drives, inside_m: Floats) -> None:
    pieces = drives.ahead
    total_km = np.bincount(pieces.line, inside_m, len(drives.from_m)) / 1000
    for line in np.flatnonzero(total_km > _KM_SLACK).tolist():
        km = total_km[line]
        for drive in drives.on(line):
            stated = drive.way.whole.off_corridor_km
            if km - (stated or 0) <= _KM_SLACK + _KM_SLACK_SHARE * km:
                continue
            first, stop = np.searchsorted(pieces.line, [line, line + 1])
            row = first + inside_m[first:stop].argmax()
            place = drives.place(int(pieces.edge[row]) >> 1, (pieces.start[row] + pieces.end[row]) / 2)
            says = "does not say so" if stated is None else f"has {stated:,.2f} km"
            message = (
                f"{way_of(drive.way.leg)} has {km:,.2f} km off the designated routes inside the zones, as on "
                f"{place.road} ({at(place.position)}). The plan {says}."
            )
            found.breach(drive.trip, "off-corridor", message, position=place.position)


def _check_stretch(found: Findings, drives: Drives, stretch: Pieces, km: float) -> None:
    place = drives.place(int(stretch.road[0]), stretch.start[0])
    first_km = stretch.along_m[0] / 1000 - _KM_SLACK
    last_km = (stretch.along_m[-1] + stretch.length_m[-1]) / 1000 + _KM_SLACK
    for drive in drives.on(stretch.line[0]):
        what = (
            f"{way_of(drive.way.leg)} leaves the designated routes for {km:,.2f} km inside the zones, away "
            f"from its stops, on {place.road} ({at(place.position)})."
        )
        if any(first_km <= hazard.km <= last_km for hazard in drive.hazards("off-corridor")):
            found.warn("off-corridor", drive.trip, f"Ask the authority to allow this. {what}")
        else:
            message = f"{what} The plan does not say so."
            found.breach(drive.trip, "off-corridor", message, position=place.position)


def _inside(roads: Lines, pieces: Pieces, border: Border) -> tuple[Floats, Mask]:
    """Return how many metres of each piece are surely inside the border, and whether any may be."""
    low = np.minimum(pieces.start, pieces.end)
    _, first, same = np.unique(low + 1j * pieces.length_m, return_index=True, return_inverse=True)
    low = low[first]
    length_m = pieces.length_m[first]
    depth_m = border.depth_m(*roads.position(low + length_m / 2))
    inside_m = np.where(depth_m > 0, length_m, 0)
    touches = depth_m > 0

    near = np.flatnonzero(np.abs(depth_m) <= length_m / 2 + 2 * TOLERANCE_M)
    counts = np.ceil(length_m[near] / _STEP_M).astype(np.int64)
    piece = np.repeat(near, counts)
    step_m = np.repeat(length_m[near] / counts, counts)
    depth_m = border.depth_m(*roads.position(low[piece] + step_m * (spans(0 * counts, counts) + 0.5)))
    inside_m[near] = np.bincount(piece, step_m * (depth_m > TOLERANCE_M), len(low))[near]
    touches[near] = np.bincount(piece, depth_m > -TOLERANCE_M, len(low))[near] > 0
    return inside_m[same], touches[same]
