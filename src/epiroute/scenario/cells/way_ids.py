"""The ids of OpenStreetMap ways, as people copy them from the website and from editors."""

import re

from epiroute.scenario.cells.text import read_id

_PREFIX = re.compile(r"(?:\S*/)?way[/:# ]*|\bw(?=-?\d)", re.IGNORECASE)
_ID = re.compile(r"(-?\d{1,18})(?:\.0+|#map=\S+)?")
_IN_THOUSANDS = re.compile(r"\d{1,3}([,. ])\d{3}(?:\1\d{3})*")


def read_way_ids(text: str) -> tuple[int, ...]:
    """Read "123;456", "w123" or "way/123". An editor gives a way that is not uploaded a negative id."""
    ids = set()
    for part in re.split("[;|]", text):
        if _IN_THOUSANDS.fullmatch(read_id(part.strip())):
            raise ValueError("may be one id or several. Write an id with digits only, and ; between two ids.")
        for word in _PREFIX.sub(" ", part.replace(",", " ")).split():
            if not (found := _ID.fullmatch(word)):
                raise ValueError("is not a way's id. Write it as 123 or way/123, with ; between two ids.")
            ids.add(int(found[1]))
    return tuple(sorted(ids))
