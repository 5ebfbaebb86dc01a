"""The sites' tankers, trucks and vets' teams."""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from itertools import chain

from epiroute.errors import InputError, Notice, listed
from epiroute.scenario.cells.amounts import split_cell, split_header
from epiroute.scenario.cells.dates import date_range, read_last_date, split_date_ranges
from epiroute.scenario.cells.header_units import split_unit
from epiroute.scenario.cells.text import FAULTY_ID, read_id
from epiroute.scenario.cells.words import read_zones
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Site
from epiroute.scenario.model.vehicle import MAX_VEHICLES_A_SITE, Size, Vehicle, Window, split_numbered_id
from epiroute.scenario.read.amounts import read_amounts
from epiroute.scenario.read.fields import read_ids, read_litres, read_measures, settle_date_order
from epiroute.scenario.read.lookup import Lookup
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.read.orders import find_job
from epiroute.scenario.read.ranges import read_ends, with_pairs
from epiroute.scenario.read.unmapped_columns import note_unmapped_columns
from epiroute.scenario.read.windows import read_windows
from epiroute.scenario.tables.table import MAX_FAULTS
from epiroute.zones import Zone

_Absences = tuple[tuple[datetime.date, datetime.date], ...]


def read_vehicles(
    table: MappedTable, sites: Sequence[Site] | None, jobs: Mapping[str, Job] | None, planned: Collection[str]
) -> tuple[Vehicle, ...]:
    """`sites` or `jobs` is None if it could not be read."""
    homes = _site_ids(table, sites)
    _refuse_too_many(table, homes)
    ids = read_ids(table)
    sizes = map(Size, *(read_measures(table, field, field) for field in Size._fields))
    kind_of = {site.id: site.kind for site in sites or ()}
    kinds = [kind_of.get(home, "") for home in homes]
    known = (jobs or {}).values()
    named = _jobs(table, kinds, jobs)
    capacities = _capacities(table, _carried(table, kinds, named, known, planned))
    columns = (capacities, sizes, _hours(table), _absences(table), _zones(table))
    driver = (table.cells("phone"), table.cells("language"))
    vehicles = tuple(map(Vehicle, ids, homes, *columns, *driver, table.origins(), named))
    note_unmapped_columns(table, sites or ())
    _note_repeated_ids(table, ids)
    _note_automatic_ids(table, vehicles, sites or (), known)
    _note_unlisted_sites(table, homes, sites or ())
    return vehicles


def _site_ids(table: MappedTable, sites: Sequence[Site] | None) -> list[str]:
    """Return each row's site as the sites' table spells it, or nothing where that is at fault."""
    if "site" not in table:
        one_site = f" If all belong to one site, {table.layout.set_fixed('site', 'ID')}."
        table.problems.append(table.lacks("`site` column", "site", otherwise=one_site))
        return [""] * len(table)
    cells = table.cells("site", spared=(site.id for site in sites or ()))
    if empty := [index for index, cell in enumerate(cells) if not cell]:
        table.problems.append(f"{table.where(empty, 'site')}: Give each vehicle its site. The site is empty.")
    if sites is None:
        return cells
    lookup = _lookup(sites)

    def read(text: str) -> str:
        if (place := lookup.find(read_id(text))) is None:
            raise ValueError(f"is no site. Correct it, or add it to the sites.{lookup.hint(text)}")
        if sites[place].kind == "station":
            raise ValueError(
                "is a station, which has no vehicles. Name the site that the vehicle starts from."
            )
        return sites[place].id

    return table.parse("site", cells, read, "")


def _lookup(sites: Sequence[Site]) -> Lookup:
    return Lookup([site.id for site in sites], [site.name for site in sites])


def _refuse_too_many(table: MappedTable, homes: list[str]) -> None:
    for site, count in Counter(filter(None, homes)).most_common(1):
        if count > MAX_VEHICLES_A_SITE:
            first_over = [index for index, home in enumerate(homes) if home == site][MAX_VEHICLES_A_SITE]
            raise InputError(
                *table.problems,
                f"{table.where([first_over], 'site')}: List only the vehicles that will be used. "
                f'"{site}" has {count:,}, and the limit is {MAX_VEHICLES_A_SITE} for one site.',
            )


def _jobs(table: MappedTable, kinds: list[str], jobs: Mapping[str, Job] | None) -> list[frozenset[str]]:
    """`kinds` are those of the rows' sites."""
    cells = table.cells("jobs", spared=jobs or ())
    if jobs is None:
        return [frozenset()] * len(table)

    def read(text: str) -> frozenset[str]:
        if text not in jobs and text.lower() in ("all", "any"):
            return frozenset()
        parts = [text] if text in jobs else filter(None, map(str.strip, re.split("[;,]", text)))
        return frozenset(find_job(jobs, table.translate("jobs", part)).name for part in parts)

    named: list[frozenset[str]] = table.parse("jobs", cells, read, frozenset())
    table.problems += [
        f"{table.where([index], 'jobs')}: Remove {name}, or correct the site. That job needs a site of the "
        f"kind {jobs[name].site_kind}, and this one's is {kind}."
        for index, (names, kind) in enumerate(zip(named, kinds, strict=True))
        for name in sorted(names)
        if kind and jobs[name].site_kind != kind
    ][:MAX_FAULTS]
    return named


def _carried(
    table: MappedTable,
    kinds: list[str],
    named: list[frozenset[str]],
    jobs: Collection[Job],
    planned: Collection[str],
) -> list[Job | None]:
    """Return for each row the job in whose unit its capacity is, if it has one."""
    carried: list[Job | None] = []
    for index, (kind, names, cell) in enumerate(zip(kinds, named, table.cells("capacity"), strict=True)):
        own = [job for job in jobs if job.site_kind == kind and job.shape != "visit" and job.unit]
        own = [job for job in own if job.name in (names or [job.name])]
        own = [job for job in own if job.name in planned] or own[:1]
        units = sorted({job.unit for job in own})
        if cell and units[1:] and len(table.problems) < MAX_FAULTS:
            table.problems.append(
                f"{table.where([index], 'capacity')}: Leave it empty, or name the vehicle's job in a column "
                f"`jobs`. One capacity cannot be both in {' and in '.join(units)}."
            )
        carried.append(own[0] if own else None)
    return carried


def _capacities(table: MappedTable, jobs: list[Job | None]) -> list[float | None]:
    """Milk has more units than other loads, and its own rule for numbers such as 2.077."""
    header = table.header("capacity")
    is_milk_header = split_unit("capacity", header)[0] != header or not split_header(header)[1]
    as_milk = [
        bool(cell and is_milk_header and not unit and split_cell(cell)[1].lower() in ("", "l"))
        and (job is None or job.labels.cargo == "milk")
        for job, cell, unit in zip(jobs, table.cells("capacity"), table.cells("unit"), strict=True)
    ]
    others = [None if is_milk else job for job, is_milk in zip(jobs, as_milk, strict=True)]
    capacities = read_amounts(table, "capacity", others)
    if any(as_milk):
        litres = read_litres(table, "capacity", None, as_milk)
        capacities = [own if own is not None else each for own, each in zip(capacities, litres, strict=True)]
    if zeros := [index for index, capacity in enumerate(capacities) if capacity == 0]:
        table.problems.append(
            f"{table.where(zeros, 'capacity')}: Give what the vehicle can carry, or leave it empty. It is 0."
        )
    return capacities


def _hours(table: MappedTable) -> list[Window | None]:
    windows = read_windows(table, "hours")
    if split := [index for index, parts in enumerate(windows) if len(parts) > 1]:
        table.problems.append(
            f"{table.where(split, 'hours')}: Give one range, from the start of the working day to its end. "
            f'"{";".join(map(str, windows[split[0]]))}" has a gap.'
        )
    return [parts[0] if parts else None for parts in windows]


def _absences(table: MappedTable) -> list[_Absences]:
    cells = table.cells("off")
    ends = read_ends(table, "off")
    order = settle_date_order(table, ["off" if "off" in table else "off_from"], [*chain(cells, *ends)])
    read_day = partial(read_last_date, order=order)

    def read(text: str) -> _Absences:
        ranges = {date_range(read_day(first), read_day(last)) for first, last in split_date_ranges(text)}
        return tuple(sorted(ranges))

    absences: list[_Absences] = table.parse("off", cells, read, ())
    if ends:
        return with_pairs(table, "off", absences, ends, read_day, lambda *days: (date_range(*days),))
    return absences


def _zones(table: MappedTable) -> list[frozenset[Zone]]:
    def read(text: str) -> frozenset[Zone]:
        return frozenset(Zone[name.upper()] for name in read_zones(text, partial(table.translate, "zones")))

    # "None" may mean no limit, or no zone but the free one. So it is refused, and not taken for empty.
    return table.parse("zones", table.cells("zones", spared=("none", "None", "NONE")), read, frozenset(Zone))


def _note_repeated_ids(table: MappedTable, ids: list[str]) -> None:
    indexes = defaultdict(list)
    for index, id in enumerate(ids):
        indexes[id].append(index)
    repeated = [id for id, found in indexes.items() if len(found) > 1 and id not in ("", FAULTY_ID)]
    table.problems += [
        f'{table.where(indexes[id], "id")}: Give each vehicle one row, and its own id. "{id}" is repeated.'
        for id in repeated[:MAX_FAULTS]
    ]


def _note_automatic_ids(
    table: MappedTable, vehicles: Sequence[Vehicle], sites: Sequence[Site], jobs: Collection[Job]
) -> None:
    """A site with no rows numbers its `teams` as SITE/1, SITE/2, and a site of hauls any number of trucks."""
    hauling = {job.site_kind for job in jobs if job.shape == "haul"}
    with_rows = {vehicle.site for vehicle in vehicles}
    by_id = {site.id: site for site in sites if site.kind != "station"}
    for index, vehicle in enumerate(vehicles):
        site, number = split_numbered_id(vehicle.id)
        if not number or not (owner := by_id.get(site)) or vehicle.site in ("", owner.id):
            continue
        is_taken = owner.kind in hauling or (owner.id not in with_rows and number <= owner.teams)
        if is_taken and len(table.problems) < MAX_FAULTS:
            table.problems.append(
                f"{table.where([index], 'id')}: Give it another id, or correct its site. "
                f'"{vehicle.id}" is already the id of a vehicle of {owner.id}.'
            )


def _note_unlisted_sites(table: MappedTable, homes: list[str], sites: Sequence[Site]) -> None:
    """Whoever filters out a site's last vehicle does not expect it to get numbered ones instead."""
    if not table.raw.rows:
        message = f"{table.name}: Check that this is the right file. It lists no vehicle."
        table.warnings.append(Notice("no-vehicles", message))
    if table.kept is None:
        return
    places = set(map(_lookup(sites).find, set(table.dropped().cells("site")) - {""}))
    with_rows = set(homes)
    if emptied := [
        site.id
        for place, site in enumerate(sites)
        if place in places and site.teams and site.id not in with_rows
    ]:
        message = (
            f"{table.name}: If a site has no vehicle left, set its `teams` to 0. The filter drops every "
            f"vehicle of {listed(emptied)}, and a site with no rows works with its `teams`."
        )
        table.warnings.append(Notice("filtered-out", message))
