"""The practices, dairies, rendering plants and stations."""

from collections import defaultdict
from typing import Any

from epiroute.scenario.cells.numbers import read_small_number
from epiroute.scenario.cells.words import SITE_KIND
from epiroute.scenario.fields import read_ids, read_litres
from epiroute.scenario.model import Site
from epiroute.scenario.oversights import note_overlooked_columns
from epiroute.scenario.positions import read_positions
from epiroute.scenario.records import Records

_MOST_TEAMS = 999


def read_sites(records: Records, default_crs: str | None) -> tuple[Site, ...]:
    records.require("id", "kind")
    ids, placed = read_ids(records), read_positions(records, default_crs)
    kinds = records.parse("kind", records.cells("kind"), SITE_KIND, None, "")
    capacities = read_litres(records, "capacity_l", placed.decimal)
    teams = records.read("teams", _read_teams, 1)
    for field, values, wrong, fault in (
        ("kind", kinds, None, "is empty. Use vet, dairy, rendering or station."),
        ("", placed.positions, None, "the site has no position. Give it one."),
        (
            "capacity_l",
            [c if k == "dairy" else None for c, k in zip(capacities, kinds, strict=True)],
            0,
            "is 0. Give a tanker's litres, or leave it empty.",
        ),
        (
            "teams",
            [t if k in ("vet", "dairy") else 1 for t, k in zip(teams, kinds, strict=True)],
            0,
            "is 0. A practice or a dairy needs at least one.",
        ),
    ):
        if indexes := [index for index, value in enumerate(values) if value == wrong]:
            records.problems.append(f"{records.where(indexes, field)}: {fault}")
    columns: list[Any] = [
        ids,
        kinds,
        placed.positions,
        records.cells("name"),
        [count or 1 for count in teams],
    ]
    sites = list(map(Site, *columns, [litres or None for litres in capacities], records.origins()))
    note_overlooked_columns(records)
    _note_repeated_ids(records, sites)
    return tuple(dict.fromkeys(sites))


def _read_teams(text: str) -> int:
    teams = read_small_number(text)
    if not teams.is_integer() or not 0 <= teams <= _MOST_TEAMS:
        raise ValueError(f"is not a number of teams. Give a whole number from 1 to {_MOST_TEAMS}.")
    return int(teams)


def _note_repeated_ids(records: Records, sites: list[Site]) -> None:
    indexes = defaultdict(list)
    for index, site in enumerate(sites):
        indexes[site.id].append(index)
    for id, found in indexes.items():
        if id and len({sites[index] for index in found}) > 1:
            records.problems.append(
                f'{records.where(found, "id")}: "{id}" stands for different sites. Give each its own id.'
            )
