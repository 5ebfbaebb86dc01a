"""A drill's mixed fleet, and the windows and small yards of its farms."""

import datetime
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import cycle, islice

import numpy as np

from epiroute.exercises.folder import Row

_FARMS_A_VISIT_WINDOW = 10
_MILKED_FARMS_A_LIMIT = 4
_TANKERS_A_TRIP = 0.75
_PRACTICES_AN_ABSENCE = 3

_TANKER_FIELDS = ("capacity", "weight_t", "height_m", "width_m", "length_m", "axle_t")
_SMALL, _RIGID, _ARTICULATED = (
    dict(zip(_TANKER_FIELDS, measures, strict=True))
    for measures in (
        (9000, 18, 3.2, 2.3, 7.5, 8),
        (18_000, 32, 3.6, 2.5, 10, 10),
        (26_000, 40, 3.9, 2.55, 16.5, 11.5),
    )
)
# Every dairy has each of these, so that some tanker suits any farm's zone, window and yard.
_TANKERS: tuple[Row, ...] = (
    {**_RIGID, "hours": "05:00-19:00"},
    {**_SMALL, "hours": "05:00-19:00"},
    {**_RIGID, "hours": "20:00-08:00"},
    {**_ARTICULATED, "hours": "05:00-17:00", "zones": "free"},
    {**_RIGID, "hours": "06:00-20:00", "zones": "surveillance;quarantine"},
)
_MILK_LIMITS: tuple[Row, ...] = (
    {"milk_window": "22:00-03:00"},
    {"max_weight_t": 20},
    {"milk_window": "06:00-09:00;15:00-18:00"},
    {"milk_window": "06:00-11:00"},
    {"max_length_m": 8},
    {"milk_window": "13:00-18:00"},
    {"max_length_m": 12},
)
_VISIT_LIMITS: tuple[Row, ...] = (
    {"visit_window": "08:00-12:00"},
    {"visit_window": "08:00-10:00;13:00-15:00"},
    {"visit_window": "12:00-16:00"},
)


def add_limits(rng: np.random.Generator, farms: Sequence[Row]) -> None:
    """Infected farms get none, since a carcass truck must be able to call."""
    healthy = [farm for farm in farms if farm["status"] != "infected"]
    milked = [farm for farm in healthy if "dairy" in farm]
    for candidates, one_in, limits in (
        (healthy, _FARMS_A_VISIT_WINDOW, _VISIT_LIMITS),
        (milked, _MILKED_FARMS_A_LIMIT, _MILK_LIMITS),
    ):
        count = max(len(limits), len(candidates) // one_in)
        for index, limit in zip(rng.permutation(len(candidates))[:count], cycle(limits), strict=False):
            candidates[index].update(limit)


def invented_vehicles(farms: Sequence[Row], sites: Sequence[Row], first_day: datetime.date) -> list[Row]:
    """Return the rows of the vehicles' table, and make each site's `teams` agree with them."""
    trips = Counter(dairy for dairy, _ in {(farm.get("dairy"), farm.get("milk_trip")) for farm in farms})
    vets = {farm.get("vet") for farm in farms}
    practices = [site for site in sites if site["id"] in vets]
    dairies = [site for site in sites if site["id"] in trips]
    fleets = [
        *(_teams(site, first_day, n % _PRACTICES_AN_ABSENCE == 0) for n, site in enumerate(practices)),
        *(_tankers(trips[site["id"]]) for site in dairies),
    ]
    vehicles = []
    for site, fleet in zip([*practices, *dairies], fleets, strict=True):
        # With a hyphen it would read like the id of a trip.
        rows = [{"id": f"{site['id']}/{n}", "site": site["id"], **row} for n, row in enumerate(fleet, 1)]
        site["teams"] = len(rows)
        vehicles += rows
    return vehicles


def with_own_teams(vehicles: Sequence[Row], job: str, teams: Sequence[tuple[Row, int]]) -> list[Row]:
    """Return the vehicles' table with so many more teams at each of these sites, for that job alone."""
    rows = list(vehicles)
    listed = {row["site"] for row in rows}
    for site, count in teams:
        usual = int(str(site["teams"]))
        for number in range(usual + 1 if site["id"] in listed else 1, usual + count + 1):
            rows.append({"id": f"{site['id']}/{number}", "site": site["id"]})
            if number > usual:
                rows[-1]["jobs"] = job
        site["teams"] = usual + count
    return rows


def _teams(practice: Row, first_day: datetime.date, has_absence: bool) -> Iterator[Row]:
    """The practice's usual teams work full days, and one more works part-time."""
    for team in range(int(str(practice["teams"]))):
        row: Row = {"hours": "07:30-20:00"}
        if has_absence and not team:
            row["off"] = "{};{}..{}".format(*(first_day + datetime.timedelta(days) for days in (1, 3, 5)))
        yield row
    yield {"hours": "08:00-14:00"}


def _tankers(usual_trips: int) -> Iterator[Row]:
    return islice(cycle(_TANKERS), max(len(_TANKERS), math.ceil(usual_trips * _TANKERS_A_TRIP) + 2))
