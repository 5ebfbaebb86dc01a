"""Keeps H4, H4/2 … at their places when a newer register has more or fewer places of that id."""

from collections import defaultdict

from epiroute.desk.outbreak.stored import Stored
from epiroute.geodesy import WGS84
from epiroute.scenario.read.holdings import place_ids

_SAME_PLACE_M = 100


def with_steady_ids(rows: list[Stored], earlier: list[Stored]) -> list[Stored]:
    """Return a register's stored rows with the ids that their places had before, since edits go by id."""
    split = {row["holding"] for row in (*rows, *earlier) if "holding" in row}
    if not split:
        return rows
    before = _places(earlier, split)
    others = {row["id"] for row in rows if _holding(row) not in split}
    renamed: dict[str, tuple[str, str]] = {}
    for holding, places in _places(rows, split).items():
        ids = _ids_as_before(places, before[holding])
        if ids:
            # The id of a place that has gone is not given to a new one, which would inherit its edits.
            taken = others | {row["id"] for row in before[holding]}
            free = (each for each in place_ids(holding, taken) if each not in taken)
            renamed |= {row["id"]: (ids.get(row["id"]) or next(free), holding) for row in places}
    return [_renamed(row, *renamed[row["id"]]) if row["id"] in renamed else row for row in rows]


def _holding(row: Stored) -> str:
    return str(row.get("holding", row["id"]))


def _places(rows: list[Stored], holdings: set[str]) -> dict[str, list[Stored]]:
    places = defaultdict(list)
    for row in rows:
        if _holding(row) in holdings and row["position"]:
            places[_holding(row)].append(row)
    return places


def _ids_as_before(places: list[Stored], before: list[Stored]) -> dict[str, str]:
    """Pair the places with the earlier ones, nearest first."""
    gaps = sorted(
        (WGS84.inv(*new["position"], *old["position"])[2], new["id"], old["id"])
        for new in places
        for old in before
    )
    ids: dict[str, str] = {}
    for gap_m, new, old in gaps:
        if gap_m <= _SAME_PLACE_M and new not in ids and old not in ids.values():
            ids[new] = old
    return ids


def _renamed(row: Stored, id: str, holding: str) -> Stored:
    return row if id == row["id"] else row | {"id": id, "holding": holding}
