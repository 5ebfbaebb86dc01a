"""The farm register."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import shapely

from epiroute.errors import Notice, counted, listed
from epiroute.geodesy import WGS84
from epiroute.scenario.bulk import farms_from_columns
from epiroute.scenario.cells.dates import date_order, read_date
from epiroute.scenario.cells.text import FAULTY_ID, read_id, value_key
from epiroute.scenario.cells.words import DISINFECT, KNOWN_SPECIES, read_species
from epiroute.scenario.fields import read_ids, read_litres
from epiroute.scenario.model import Farm, Site, worst_status
from epiroute.scenario.oversights import note_overlooked_columns
from epiroute.scenario.positions import read_positions
from epiroute.scenario.records import Records
from epiroute.scenario.statuses import note_overlooked_infection, read_farm_statuses
from epiroute.scenario.tables.table import MOST_FAULTS

_ONE_POSITION_M = 2


def read_farms(
    records: Records, default_crs: str | None, dates: str | None, sites: Sequence[Site]
) -> tuple[Farm, ...]:
    records.require("id")
    ids, placed = read_ids(records), read_positions(records, default_crs)
    vet, dairy, rendering = (
        records.parse(field, records.cells(field, spared=(site.id for site in sites)), read_id, "")
        for field in ("vet", "dairy", "rendering")
    )
    farms = farms_from_columns(
        id=ids,
        position=placed.positions,
        name=records.cells("name"),
        species=_species(records),
        status=read_farm_statuses(records),
        vet=vet,
        last_visit=_last_visits(records, dates),
        dairy=dairy,
        milk_l=read_litres(records, "milk_l", placed.decimal),
        milk_trip=_milk_trips(records),
        rendering=rendering,
        disinfect=records.read("disinfect", DISINFECT, ""),
        land=placed.lands,
        rounding_m=placed.rounding_m,
        origin=records.origins(),
    )
    note_overlooked_columns(records, sites)
    note_overlooked_infection(records)
    if not records.table.rows:
        records.warnings.append(Notice("no-farms", f"{records.table.name} lists no farm."))
    elif not ids:
        filters = [warning.message for warning in records.warnings if warning.code == "filtered-out"]
        records.problems += [f"{records.table.name}: `where` keeps no farm. Correct it.", *filters]
    return _merged(records, farms)


def _species(records: Records) -> list[frozenset[str]]:
    species = records.read(
        "species", partial(read_species, translate=partial(records.translate, "species")), frozenset()
    )
    unknown: Counter[str] = Counter()
    for kinds, rows in Counter(species).items():
        unknown.update(dict.fromkeys(kinds - KNOWN_SPECIES, rows))
    if unknown:
        words = listed([f'"{word}" ({counted(rows, "row")})' for word, rows in sorted(unknown.items())], 5)
        message = (
            f"{records.table.name} has species that are not known, so their farms count as susceptible: "
            f"{words}. To say which is pigs, cattle, sheep, goats, poultry or other, "
            f"{records.layout.set_value('species', min(unknown), 'other')}."
        )
        records.warnings.append(Notice("unknown-species", message))
    return species


def _milk_trips(records: Records) -> list[str]:
    """1, 01 and 1.0 are one trip, as are a and A."""
    spellings: dict[str, str] = {}
    return records.read(
        "milk_trip", lambda text: spellings.setdefault(value_key(text), text.removesuffix(".0")), ""
    )


def _last_visits(records: Records, dates: str | None) -> list[datetime.date | None]:
    cells = records.cells("last_visit")
    if order := dates or date_order(set(cells)):
        records.notes.append(f"Dates are {order}.")
    return records.parse("last_visit", cells, partial(read_date, order=order), None)


def _merged(records: Records, rows: list[Farm]) -> tuple[Farm, ...]:
    """Make one farm of all the rows with one id."""
    farms = {farm.id: farm for farm in rows}
    if len(farms) == len(rows):
        return tuple(rows)
    indexes = defaultdict(list)
    for index, farm in enumerate(rows):
        indexes[farm.id].append(index)
    several = {id: found for id, found in indexes.items() if len(found) > 1 and id not in ("", FAULTY_ID)}
    repeated = []
    for id, found in several.items():
        group = [rows[index] for index in found]
        farms[id] = _one_farm(group, records.where(found))
        if len(records.problems) < MOST_FAULTS:
            records.problems += _disagreements(records, group, found)
        if farms[id].milk_l and len(milked := [farm for farm in group if farm.milk_l]) > len(set(milked)):
            repeated.append(id)
    count = counted(sum(map(len, several.values())), "row")
    records.notes.append(f"{count} merged into {counted(len(several), 'farm')}: {listed(list(several))}.")
    if repeated:
        message = (
            f"{records.table.name} has the very same row twice for {listed(repeated)}, "
            "and the milk was added up. Delete a row that is a copy."
        )
        records.warnings.append(Notice("repeated-row", message))
    return tuple(farms.values())


def _one_farm(group: list[Farm], origin: str) -> Farm:
    def first(field: str) -> Any:
        return next((value for farm in group if (value := getattr(farm, field))), "")

    placed = next((farm for farm in group if farm.position), group[0])
    litres = [farm.milk_l for farm in group if farm.milk_l is not None]
    lands = [farm.land for farm in group if farm.land]
    land = shapely.union_all(lands) if lands else None
    return replace(
        placed,
        position=land.representative_point().coords[0] if land else placed.position,
        species=frozenset().union(*(farm.species for farm in group)),
        status=worst_status(*(farm.status for farm in group)),
        last_visit=max((farm.last_visit for farm in group if farm.last_visit), default=None),
        milk_l=sum(litres) if litres else None,
        land=land,
        origin=origin,
        **{field: first(field) for field in ("name", "vet", "dairy", "milk_trip", "rendering", "disinfect")},
    )


def _disagreements(records: Records, group: list[Farm], indexes: list[int]) -> list[str]:
    faults = []
    # A farm's land may come as many parcels, but its yard is in one place.
    points = list({farm.position for farm in group if farm.position and not farm.land})
    apart_m = max((WGS84.inv(*points[0], *point)[2] for point in points[1:]), default=0)
    if apart_m > _ONE_POSITION_M:
        faults.append(
            f'{records.where(indexes, "id")}: "{group[0].id}" stands at positions {apart_m:,.0f} m apart. '
            "Give each place its own id, or correct the position."
        )
    for field in ("vet", "dairy", "milk_trip", "rendering", "disinfect"):
        values = {value_key(value): value for farm in group if (value := getattr(farm, field))}
        if len(values) > 1:
            faults.append(
                f'{records.where(indexes, field)}: farm "{group[0].id}" has '
                f"{' and '.join(list(values.values())[:3])}. Keep one."
            )
    return faults
