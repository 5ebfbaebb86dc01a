"""A tariff applied to lines: what is paid at which milepost."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from epiroute.arrays import Floats, Int8s, Int64s, Ints
from epiroute.network.graph.lines import spans
from epiroute.routing.crossings import Crossings
from epiroute.routing.cuts import CircleCuts
from epiroute.routing.overlay import UNSTAFFED
from epiroute.routing.tariff import Tariff
from epiroute.routing.weights import Weights

NO_FARM = -1


@dataclass(frozen=True, eq=False)
class Tolls:
    """Border crossings and rims of farms' circles, in order of milepost.

    Arrays of two columns hold a value for driving the line as it is drawn, and one for the way back.
    """

    line: Int64s
    milepost: Floats
    weight: Weights
    zone_after: Int8s  # Free both ways at a farm's circle.
    station: Int64s
    farm_entered: Int64s

    @cached_property
    def _paid_before(self) -> Weights:
        # The running sums may wrap round; their differences are right all the same.
        return np.vstack([np.zeros((1, 2), np.int64), self.weight.cumsum(axis=0)])

    def paid(self, start: Floats, end: Floats, backward: Ints) -> Weights:
        """Return what each piece of a line pays."""
        first, stop = self._range(start, end)
        return np.asarray(self._paid_before[stop, backward] - self._paid_before[first, backward])

    def met(self, start: Floats, end: Floats, backward: Ints) -> tuple[Ints, Ints]:
        """Return pairs of a piece and a toll on it, in driving order."""
        first, stop = self._range(start, end)
        piece = np.repeat(np.arange(len(first)), stop - first)
        toll = spans(first, stop - first)
        return piece, np.where(backward[piece], first[piece] + stop[piece] - 1 - toll, toll)

    def _range(self, start: Floats, end: Floats) -> tuple[Ints, Ints]:
        low = np.minimum(start, end)
        high = np.maximum(start, end)
        first = np.searchsorted(self.milepost, low)
        stop = first.copy()
        has_toll = self._mileposts_and_end[first] <= high  # Few have, and only they need a second search.
        stop[has_toll] = np.searchsorted(self.milepost, high[has_toll], side="right")
        return first, stop

    @cached_property
    def _mileposts_and_end(self) -> Floats:
        return np.append(self.milepost, np.inf)


def levy(
    tariff: Tariff,
    crossings: Crossings,
    station: Int64s,
    farm_passes: CircleCuts | None,
    gate_entries: CircleCuts | None,
) -> Tolls:
    """Return the tolls at these crossings, at the rims around farms, and at infected farms' gates."""
    before = crossings.before
    after = crossings.after
    is_staffed = station != UNSTAFFED
    crossing_weight = [
        tariff.for_crossing(before, after, is_staffed),
        tariff.for_crossing(after, before, is_staffed),
    ]
    parts = [
        Tolls(
            line=crossings.line,
            milepost=crossings.milepost,
            weight=np.column_stack(crossing_weight),
            zone_after=np.column_stack([after, before]),
            station=station,
            farm_entered=np.full((len(station), 2), NO_FARM),
        )
    ]
    if farm_passes is not None:
        parts.append(_on_entering(farm_passes, tariff.farm_pass))
    if gate_entries is not None:
        parts.append(_on_entering(gate_entries, tariff.infected_pass))
    columns = {
        column.name: np.concatenate([getattr(part, column.name) for part in parts])
        for column in fields(Tolls)
    }
    order = np.argsort(columns["milepost"], kind="stable")
    return Tolls(**{name: column[order] for name, column in columns.items()})


def _on_entering(cuts: CircleCuts, weight: int) -> Tolls:
    enters = np.column_stack([cuts.enters, ~cuts.enters])
    return Tolls(
        line=cuts.line,
        milepost=cuts.milepost,
        weight=enters * np.int64(weight),
        zone_after=np.zeros(enters.shape, np.int8),
        station=np.full(len(enters), UNSTAFFED),
        farm_entered=np.where(enters, cuts.circle[:, None], NO_FARM),
    )
