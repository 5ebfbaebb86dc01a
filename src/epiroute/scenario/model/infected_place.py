"""An infected farm, or a case at no farm, with the dates of its zones."""

import datetime
from dataclasses import dataclass
from typing import NamedTuple

from epiroute.scenario.model.premises import Case, Farm, Position
from epiroute.zones import Zone


class CaseDates(NamedTuple):
    """In the order in which they come. Farms and cases have fields of the same names."""

    confirmed: datetime.date | None = None
    disinfected: datetime.date | None = None
    quarantine_lifted: datetime.date | None = None
    surveillance_lifted: datetime.date | None = None

    @classmethod
    def of(cls, row: Farm | Case) -> "CaseDates":
        return cls(row.confirmed, row.disinfected, row.quarantine_lifted, row.surveillance_lifted)

    @property
    def liftings(self) -> list[datetime.date]:
        return [day for day in (self.quarantine_lifted, self.surveillance_lifted) if day]

    @property
    def visits_count_from(self) -> datetime.date | None:
        return self.confirmed or self.disinfected

    def lifted(self, zone: Zone) -> datetime.date | None:
        return self.quarantine_lifted if zone is Zone.QUARANTINE else self.surveillance_lifted

    def zone_on(self, date: datetime.date, *, has_quarantine: bool) -> Zone:
        """Return the highest zone that still stands. A zone is gone from the start of its day of lifting."""
        if has_quarantine and not (self.quarantine_lifted and self.quarantine_lifted <= date):
            return Zone.QUARANTINE
        if not (self.surveillance_lifted and self.surveillance_lifted <= date):
            return Zone.SURVEILLANCE
        return Zone.FREE


@dataclass(frozen=True, slots=True)
class InfectedPlace:
    """`name` is the `farm`'s id, or else the case's reference or position.

    Its circles lie round the `centres`: a case list may put a farm somewhere else than the register does.
    `zone` is the highest that it still has on the scenario's date. With both zones lifted, that is free.
    """

    name: str
    centres: tuple[Position, ...]
    dates: CaseDates
    zone: Zone
    farm: str = ""
    wild: bool = False
