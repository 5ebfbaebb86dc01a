"""The practices, dairies, rendering plants and stations."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from epiroute.scenario.cells.numbers import read_small_number
from epiroute.scenario.cells.text import word_key
from epiroute.scenario.cells.words import SITE_KIND
from epiroute.scenario.model.jobs import known_jobs
from epiroute.scenario.model.premises import Site
from epiroute.scenario.model.settings import Settings
from epiroute.scenario.model.vehicle import MAX_VEHICLES_A_SITE
from epiroute.scenario.read.fields import read_contact_details, read_ids, read_litres
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.read.positions import read_positions
from epiroute.scenario.read.unmapped_columns import note_unmapped_columns


def read_sites(table: MappedTable, default_crs: str | None) -> tuple[Site, ...]:
    ids = read_ids(table)
    kinds = table.parse("kind", table.cells("kind"), _read_kind, None, "")
    if "kind" not in table:
        one_kind = f" If all are practices, {table.layout.set_fixed('kind', 'vet')}."
        table.problems.append(table.lacks("`kind` column", "kind", otherwise=one_kind))
        kinds = [""] * len(table)
    placed = read_positions(table, default_crs)
    capacities = read_litres(table, "capacity_l", placed.decimal)
    teams = table.read("teams", _read_teams, 1)
    for field, values, wrong, fault in (
        ("kind", kinds, None, "Use vet, dairy, rendering or station. The kind is empty."),
        ("", placed.positions, None, "Give it one: the site has no position."),
        (
            "capacity_l",
            [c if k == "dairy" else None for c, k in zip(capacities, kinds, strict=True)],
            0,
            "Give a tanker's litres, or leave it empty. It is 0.",
        ),
    ):
        if indexes := [index for index, value in enumerate(values) if value == wrong]:
            table.problems.append(f"{table.where(indexes, field)}: {fault}")
    columns: dict[str, list[Any]] = {
        "id": ids,
        "kind": kinds,
        "position": placed.certain_positions(),
        "name": table.cells("name"),
        "teams": [t if k in ("vet", "dairy") else t or 1 for t, k in zip(teams, kinds, strict=True)],
        "capacity_l": [litres or None for litres in capacities],
        "origin": table.origins(),
        **read_contact_details(table),
    }
    sites = [Site(**dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)]
    note_unmapped_columns(table)
    _note_repeated_ids(table, sites)
    first_rows: dict[Site, Site] = {}
    for site in sites:
        first_rows.setdefault(_without_contact(site), site)
    return tuple(first_rows.values())


def _without_contact(site: Site) -> Site:
    return replace(site, address="", phone="", notes="")


def _read_kind(text: str) -> str:
    """A new preset's kind of site is known by its own name, with no entry in the vocabulary."""
    own = {word_key(job.site_kind): job.site_kind for job in known_jobs(Settings()).values()}
    return own.get(word_key(text)) or SITE_KIND(text)


def _read_teams(text: str) -> int:
    teams = read_small_number(text)
    if not teams.is_integer() or not 0 <= teams <= MAX_VEHICLES_A_SITE:
        raise ValueError(f"is not a number of teams. Give a whole number from 0 to {MAX_VEHICLES_A_SITE}.")
    return int(teams)


def _note_repeated_ids(table: MappedTable, sites: list[Site]) -> None:
    indexes = defaultdict(list)
    for index, site in enumerate(sites):
        indexes[site.id].append(index)
    for id, found in indexes.items():
        if id and len({_without_contact(sites[index]) for index in found}) > 1:
            table.problems.append(
                f'{table.where(found, "id")}: Give each its own id. "{id}" stands for different sites.'
            )
