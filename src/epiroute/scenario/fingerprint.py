"""Fingerprints of a map and of a whole situation.

Stored plans hold these, so the text that is hashed must stay as it is. Whatever a later release
adds goes in only where it differs from its default.
"""

import datetime
import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from epiroute.errors import InputError
from epiroute.plan import RULES_VERSION

if TYPE_CHECKING:
    from epiroute.scenario.model import Farm, Position, Scenario, Site

_LARGE_BYTES = 10_000_000
_STEPS_PER_DEGREE = 1e7


def of_map(files: Sequence[Path], reading: Mapping[str, Any]) -> str:
    return _digest([*map(_of_file, files), json.dumps(reading, sort_keys=True)])


def of_situation(scenario: "Scenario", rules_version: int = RULES_VERSION) -> str:
    """Names, contact details, the order of rows and settings left at their defaults make no difference."""
    settings, usual = scenario.settings.spelled_out(), type(scenario.settings)().spelled_out()
    del settings["crisis_phone"]
    chosen = {name: value for name, value in settings.items() if name == "date" or value != usual.get(name)}
    return _digest(
        [
            scenario.roads.digest,
            *sorted(f"setting {name} {_text(value)}" for name, value in chosen.items()),
            *sorted(map(_farm_line, scenario.farms)),
            *sorted(map(_site_line, scenario.sites)),
            *sorted({f"centre {_place(centre)}" for centre in scenario.zones.centres}),
            *sorted({f"{zone.label} {_outline(shape)}" for zone, shape in scenario.zones.polygons}),
            *(_later_lines(scenario) if rules_version > 1 else ()),
        ]
    )


def _later_lines(scenario: "Scenario") -> list[str]:
    """What changes a plan today, and made no difference to release 1.0."""
    lines = sorted(
        f"visited before its zone\t{farm.id}" for farm in scenario.farms if farm.visited_before_zone
    )
    at_no_farm = [case for case in scenario.cases if case.draws_zones and (case.wild or case.approximate)]
    lines += sorted({f"no gate at {_place(case.position)}" for case in at_no_farm if not case.farm})
    if scenario.pools_by_default:
        lines.append("pooled by default")
    return lines


def _digest(lines: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()[:32]


def _of_file(path: Path) -> str:
    try:
        facts = path.stat()
        # A small file may be rewritten within one tick of the clock, and costs little to read again.
        read = _content_digest if facts.st_size > _LARGE_BYTES else _content_digest.__wrapped__
        return read(path, facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


@lru_cache(maxsize=16)
def _content_digest(path: Path, *unchanged_while: int) -> str:
    with path.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return f"{value:.9g}" if isinstance(value, int | float) else str(value)


def _place(position: "Position | None") -> str:
    if position is None:
        return ""
    return f"{round(position[0] * _STEPS_PER_DEGREE)} {round(position[1] * _STEPS_PER_DEGREE)}"


def _outline(shape: shapely.Geometry) -> str:
    corners = shapely.get_coordinates(shapely.normalize(shape))
    return hashlib.sha256(np.rint(corners * _STEPS_PER_DEGREE).astype("<i8").tobytes()).hexdigest()


def _farm_line(farm: "Farm") -> str:
    return (
        f"farm\t{farm.id}\t{_place(farm.position)}\t{';'.join(sorted(farm.species))}\t{farm.status}\t"
        f"{farm.vet}\t{farm.last_visit or ''}\t{farm.dairy}\t{_text(farm.milk_l)}\t{farm.milk_trip}\t"
        f"{farm.rendering}\t{farm.disinfect}"
    )


def _site_line(site: "Site") -> str:
    return f"site\t{site.id}\t{site.kind}\t{_place(site.position)}\t{site.teams}\t{_text(site.capacity_l)}"
