"""The sites of every job, and the disinfection stations."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from epiroute.errors import Notice
from epiroute.scenario.cells.numbers import read_small_number
from epiroute.scenario.cells.text import word_key
from epiroute.scenario.cells.words import SITE_KIND, YES_OR_NO, Vocabulary
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Site
from epiroute.scenario.model.vehicle import MAX_VEHICLES_A_SITE
from epiroute.scenario.read.fields import read_contact_details, read_ids, read_litres
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.read.positions import read_positions
from epiroute.scenario.read.unmapped_columns import note_unmapped_columns


def read_sites(
    table: MappedTable, default_crs: str | None, jobs: Mapping[str, Job] | None
) -> tuple[Site, ...]:
    """`jobs` is None if their settings are at fault."""
    known = (jobs or {}).values()
    with_teams = {job.site_kind for job in known if job.shape != "haul" or job.limited_fleet}
    ids = read_ids(table)
    kinds = table.parse("kind", table.cells("kind"), partial(_read_kind, jobs=jobs), None, "")
    if "kind" not in table:
        one_kind = f" If all are practices, {table.layout.set_fixed('kind', 'vet')}."
        table.problems.append(table.lacks("`kind` column", "kind", otherwise=one_kind))
        kinds = [""] * len(table)
    placed = read_positions(table, default_crs)
    capacities = read_litres(table, "capacity_l", placed.decimal)
    teams = table.read("teams", _read_teams, 1)
    for field, values, wrong, fault in (
        ("kind", kinds, None, "Use vet, dairy, rendering, station, or a job's kind. The kind is empty."),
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
        "teams": [t if k in with_teams else t or 1 for t, k in zip(teams, kinds, strict=True)],
        "capacity_l": [litres or None for litres in capacities],
        "designated": table.read("designated", lambda text: YES_OR_NO(text) == "yes", False),
        "language": table.cells("language"),
        "origin": table.origins(),
        **read_contact_details(table),
    }
    sites = [Site(**dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)]
    note_unmapped_columns(table)
    _note_repeated_ids(table, sites)
    _note_idle_capacities(table, sites, known)
    first_rows: dict[Site, Site] = {}
    for site in sites:
        first_rows.setdefault(_without_contact(site), site)
    return tuple(first_rows.values())


def _without_contact(site: Site) -> Site:
    return replace(site, address="", phone="", notes="", language="")


def _read_kind(text: str, jobs: Mapping[str, Job] | None) -> str:
    """A job's own word goes first, so that a user's "slaughterhouse" is not taken for an abattoir."""
    kinds = [*dict.fromkeys(job.site_kind for job in (jobs or {}).values()), "station"]
    alike = (kind for kind in kinds if word_key(kind) and word_key(kind) == word_key(text))
    if kind := text if text in kinds else next(alike, None) or SITE_KIND.get(text):
        return kind
    if jobs is None:
        return text
    return Vocabulary(SITE_KIND.noun, dict.fromkeys(kinds, ""))(text)


def _note_idle_capacities(table: MappedTable, sites: list[Site], jobs: Collection[Job]) -> None:
    """A site's capacity is in litres, so a job in another unit does not read it."""
    kinds = {job.site_kind for job in jobs if job.is_cargo_round}
    kinds -= {job.site_kind for job in jobs if job.unit == "L"}
    if idle := [index for index, site in enumerate(sites) if site.capacity_l and site.kind in kinds]:
        message = (
            f"{table.where(idle, 'capacity_l')}: Give the capacity under [jobs.NAME], or in the vehicles' "
            "table. This column holds litres, so it is not used for these sites."
        )
        table.warnings.append(Notice("unread-column", message))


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
