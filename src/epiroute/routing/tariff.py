"""What a vehicle pays besides driving."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from epiroute.arrays import Int8s, Mask
from epiroute.routing.weights import By, Weights, pack
from epiroute.scenario.model.settings import Settings
from epiroute.zones import Zone


@dataclass(frozen=True)
class Tariff:
    """The penalties, as weights."""

    by: By
    surveillance_entry: int
    quarantine_entry: int
    disinfection: int
    unattended_crossing: int
    farm_pass: int
    infected_pass: int
    fixed_units: bool
    sealed: bool = False  # Such a truck is not disinfected at a border, and needs no station there.
    among_infected: bool = False  # It works at infected farms, so its legs list none as passed.
    avoids_farms: Literal["nowhere", "off-main-roads", "everywhere"] = "nowhere"
    main_road_factor: float = 1

    @classmethod
    def of(cls, settings: Settings) -> "Tariff":
        """Return the tariff of a vet's car or a tanker."""
        costs = settings.costs
        by = settings.costs.by
        return cls(
            by=by,
            surveillance_entry=pack(by, settings.surveillance_entry.amount(by)),
            quarantine_entry=pack(by, settings.quarantine_entry.amount(by)),
            disinfection=pack(by, costs.disinfection.amount(by), costs.disinfection.amount("time")),
            unattended_crossing=pack(by, costs.unattended_crossing.amount(by)),
            farm_pass=pack(by, costs.farm_pass.amount(by)),
            infected_pass=pack(by, costs.infected_pass.amount(by)),
            fixed_units=settings.disinfection.units == "fixed",
        )

    def disinfects(self, before: Int8s, after: Int8s) -> Mask:
        return np.asarray(enters(Zone.QUARANTINE, after, before) & (not self.sealed))

    def is_unattended(self, before: Int8s, after: Int8s, is_staffed: Mask) -> Mask:
        needs_station = self.fixed_units and not self.sealed
        return np.asarray((np.maximum(before, after) == Zone.QUARANTINE) & ~is_staffed & needs_station)

    def for_crossing(self, before: Int8s, after: Int8s, is_staffed: Mask) -> Weights:
        """Return the weight of each step from one zone into another."""
        return np.asarray(
            enters(Zone.SURVEILLANCE, before, after) * np.int64(self.surveillance_entry)
            + enters(Zone.QUARANTINE, before, after) * np.int64(self.quarantine_entry)
            + self.disinfects(before, after) * np.int64(self.disinfection)
            + self.is_unattended(before, after, is_staffed) * np.int64(self.unattended_crossing)
        )


def enters(zone: Zone, before: Int8s, after: Int8s) -> Mask:
    """Whether each step enters `zone`. One from free straight into quarantine enters both zones."""
    return np.asarray((before < zone) & (after >= zone))
