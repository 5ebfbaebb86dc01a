"""OpenStreetMap's conditional tags, such as `no @ (Mo-Fr 07:00-19:00 AND weight>7.5)`."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from epiroute.network.graph.rules import ALWAYS, Access, TimedRule
from epiroute.network.hours import is_readable
from epiroute.network.road_rules import CALLERS, LIMITS, OTHER_TRAFFIC

# A semicolon parts two clauses only outside brackets, since opening hours have their own.
_CLAUSE = re.compile(r"\s*([^@;]+?)\s*@\s*(?:\(((?:[^()]|\([^()]*\))*)\)\s*(?=;|$)|([^;]*))")
_AND = re.compile(r"\s+and\s+", re.IGNORECASE)
_COMPARISON = re.compile(r"([a-z_:]+)\s*([<>]=?|=)\s*(.+)")


class Clause(NamedTuple):
    """`value` holds at the times `when`, or at unknown times if that is None.

    It may be only for vehicles `above` a `limit`, or only `for_callers`. `text` is as the map has it.
    """

    value: str
    when: str | None
    text: str
    limit: str = ""
    above: float = 0
    for_callers: bool = False


def timed_clauses(key: str, text: str) -> Iterator[Clause]:
    """Yield the clauses that depend on time or weather, and may concern a car or a truck."""
    found = _CLAUSE.findall(text)
    if not found:
        yield Clause("no", None, f"{key}={text}")
    for value, bracketed, bare in found:
        condition = (bracketed or bare).strip()
        if clause := _clause(value.lower(), condition, f"{key}={value} @ {condition}"):
            yield clause


def capped_by(usual: Access, clauses: Sequence[tuple[Access, Clause]]) -> tuple[Access, list[TimedRule]]:
    """Return the most that is ever allowed, and the rules that allow less. The first clause counts most."""
    # A permission that cannot be read, or is for some sizes only, cannot be relied on.
    grants = [(access, clause.when) for access, clause in clauses if clause.when and not clause.limit]
    most = max([usual, *(access for access, _ in grants)])
    rules = []
    for place, (access, clause) in enumerate(clauses):
        if access < most:
            lifted = tuple(
                other.when
                for higher, other in clauses[:place]
                if higher > access and other.when and not other.limit
            )
            rules.append(TimedRule(access, clause.when, clause.text, lifted, clause.limit, clause.above))
    if usual < most:
        text = "; ".join(clause.text for access, clause in clauses if access > usual)
        lifted = tuple(when for access, when in grants if access > usual)
        rules.append(TimedRule(usual, ALWAYS, f"open only as {text}", lifted))
    return most, rules


def _clause(value: str, condition: str, text: str) -> Clause | None:
    clause = Clause(value, None, text)
    times = []
    for part in (part.strip("() ") for part in _AND.split(condition)):
        words = set(re.split(r"\s*[,;]\s*", part.lower()))
        if comparison := _COMPARISON.fullmatch(part.lower()):
            name, sign, threshold = comparison.groups()
            limit = next((key for key, each in LIMITS.items() if re.fullmatch(each.condition, name)), None)
            if limit is None or not sign.startswith(">"):
                return None
            clause = clause._replace(limit=limit, above=LIMITS[limit].parse(threshold) or 0)
        elif words & CALLERS:
            clause = clause._replace(for_callers=True)
        elif words <= OTHER_TRAFFIC:
            return None
        else:
            times.append(part)
    if not times:
        return None
    # Two times that are joined by AND are rare. The first alone holds at least as often.
    return clause._replace(when=times[0] if is_readable(times[0]) else None)
