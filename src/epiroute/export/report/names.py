"""How the report names farms and vehicles."""

from collections.abc import Sequence

from epiroute.text.measures import listing

MAX_NAMED = 4
_MAX_ID = 40


def short_id(id: str) -> str:
    return id if len(id) <= _MAX_ID else f"{id[: _MAX_ID - 1]}…"


def named(ids: Sequence[str], most: int = MAX_NAMED) -> str:
    return listing([short_id(id) for id in ids], most)
