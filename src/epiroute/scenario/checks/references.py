"""What must hold between the farms, the sites and the settings."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from epiroute.errors import counted, listed
from epiroute.scenario.cells.text import FAULTY_ID
from epiroute.scenario.model.premises import SITE_FIELDS, Farm, Site
from epiroute.scenario.model.settings import Settings
from epiroute.scenario.read.layouts import FARMS
from epiroute.scenario.read.ledger import about
from epiroute.scenario.read.lookup import Lookup
from epiroute.scenario.tables.table import MAX_FAULTS


def link_sites(
    farms: Sequence[Farm], sites: Sequence[Site], headers: Mapping[str, str]
) -> tuple[list[Farm], list[str]]:
    """Return the farms with each site's id as the sites table spells it, and the faults found."""
    linked = list(farms)
    problems = []
    by_id = {site.id: site for site in sites}
    for field in SITE_FIELDS:
        fitting = [site for site in sites if site.kind == field or not site.kind]
        lookup = Lookup([site.id for site in fitting], [site.name for site in fitting])
        doubtful = {getattr(farm, field) for farm in farms} - {"", *(site.id for site in fitting)}
        found = {text: lookup.find(text) for text in doubtful}
        unknown = defaultdict(list)
        for index, farm in enumerate(linked if doubtful else ()):
            if (text := getattr(farm, field)) in doubtful:
                if (place := found[text]) is None:
                    unknown[text].append(farm)
                else:
                    change: dict[str, Any] = {field: fitting[place].id}
                    linked[index] = replace(farm, **change)
        for text, naming in list(unknown.items())[:MAX_FAULTS]:
            remedy = f"Correct it, or add it to the sites as a {field} site."
            fault = f"is no site.{lookup.hint(text)}"
            if text in by_id:
                remedy = "Correct it, or that site's kind."
                fault = f"is a {by_id[text].kind} site, not a {field} site."
            problems.append(f'{_where(naming, field, headers)}: {remedy} "{text}" {fault}')
    return linked, problems


def farm_faults(
    farms: Sequence[Farm],
    sites: Sequence[Site],
    settings: Settings,
    headers: Mapping[str, str],
    notified: set[str],
) -> list[str]:
    """`notified` are the farms that only a case list calls infected; that list's messages speak for them."""
    id_header = headers.get("id", "id")
    if id_header.startswith("("):  # Not a column of the table, as where its rows are numbered.
        id_header = "id"
    problems = [
        f"{farm.origin or 'The register'}: Give it a position. To plan without its zones, "
        f"{FARMS.set_except(id_header, [farm.id])}. "
        f'The farm "{farm.id}" is {farm.status} but has no position.'
        for farm in farms
        if farm.position is None and farm.infected and farm.id not in notified
    ]
    milked = [farm for farm in farms if farm.dairy]
    if lacking := [farm for farm in milked if farm.milk_l is None]:
        elsewhere = f" If another column has them, {FARMS.set_columns(milk_l='HEADER')}."
        problems.append(
            f"{_where(lacking, 'milk_l', headers)}: Give its litres."
            f"{elsewhere if headers and 'milk_l' not in headers else ''} "
            "It is empty, but the farm names a dairy."
        )
    if settings.milk.trips == "existing" and (lacking := [farm for farm in milked if not farm.milk_trip]):
        where = _where(lacking, "milk_trip", headers)
        problems.append(
            f'{where}: Give the farm\'s trip, or set trips = "new" under [milk]. '
            'It is empty, but milk.trips is "existing".'
        )
    return problems + _shared_ids(farms, sites)


def _shared_ids(farms: Sequence[Farm], sites: Sequence[Site]) -> list[str]:
    """A leg's ends are ids, so no id may stand for two places."""
    ids = [farm.id for farm in farms] + list({site.id for site in sites})
    if len(set(ids)) == len(ids):
        return []
    shared = {id for id, uses in Counter(ids).items() if uses > 1} - {"", FAULTY_ID}
    places = defaultdict(list)
    everything: list[Farm | Site] = [*farms, *sites]
    for place in everything:
        if place.id in shared:
            places[place.id].append(place.origin or f"a {type(place).__name__.lower()}")
    return [
        f'{" and ".join(origins[:2])}: Give each farm and site its own id: both have the id "{id}".'
        for id, origins in places.items()
    ]


def _where(farms: Sequence[Farm], field: str, headers: Mapping[str, str]) -> str:
    first = farms[0].origin or f'Farm "{farms[0].id}"'
    more = (
        f" (and {counted(len(farms) - 1, 'more farm')}: {listed([farm.id for farm in farms[1:]], 5)})"
        if farms[1:]
        else ""
    )
    start = f'{first}{more}, column "{headers.get(field, field)}"'
    return about(start, (farm.origin for farm in farms), field)
