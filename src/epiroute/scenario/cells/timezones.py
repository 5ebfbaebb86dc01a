"""Time zones by their IANA names. A zone of None is that of this computer."""

import datetime
from zoneinfo import ZoneInfo, available_timezones

from epiroute.errors import suggestion

# These names keep one offset all year, although the places that use them have summer time.
_WINTER_ONLY = {"est", "mst", "gmt"}


def timezone_name(given: str) -> str:
    """Return the name as the IANA database spells it, so that it works on every system."""
    names = {name.lower(): name for name in available_timezones() - {"localtime"}}
    key = given.strip().lower().replace(" ", "_")
    if key in names and key not in _WINTER_ONLY:
        return names[key]
    of_city = [name for lower, name in sorted(names.items()) if lower.endswith(f"/{key}")]
    hint = "" if key in _WINTER_ONLY else suggestion(of_city[0] if of_city else given[:60], names.values())
    raise ValueError(
        f'is not the time zone of a place. {hint[1:]}{" " * bool(hint)}Give a name such as "Europe/London"'
    )


def timezone_of(name: str | None) -> datetime.tzinfo | None:
    return ZoneInfo(name) if name else None


def as_local(moment: datetime.datetime, timezone: datetime.tzinfo | None) -> datetime.datetime:
    """Return what the clocks there show. A moment with no zone is local already."""
    return moment.astimezone(timezone).replace(tzinfo=None) if moment.tzinfo else moment


def present(timezone: datetime.tzinfo | None) -> datetime.datetime:
    return as_local(datetime.datetime.now(datetime.UTC), timezone)
