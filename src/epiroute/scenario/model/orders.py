"""A job's orders: those in the register, those that follow from the outbreak, and the rows of their table."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from epiroute.geodesy import earth_centred
from epiroute.scenario.model.job import ANIMALS, NO_ORDER, Order
from epiroute.scenario.model.job_settings import END_OF_DAY, JobSettings
from epiroute.scenario.model.premises import Farm, is_susceptible
from epiroute.scenario.model.settings import Settings
from epiroute.scenario.model.vehicle import Window
from epiroute.zones import Zone, Zones

OTHER_SPECIES = "other"


@dataclass(frozen=True, slots=True)
class OrderRow:
    """A row of the orders table. In a `Scenario`, a farm has at most one for each job.

    `amount` is in the job's unit. `origin` names its file and row for messages.
    """

    job: str
    farm: str
    site: str = ""
    amount: float | None = None
    windows: tuple[Window, ...] = ()
    minutes: float | None = None
    due: datetime.datetime | None = None
    usual_trip: str = ""
    origin: str = field(default="", compare=False)


@dataclass(frozen=True, eq=False)
class OrderBook:
    settings: Settings
    farms: Sequence[Farm]
    zones: Zones
    rows: Sequence[OrderRow]

    def orders_of(
        self,
        job: str,
        keys: JobSettings,
        in_register: Callable[[Farm], Order | None] | None,
        also: Callable[[Farm], bool] | None,
    ) -> dict[str, Order]:
        """Return them by farm. `also` says which further farms need the job."""
        rows = {row.farm: row for row in self.rows if row.job == job}
        is_plain = keys.shape != "haul" and not (keys.due or keys.due_hours is not None)
        orders = {}
        for farm in self.farms:
            order = in_register(farm) if in_register else None
            is_selected = self._is_selected(keys, farm) or (also and also(farm))
            if farm.id in rows or is_selected:
                # Only a row that is the whole order can ask for the same work again.
                can_recur = not (in_register or is_selected or keys.calls_at in ("infected", "any"))
                is_dated = can_recur and rows[farm.id].due is not None
                order = (order or NO_ORDER)._replace(is_dated=is_dated)
                order = self._filled_in(
                    order._replace(any_site=not order.site), keys, farm, rows.get(farm.id)
                )
            elif order and not is_plain:
                order = self._filled_in(order, keys, farm, None)
            if order:
                orders[farm.id] = order
        return self._with_rings(orders, keys) if keys.order == "outermost-first" else orders

    def _is_selected(self, keys: JobSettings, farm: Farm) -> bool:
        if farm.infected:
            return bool(keys.every_infected_farm) and farm.status == "infected"
        if not keys.within_km or not is_susceptible(farm.species, self.settings):
            return False
        return self._case_m.get(farm.id, np.inf) <= 1000 * keys.within_km

    def _filled_in(self, order: Order, keys: JobSettings, farm: Farm, row: OrderRow | None) -> Order:
        row = row or OrderRow("", farm.id)
        site = row.site or order.site
        amount = order.amount if row.amount is None else row.amount
        if row.amount is None and keys.unit == ANIMALS:
            amount = farm.animals or 0
        stop_hours = None
        hours_per_unit = 0.0
        if row.minutes is not None and keys.shape == "visit" and amount:
            stop_hours = 0.0
            hours_per_unit = row.minutes / 60 / amount
        elif row.minutes is not None:
            stop_hours = row.minutes / 60
        elif keys.animals_per_hour:
            hours_per_unit = 1 / self._animals_per_hour(keys.animals_per_hour, farm)
        return order._replace(
            site=site,
            any_site=order.any_site and not site,
            amount=round(amount, 2),
            usual_trip=row.usual_trip or order.usual_trip,
            via_station=keys.shape == "haul" and _disinfects_at(keys, farm) == "station",
            windows=row.windows or order.windows or (farm.visit_window if keys.shape == "visit" else ()),
            stop_hours=stop_hours,
            hours_per_unit=hours_per_unit,
            due=row.due or _due_of(keys, farm),
        )

    def _animals_per_hour(self, rates: float | Mapping[str, float], farm: Farm) -> float:
        """A register has one count for a farm, so the slowest of its species at risk sets the pace."""
        if not isinstance(rates, Mapping):
            return rates
        at_risk = self.settings.susceptible_species
        species = farm.species & at_risk or farm.species or at_risk
        other = rates.get(OTHER_SPECIES, min(rates.values()))
        return min(rates.get(each, other) for each in species)

    def _with_rings(self, orders: dict[str, Order], keys: JobSettings) -> dict[str, Order]:
        """Three rings, none of which lies across a zone's border."""
        case_m = {farm: self._case_m[farm] for farm in orders if farm in self._case_m}
        reach_m = max([1000 * (keys.within_km or 0), 1, *case_m.values()])
        quarantine_m = self.zones.quarantine_m
        for farm in (farm for farm in self.farms if farm.id in case_m):
            away_m = case_m[farm.id]
            if farm.is_contact:
                ring = 2
            elif reach_m <= quarantine_m and not self.zones.past_quarantine:
                ring = 2 - min(2, int(3 * away_m / reach_m))
            elif reach_m <= self.zones.reach_m(Zone.SURVEILLANCE):
                ring = 1 + (away_m <= quarantine_m / 2) if farm.zone is Zone.QUARANTINE else 0
            else:
                ring = int(farm.zone)
            orders[farm.id] = orders[farm.id]._replace(case_m=away_m, ring=ring)
        return orders

    @cached_property
    def _case_m(self) -> dict[str, float]:
        """By farm, the metres to the nearest case."""
        placed = [farm for farm in self.farms if farm.position]
        xyz = earth_centred(*np.reshape([farm.position for farm in placed], (-1, 2)).T)
        return dict(
            zip((farm.id for farm in placed), self.zones.to_nearest_centre_m(xyz).tolist(), strict=True)
        )


def _disinfects_at(keys: JobSettings, farm: Farm) -> str | None:
    """A farm's own column is for the trucks that may call at infected farms."""
    return (keys.calls_at == "any" and farm.disinfect) or keys.disinfect


def _due_of(keys: JobSettings, farm: Farm) -> datetime.datetime | None:
    """A case has a day and no hour, so the time counts from the end of that day."""
    day = farm.confirmed if farm.infected else farm.zone_began
    if keys.due or keys.due_hours is None or day is None:
        return keys.due
    return datetime.datetime.combine(day, END_OF_DAY) + datetime.timedelta(minutes=round(60 * keys.due_hours))
