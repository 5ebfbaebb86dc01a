"""The tables whose rows an operator may add, change and remove. Databases hold the rows' JSON for good."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from epiroute.desk.outbreak import reading, road_orders
from epiroute.desk.outbreak.reading import ORIGIN, Row, Rows
from epiroute.desk.outbreak.terms import NONE, column_words
from epiroute.errors import InputError
from epiroute.scenario import Case, Farm, Inputs, OrderRow, Site
from epiroute.scenario.checks.orders import check_orders
from epiroute.scenario.checks.references import link_sites
from epiroute.scenario.model.jobs import known_jobs
from epiroute.scenario.model.premises import Position
from epiroute.scenario.model.vehicle import Size, Vehicle
from epiroute.scenario.write.rows import Cells, case_row, farm_row, order_row, site_row, vehicle_row
from epiroute.text.worded import joined, worded

CellsKind = Literal["site", "farm", "case", "order", "vehicle"]
RowKind = CellsKind | Literal["station", "closure", "corridor"]
Records = dict[str, Any]
"""Farms, sites or the like, by the id that a change gives."""

UNLISTED = "\0"
"""Begins the id of a row that cannot be edited. No change can name it."""
_CONTACT = ("address", "phone", "notes")
_FARM_COLUMNS = (
    *("name", "position", "species", "animals", "vet", "dairy", "milk_l", "milk_trip", "rendering"),
    *("disinfect", "visit_window", "milk_window", "max_weight_t", "max_length_m", *_CONTACT),
)


@dataclass(frozen=True)
class Table:
    """How the rows of one kind are found in a scenario's inputs, shown, read, and put back.

    `field` is that of `Inputs`. `read` raises `InputError`. `join` is given the files' record and the edited
    one, and keeps what no column holds. `put` is also given the records that were edited, old and new.
    With `columns`, a newer file can change the cells that the desk has not. Without, a row is one value.
    With `returns`, a row that the desk has removed holds again once the files change it.
    """

    field: str
    records: Callable[[Inputs], Records]
    row: Callable[[Any], Row | None]
    read: Callable[[Rows, Inputs], Sequence[Any]]
    words: Callable[[Row], str]
    columns: tuple[str, ...] = ()
    join: Callable[[Any, Any], Any] = lambda _, edited: edited
    put: Callable[[Inputs, Records, list[Any]], Inputs] | None = None
    returns: bool = False

    def with_records(self, inputs: Inputs, records: Records, touched: list[Any]) -> Inputs:
        if self.put:
            return self.put(inputs, records, touched)
        fields: dict[str, Any] = {self.field: tuple(records.values())}
        return replace(inputs, **fields)


def place_id(position: Position) -> str:
    """A case at no farm goes by its position, since a list's own references may be any farm's id."""
    return "{:.6f},{:.6f}".format(*position)


def order_id(order: OrderRow) -> str:
    return f"{order.job} at {order.farm}"


def cell_words(row: Mapping[str, Any], columns: Iterable[str] = ()) -> str:
    """Return "name Hill Farm; position 5.10000, 51.20000"."""
    return joined(
        "; ", (joined(" ", [column_words(each), one_cell(row.get(each))]) for each in columns or row)
    )


def one_cell(cell: Any) -> str:
    return "{:.5f}, {:.5f}".format(*cell) if isinstance(cell, list) else str(cell or "") or NONE


def _of_cells(
    field: str,
    records: Callable[[Inputs], Records],
    written: Callable[[Any], Cells],
    read: Callable[[Rows, Inputs], Sequence[Any]],
    columns: tuple[str, ...],
    **more: Any,
) -> Table:
    def row(record: Any) -> Row:
        cells: Row = written(record) | {"position": list(getattr(record, "position", None) or ())}
        return {column: cells[column] for column in columns if cells.get(column)}

    return Table(field, records, row, read, cell_words, columns, **more)


def _sites(inputs: Inputs) -> Records:
    return {site.id: site for site in inputs.sites}


def _station_row(site: Site) -> Row | None:
    return {"name": site.name, "position": list(site.position)} if site.kind == "station" else None


def _stations_of(rows: Rows, inputs: Inputs) -> list[Site]:
    if taken := [site.id for site in inputs.sites if site.id in rows and site.kind != "station"]:
        raise InputError(
            worded(
                'Give the station another id. "{id}" is already the id of a farm or another site.',
                id=taken[0],
            )
        )
    return [
        Site(id, "station", tuple(row["position"]), row["name"], origin=ORIGIN) for id, row in rows.items()
    ]


def _station_words(row: Row) -> str:
    # Translators: {position} is a longitude and a latitude.
    return joined(" ", [row["name"], worded("at {position}", position=one_cell(row["position"]))])


def _farms(inputs: Inputs) -> Records:
    return {farm.id: farm for farm in link_sites(inputs.farms, inputs.sites, {})[0]}


def _joined_farm(own: Farm, edited: Farm) -> Farm:
    farm = replace(own, **{column: getattr(edited, column) for column in _FARM_COLUMNS})
    return farm if farm.position == own.position else replace(farm, land=None, rounding_m=0)


def _cases(inputs: Inputs) -> Records:
    """A row that names a farm is changed through that farm's status."""
    farms = {farm.id for farm in inputs.farms}

    def name(case: Case) -> str:
        if case.position and case.draws_zones and not case.dropped_by and case.farm not in farms:
            return case.reference or place_id(case.position)
        return UNLISTED

    return road_orders.by_distinct_names(inputs.cases, name)


def _joined_case(own: Case, edited: Case) -> Case:
    """An operator has vouched for it, so it counts whatever disease its list names."""
    fields = {name: getattr(edited, name) for name in ("position", "confirmed", "wild", "approximate")}
    rounding_m = own.rounding_m if own.position == edited.position else 0
    return replace(own, **fields, disease="", rounding_m=rounding_m)


def _orders(inputs: Inputs) -> Records:
    checked = check_orders(inputs.orders, inputs.farms)
    if checked.problems:
        raise InputError(*checked.problems)
    return {order_id(order): order for order in checked.rows}


def _vehicles(inputs: Inputs) -> Records:
    """A site that lists none has a row for each of its `teams`, under the id that its trips already bear."""
    jobs = known_jobs(inputs.settings).values()
    with_teams = {job.site_kind for job in jobs if job.shape != "haul" or job.limited_fleet}
    listing = {vehicle.site for vehicle in inputs.vehicles}
    numbered = [
        Vehicle(f"{site.id}/{team}", site.id)
        for site in inputs.sites
        if site.kind in with_teams and site.id not in listing
        for team in range(1, site.teams + 1)
    ]
    return {vehicle.id: vehicle for vehicle in (*inputs.vehicles, *numbered)}


def _with_vehicles(inputs: Inputs, vehicles: Records, touched: list[Vehicle]) -> Inputs:
    """A site that has lost its last vehicle must not fall back on its `teams`."""
    listing = {vehicle.site for vehicle in (*inputs.vehicles, *touched)}
    listed = tuple(vehicle for vehicle in vehicles.values() if vehicle.site in listing)
    emptied = listing - {vehicle.site for vehicle in listed}
    sites = tuple(replace(site, teams=0) if site.id in emptied else site for site in inputs.sites)
    return replace(inputs, vehicles=listed, sites=sites)


# A row may name those of the tables before it.
TABLES: dict[str, Table] = {
    "station": Table("sites", _sites, _station_row, _stations_of, _station_words),
    "site": _of_cells(
        "sites",
        _sites,
        site_row,
        reading.sites_of,
        ("kind", "name", "position", "teams", "capacity_l", "designated", *_CONTACT, "language"),
    ),
    "farm": _of_cells("farms", _farms, farm_row, reading.farms_of, _FARM_COLUMNS, join=_joined_farm),
    "case": _of_cells(
        "cases",
        _cases,
        case_row,
        reading.cases_of,
        ("position", "confirmed", "wildlife", "approximate"),
        join=_joined_case,
        returns=True,
    ),
    "order": _of_cells(
        "orders",
        _orders,
        order_row,
        reading.orders_of,
        ("job", "farm", "site", "amount", "window", "minutes", "due", "trip"),
    ),
    "vehicle": _of_cells(
        "vehicles",
        _vehicles,
        vehicle_row,
        reading.vehicles_of,
        ("site", "capacity", "jobs", *Size._fields, "hours", "off", "zones", "phone", "language"),
        put=_with_vehicles,
    ),
    "closure": Table(
        "closures",
        lambda inputs: {closure.name: closure for closure in inputs.closures},
        road_orders.closure_value,
        lambda rows, _: [road_orders.closure_of(*each) for each in rows.items()],
        lambda row: road_orders.closure_words(road_orders.closure_of("", row)),
        returns=True,
    ),
    "corridor": Table(
        "corridors",
        lambda inputs: road_orders.by_distinct_names(inputs.corridors, lambda corridor: corridor.name),
        road_orders.corridor_value,
        lambda rows, _: [road_orders.corridor_of(*each) for each in rows.items()],
        road_orders.corridor_words,
        put=lambda inputs, records, _: replace(
            inputs, corridors=road_orders.one_number_each(records.values())
        ),
    ),
}
