"""One vehicle's fixes in order of time, without doubled and stray ones."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epiroute.arrays import Floats, Mask
from epiroute.tracing.tracks.frame import Frame, lengths

_MAX_SPEED_M_S = 45
_SCATTER_M = 150  # Two sound fixes of one place are seldom further apart.
_MAX_STRAYS_IN_A_ROW_S = 900
_JUMPS_TRIED = 8
_GAP_S = (180, 330)  # The longer one suits a tracker that reports every five minutes.


@dataclass(frozen=True, eq=False)
class Track:
    """A *step* leads from the fix with the same index to the next."""

    vehicle: str
    seconds: Floats
    lon_lat: Floats
    xy: Floats
    doubled: int
    stray_seconds: Floats
    stray_lon_lat: Floats

    @classmethod
    def of(cls, frame: Frame, vehicle: str, seconds: Floats, lon_lat: Floats) -> "Track":
        order = np.lexsort((*lon_lat.T, seconds))
        seconds = seconds[order]
        lon_lat = lon_lat[order]
        is_new = np.append(True, (np.diff(seconds) > 0) | np.diff(lon_lat, axis=0).any(axis=1))
        seconds = seconds[is_new]
        lon_lat = lon_lat[is_new]
        xy = frame.xy(lon_lat)
        is_stray = _spikes(seconds, xy) | _bursts(seconds, xy, 2) | _bursts(seconds, xy, 3)
        is_stray[~is_stray] = _excursions(seconds[~is_stray], xy[~is_stray])
        kept = ~is_stray
        doubled = len(order) - len(seconds)
        return cls(
            vehicle, seconds[kept], lon_lat[kept], xy[kept], doubled, seconds[is_stray], lon_lat[is_stray]
        )

    @cached_property
    def is_gap(self) -> Mask:
        """By step."""
        steps_s = np.diff(self.seconds)
        return np.asarray(steps_s > np.clip(2.5 * np.median(steps_s) if len(steps_s) else 0, *_GAP_S))

    @property
    def is_sparse(self) -> bool:
        return bool(self.is_gap.sum() > max(len(self.is_gap) / 2, 5))

    @cached_property
    def spans(self) -> Floats:
        """By fix, from when to when it stands for the vehicle's place: half of each step, and no gap."""
        halves = np.where(self.is_gap, 0, np.diff(self.seconds) / 2)
        return np.column_stack([self.seconds - np.append(0, halves), self.seconds + np.append(halves, 0)])

    @cached_property
    def _seen_before_s(self) -> Floats:
        return np.append(0, np.cumsum(np.diff(self.spans)))

    def seen_s(self, start: int, stop: int) -> float:
        """Return how long a range of fixes stands for."""
        return float(self._seen_before_s[stop] - self._seen_before_s[start])

    def between(self, start_s: float, end_s: float) -> slice:
        return slice(int(self.seconds.searchsorted(start_s)), int(self.seconds.searchsorted(end_s, "right")))


def _is_too_fast(metres: Floats, seconds: Floats) -> Mask:
    return np.asarray(metres > _MAX_SPEED_M_S * seconds + _SCATTER_M)


def _spikes(seconds: Floats, xy: Floats) -> Mask:
    """Find single fixes that lie far from two neighbours which agree."""
    is_spike = np.zeros(len(seconds), bool)
    steps_m = lengths(np.diff(xy, axis=0))
    steps_s = np.diff(seconds)
    is_jump = _is_too_fast(steps_m, steps_s)
    away_m = np.minimum(steps_m[:-1], steps_m[1:])
    bypass_m = lengths(xy[2:] - xy[:-2])
    is_standing = (bypass_m < _SCATTER_M) & (away_m > _SCATTER_M) & (steps_s[:-1] + steps_s[1:] <= _GAP_S[1])
    is_spike[1:-1] = (is_standing | is_jump[:-1] | is_jump[1:]) & (bypass_m < away_m)
    return is_spike


def _bursts(seconds: Floats, xy: Floats, count: int) -> Mask:
    """Find so many fixes in a row that leave a standing vehicle, with two of its own on either side."""
    is_stray = np.zeros(len(seconds), bool)
    outs = np.flatnonzero(lengths(np.diff(xy, axis=0)) > _SCATTER_M)
    outs = outs[(outs > 0) & (outs + count + 2 < len(xy))]
    fits = seconds[outs + count + 1] - seconds[outs] <= _GAP_S[0]
    for offset in (-1, *range(1, count + 3)):
        is_away = lengths(xy[outs + offset] - xy[outs]) > _SCATTER_M
        fits &= is_away == (1 <= offset <= count)
    is_stray[outs[fits, None] + np.arange(1, count + 1)] = True
    return is_stray


def _excursions(seconds: Floats, xy: Floats) -> Mask:
    """Find runs of fixes that no vehicle could have reached and left so fast."""
    is_stray = np.zeros(len(seconds), bool)
    jumps = np.flatnonzero(_is_too_fast(lengths(np.diff(xy, axis=0)), np.diff(seconds)))
    for number, out in enumerate(jumps.tolist()):
        if is_stray[out]:
            continue
        backs = jumps[number + 1 : number + 1 + _JUMPS_TRIED] + 1
        away_s = seconds[backs] - seconds[out]
        bypass_m = lengths(xy[backs] - xy[out])
        fits = ~_is_too_fast(bypass_m, away_s) & (away_s <= _MAX_STRAYS_IN_A_ROW_S)
        fits &= bypass_m < lengths(xy[backs] - xy[backs - 1]) + lengths(xy[out + 1] - xy[out])
        # After a lone jump, the vehicle's true way may follow, up to the next stray fix.
        fits &= (backs - out <= 4) | (bypass_m < lengths(xy[out + 1] - xy[out]) / 2)
        if fits.any():
            is_stray[out + 1 : backs[fits.argmax()]] = True
        elif out == 0 and len(seconds) > 2:  # A receiver that has just woken up.
            is_stray[0] = True
        elif out == len(seconds) - 2:
            is_stray[-1] = True
    return is_stray
