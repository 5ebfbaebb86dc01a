"""The farm register."""

import datetime
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from epiroute.errors import Notice, counted, listed
from epiroute.scenario.cells.dates import read_date
from epiroute.scenario.cells.numbers import read_number
from epiroute.scenario.cells.text import read_id
from epiroute.scenario.cells.words import DISINFECT, KNOWN_SPECIES, read_species
from epiroute.scenario.model.premises import SITE_FIELDS, Farm, Site
from epiroute.scenario.model.sources import RegisterSource
from epiroute.scenario.read.farm_columns import farms_from_columns
from epiroute.scenario.read.fields import (
    order_of_dates,
    read_case_dates,
    read_contact_details,
    read_ids,
    read_litres,
    read_measures,
    read_usual_trips,
)
from epiroute.scenario.read.header_row import refuse_missing_header
from epiroute.scenario.read.holdings import merge_rows
from epiroute.scenario.read.layouts import find_header
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.read.positions import FAULTY_POSITION, read_positions
from epiroute.scenario.read.statuses import note_unmapped_infection, read_farm_statuses
from epiroute.scenario.read.unmapped_columns import note_unmapped_columns, share_of_species
from epiroute.scenario.read.windows import read_windows

_MAX_SPECIES_ADVISED = 20
_MAX_ANIMALS = 100_000_000


def read_farms(table: MappedTable, default_crs: str | None, sites: Sequence[Site]) -> tuple[Farm, ...]:
    refuse_missing_header(table)
    ids = read_ids(table)
    placed = read_positions(table, default_crs)
    vet, dairy, rendering = (
        table.parse(field, table.cells(field, spared=(site.id for site in sites)), read_id, "")
        for field in SITE_FIELDS
    )
    statuses = read_farm_statuses(table)
    rows = farms_from_columns(
        id=ids,
        position=placed.positions,
        name=table.cells("name"),
        species=_species(table, ids),
        status=statuses,
        vet=vet,
        last_visit=_last_visits(table),
        dairy=dairy,
        milk_l=read_litres(table, "milk_l", placed.decimal),
        milk_trip=read_usual_trips(table, "milk_trip"),
        rendering=rendering,
        disinfect=table.read("disinfect", DISINFECT, ""),
        land=placed.lands,
        rounding_m=placed.rounding_m,
        origin=table.origins(),
        visit_window=read_windows(table, "visit_window"),
        milk_window=read_windows(table, "milk_window"),
        max_weight_t=read_measures(table, "max_weight_t", "weight_t"),
        max_length_m=read_measures(table, "max_length_m", "length_m"),
        animals=_animals(table),
        **_case_dates(table, ids, statuses),
        **read_contact_details(table),
    )
    note_unmapped_columns(table, sites)
    note_unmapped_infection(table)
    if not table.raw.rows:
        message = f"{table.name}: Check that this is the right file. It lists no farm."
        table.warnings.append(Notice("no-farms", message))
    elif not ids:
        filters = [warning.message for warning in table.warnings if warning.code == "filtered-out"]
        setting = table.dropped().dropped_by(0)
        table.problems += [
            f"{table.name}: Correct the filter: `{setting}` keeps no farm.",
            *filters,
        ]
    several_places = isinstance(table.reading, RegisterSource) and table.reading.several_places
    farms = merge_rows(table, rows, several_places)
    if placed.is_guess:
        return tuple(replace(farm, position=farm.position and FAULTY_POSITION) for farm in farms)
    return farms


def _case_dates(
    table: MappedTable, ids: list[str], statuses: list[str]
) -> dict[str, list[datetime.date | None]]:
    """In a register the status decides, and a date may be left from an earlier outbreak."""
    columns = read_case_dates(table)
    days = columns["confirmed"]
    if not any(days):
        return columns
    if doubted := [
        index for index, day in enumerate(days) if day and statuses[index] in ("", "contact", "suspected")
    ]:
        farms = tuple(dict.fromkeys(ids[index] for index in doubted))
        message = (
            f"{table.where(doubted, 'confirmed')}: Give the status infected to those that are. These farms "
            f"have a confirmation date, but not that status, and so have no zones: {listed(farms)}."
        )
        table.warnings.append(Notice("doubtful-status", message, farms))
    columns["confirmed"] = [
        day if status in ("infected", "culled") else None for day, status in zip(days, statuses, strict=True)
    ]
    return columns


def _species(table: MappedTable, ids: list[str]) -> list[frozenset[str]]:
    if "species" not in table and "species" not in table.reading.columns:
        # Spread models keep the species under this header, and registers "breeding" or "fattening".
        for place in find_header(table.headers, "production type")[:1]:
            if share_of_species(table.peek(place)) >= 0.5:
                table.field_cols["species"] = place
    species = table.read(
        "species", partial(read_species, translate=partial(table.translate, "species")), frozenset()
    )
    unknown: Counter[str] = Counter()
    for kinds, rows in Counter(species).items():
        unknown.update(dict.fromkeys(kinds - KNOWN_SPECIES, rows))
    if unknown:
        words = listed([f'"{word}" ({counted(rows, "row")})' for word, rows in sorted(unknown.items())], 5)
        advice = table.layout.set_values("species", sorted(unknown)[:_MAX_SPECIES_ADVISED], "MEANING")
        message = (
            f"{table.name}: To say what these words mean, {advice}. For each MEANING write pigs, "
            "cattle, sheep, goats, poultry, horses, deer, camelids, rabbits or other. These species are not "
            f"known, so their farms count as susceptible: {words}."
        )
        farms = dict.fromkeys(
            id for id, kinds in zip(ids, species, strict=True) if not kinds <= KNOWN_SPECIES
        )
        table.warnings.append(Notice("unknown-species", message, tuple(farms)))
    return species


def _animals(table: MappedTable) -> list[int | None]:
    """A count that cannot be read is no error: most jobs need none, and the header may mean the species."""
    if "animals" not in table:
        return [None] * len(table)
    cells = table.cells("animals")
    counts = {}
    for text in set(cells) - {""}:
        with suppress(ValueError):
            has_thousands = re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text)
            count = read_number(re.sub("[.,]", "", text) if has_thousands else text, None)
            if count.is_integer() and 0 <= count <= _MAX_ANIMALS:
                counts[text] = int(count)
    if not counts and "animals" not in table.reading.columns and share_of_species(cells) > 0.5:
        table.leave_unread("animals")
    elif faulty := [index for index, cell in enumerate(cells) if cell and cell not in counts]:
        message = (
            f"{table.where(faulty, 'animals')}: Give a whole number, 0 or more. "
            f'"{cells[faulty[0]][:60]}" is none, so the number of animals is not known.'
        )
        table.warnings.append(Notice("no-animals", message))
    return [counts.get(cell) for cell in cells]


def _last_visits(table: MappedTable) -> list[datetime.date | None]:
    cells = table.cells("last_visit")
    order = order_of_dates(table, "last_visit", cells)
    if order and "last_visit" in table:
        table.notes.append(f"Dates are {order}.")
    return table.parse("last_visit", cells, partial(read_date, order=order), None)
