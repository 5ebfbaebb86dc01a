"""The places where a station could stand, and the crossings that each would staff."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from epiroute.arrays import Floats, Ints, Mask
from epiroute.geodesy import earth_centred
from epiroute.routing.crossings import Crossings
from epiroute.routing.overlay import SAME_PLACE_M, UNSTAFFED, Overlay


@dataclass(frozen=True, eq=False)
class Candidates:
    """Candidate k stands at the network's crossing `gateways[k]`."""

    overlay: Overlay
    gateways: Ints

    @classmethod
    def of(cls, overlay: Overlay) -> "Candidates":
        """Return one for each different set of crossings that a new station would staff."""
        every = cls(overlay, overlay.public_crossings)
        staffs = every.staffing(overlay.crossings)
        first = {row.tobytes(): number for number, row in reversed(list(enumerate(staffs))) if row.any()}
        return cls(overlay, overlay.public_crossings[sorted(first.values())])

    def __len__(self) -> int:
        return len(self.gateways)

    @cached_property
    def lon_lat(self) -> Floats:
        crossings = self.overlay.crossings
        return np.column_stack([crossings.lon, crossings.lat])[self.gateways].round(6)

    def road_name(self, candidate: int) -> str:
        return self.overlay.network.road_name(int(self.overlay.crossings.line[self.gateways[candidate]]))

    def unstaffed(self, crossings: Crossings) -> Mask:
        """By crossing, whether it is one of a quarantine border at which no station stands yet."""
        return np.asarray(crossings.of_quarantine() & (self.overlay.station_at(crossings) == UNSTAFFED))

    def staffing(self, crossings: Crossings) -> Mask:
        """By candidate and crossing, whether it would be the first to staff it."""
        staffs = np.zeros((len(self), len(crossings.line)), np.bool_)
        if staffs.size:
            own = self.overlay.crossings
            places = earth_centred(own.lon[self.gateways], own.lat[self.gateways])
            near = scipy.spatial.KDTree(earth_centred(crossings.lon, crossings.lat)).query_ball_point(
                places, SAME_PLACE_M
            )
            for candidate, rows in enumerate(near):
                staffs[candidate, rows] = True
        return np.asarray(staffs & self.unstaffed(crossings))
