"""When a timed rule is in force. Times are local."""

import datetime
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from epiroute.network.graph.rules import TimedRule

if TYPE_CHECKING:
    from opening_hours import OpeningHours

Span = tuple[datetime.datetime, datetime.datetime]
# North and south of the equator. They overlap, so that a ban for a season begins rather too early.
_SEASONS = {
    "winter": ("Nov-Mar", "May-Sep"),
    "spring": ("Mar-May", "Sep-Nov"),
    "summer": ("May-Sep", "Nov-Mar"),
    "autumn": ("Sep-Nov", "Mar-May"),
}


def is_readable(when: str) -> bool:
    return _parsed(when, is_south=False) is not None


def in_force(rule: TimedRule, spans: Iterable[Span], *, is_south: bool) -> list[Span]:
    """Return the parts of the spans in which it holds. One whose times are not known always does."""
    parts = []
    for span in spans:
        own = _holding(rule.when, span, is_south) if rule.when else [span]
        for lifted in rule.unless:
            own = [rest for each in own for rest in _without(each, _holding(lifted, each, is_south))]
        parts += own
    return parts


def holds_all_day(rule: TimedRule, date: datetime.date, *, is_south: bool) -> bool:
    midnight = datetime.datetime.combine(date, datetime.time())
    span = (midnight, midnight + datetime.timedelta(days=1))
    return rule.when is not None and not _without(span, in_force(rule, [span], is_south=is_south))


@lru_cache(maxsize=4096)
def _parsed(when: str, *, is_south: bool) -> "OpeningHours | None":
    # Imported here, since many maps have no condition.
    from opening_hours import OpeningHours, validate

    if (season := when.lower()) in _SEASONS:
        when = _SEASONS[season][is_south]
    # A text in quotes is valid, and says nothing of time. Nor is it known when the holidays are.
    is_known = '"' not in when and "SH" not in when and when.strip() != "PH"
    return OpeningHours(when) if is_known and validate(when) else None


def _holding(when: str, span: Span, is_south: bool) -> list[Span]:
    hours = _parsed(when, is_south=is_south)
    assert hours, "A rule keeps only the times that can be read."
    return [
        (max(start, span[0]), min(end or span[1], span[1]))
        for start, end, state, _ in hours.intervals(*span)
        if str(state) != "closed"
    ]


def _without(span: Span, taken: Sequence[Span]) -> list[Span]:
    """`taken` are in order of time."""
    start, end = span
    left = []
    for first, last in taken:
        if start < first:
            left.append((start, first))
        start = max(start, last)
    return [*left, (start, end)] if start < end else left
