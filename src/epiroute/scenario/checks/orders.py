"""The orders, checked against the register, with one row left for each job and farm."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import isfinite

from epiroute.errors import Notice, counted, listed
from epiroute.scenario.checks.farm_ids import match_farm_ids
from epiroute.scenario.model.job import ANIMALS
from epiroute.scenario.model.jobs import known_jobs
from epiroute.scenario.model.orders import OrderRow
from epiroute.scenario.model.premises import Farm, Site
from epiroute.scenario.model.presets import PRESETS
from epiroute.scenario.model.settings import Settings
from epiroute.scenario.model.vehicle import Vehicle
from epiroute.scenario.tables.table import MAX_FAULTS

_MUST_AGREE = {"site": "site", "windows": "window", "usual_trip": "trip"}


@dataclass
class CheckedOrders:
    rows: tuple[OrderRow, ...] = ()
    problems: list[str] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)


def check_orders(rows: Sequence[OrderRow], farms: Sequence[Farm] | None) -> CheckedOrders:
    """`farms` is None if the register could not be read."""
    checked = CheckedOrders()
    if not rows or farms is None:
        return checked
    ids, checked.problems, checked.warnings = match_farm_ids(rows, farms, "order", _where)
    groups = defaultdict(list)
    for row in rows:
        if row.farm in ids:
            groups[row.job, ids[row.farm]].append(replace(row, farm=ids[row.farm]))
    checked.rows = tuple(_joined(checked, group) if group[1:] else group[0] for group in groups.values())
    if repeated := [group for group in groups.values() if group[1:]]:
        names = listed([f"{group[0].job} at {group[0].farm}" for group in repeated])
        message = (
            f"{_where([row for group in repeated for row in group])}: Delete any row that is a copy. Rows "
            "of one job and farm were joined. Their amounts and minutes were added up, and the earliest due "
            f"holds: {names}."
        )
        checked.warnings.append(Notice("repeated-row", message, _farms_of(group[0] for group in repeated)))
    return checked


def order_warnings(
    rows: Sequence[OrderRow],
    settings: Settings,
    farms: Sequence[Farm],
    sites: Sequence[Site],
    vehicles: Sequence[Vehicle],
) -> Iterator[Notice]:
    """Warn of orders that would take no room in a vehicle that has a capacity."""
    if not (empty := [row for row in rows if row.amount is None]):
        return
    by_id = {farm.id: farm for farm in farms}
    limited_sites = {vehicle.site for vehicle in vehicles if vehicle.capacity}
    limited_kinds = {site.kind for site in sites if site.id in limited_sites}
    for job in known_jobs(settings).values():
        if job.shape == "visit" or not (isfinite(job.capacity) or job.site_kind in limited_kinds):
            continue
        lacking = [row for row in empty if row.job == job.name]
        if job.unit == ANIMALS:
            lacking = [row for row in lacking if by_id[row.farm].animals is None]
        if job.name in PRESETS and (in_register := PRESETS[job.name].in_register):
            lacking = [row for row in lacking if not ((own := in_register(by_id[row.farm])) and own.amount)]
        if lacking:
            message = (
                f"{_where(lacking)}: Give the amount. An order for {job.name} that has none counts as 0, so "
                f"the {job.labels.team} may be too small for its trip: {listed(_farms_of(lacking))}."
            )
            yield Notice("no-amount", message, _farms_of(lacking))


def _joined(checked: CheckedOrders, group: list[OrderRow]) -> OrderRow:
    first = group[0]
    agreed = {}
    for name, column in _MUST_AGREE.items():
        values = list(dict.fromkeys(value for row in group if (value := getattr(row, name))))
        agreed[name] = values[0] if values else getattr(first, name)
        if values[1:] and len(checked.problems) < MAX_FAULTS:
            shown = [each if isinstance(each, str) else ";".join(map(str, each)) for each in values[:3]]
            checked.problems.append(
                f'{_where(group)}: Give these rows the same {column}. Farm "{first.farm}" can have one '
                f"order for {first.job}, and they have {' and '.join(shown)}."
            )
    return replace(
        first,
        amount=_total(row.amount for row in group),
        minutes=_total(row.minutes for row in group),
        due=min((row.due for row in group if row.due), default=None),
        **agreed,
    )


def _total(values: Iterable[float | None]) -> float | None:
    given = [value for value in values if value is not None]
    return round(sum(given), 3) if given else None


def _farms_of(rows: Iterable[OrderRow]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(row.farm for row in rows))


def _where(rows: Sequence[OrderRow]) -> str:
    table, _, number = rows[0].origin.rpartition(", row ")
    if not table:
        return f'The order for "{rows[0].farm[:60]}"' if len(rows) == 1 else counted(len(rows), "order")
    numbers = [row.origin.rpartition(", row ")[2] for row in rows]
    return f"{table}, rows {listed(numbers, 5)}" if rows[1:] else f"{table}, row {number}"
