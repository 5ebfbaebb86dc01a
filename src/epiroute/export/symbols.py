"""The symbols and colours of Vernieuwe and others, shared by every map that epiroute draws."""

import colorsys
import math
from collections.abc import Container, Iterator
from dataclasses import dataclass

from epiroute.export.under_way import stops_ahead
from epiroute.plan import Plan, ZoneName
from epiroute.scenario.model.job import MarkerShape
from epiroute.scenario.model.jobs import known_jobs
from epiroute.scenario.model.premises import Farm
from epiroute.scenario.model.presets import PRESETS
from epiroute.scenario.model.scenario import Scenario
from epiroute.text import N_, _, pgettext
from epiroute.zones import Zone

Corners = tuple[tuple[float, float], ...]


@dataclass(frozen=True, slots=True)
class Symbol:
    """A mark on a map. `label` is English, and `size` is 1 for a farm to visit.

    That of a kind of site has the job's word for it in `site`.
    """

    label: str
    shape: MarkerShape
    fill: str
    size: float = 1
    edge: str = "#ffffff"
    site: str | None = None

    @property
    def local_label(self) -> str:
        """Its label in the reader's language, for a legend."""
        words = pgettext("job", self.site) if self.site else _(self.label)
        return words[:1].upper() + words[1:]


# In drawing order, the most urgent on top. The jobs' sites are drawn between these two.
_BELOW_SITES = {
    "other": Symbol(N_("Other farm"), "dot", "#8a8273", 0.4),
    "visit": Symbol(N_("Farm to visit"), "triangle", "#8b4513"),
    "cleared": Symbol(N_("Cleared farm"), "dot", "#1a9641", 0.8),
    "former": Symbol(N_("Former case, zones lifted"), "star", "#ffffff", 1.2, "#555555"),
}
_ABOVE_SITES = {
    "disinfection": Symbol(N_("Disinfection"), "hexagon", "#ffe600", 0.8, "#000000"),
    "hazard": Symbol(N_("Hazard on the way"), "triangle", "#ffe600", 1.2, "#000000"),
    "closure": Symbol(N_("Closure"), "bar", "#d7000f", 1.4, "#000000"),
    "station": Symbol(N_("Disinfection station"), "cross", "#e000e0", 1.3),
    "contact": Symbol(N_("Contact farm"), "diamond", "#8e44d6", 1.15, "#000000"),
    "suspected": Symbol(N_("Suspected farm"), "dot", "#ff8c00", 0.9, "#000000"),
    "culled": Symbol(N_("Culled farm"), "star", "#ffffff", 1.5, "#d7000f"),
    "infected": Symbol(N_("Infected farm"), "star", "#d7000f", 1.7),
    "unattended-crossing": Symbol(N_("Unattended crossing"), "saltire", "#d7000f", 1.3, "#000000"),
}
SYMBOLS = _BELOW_SITES | _ABOVE_SITES
FARM_SYMBOLS = ("other", "visit", "cleared", "former", "contact", "suspected", "culled", "infected")

# Opaque, quarantine over surveillance, and light enough for black lines and print to show on them.
ZONE_FILLS: dict[ZoneName, str] = {"surveillance": "#e4e4e4", "quarantine": "#ababab"}
ZONE_EDGE = "#6e6e6e"
MAIN_ROAD = "#000000"
MINOR_ROAD = "#8c8c8c"
CLOSED_ROAD = "#d7000f"
DESIGNATED_ROAD = "#8fe388"
# The paper's four days first: dark blue, cyan, green and magenta.
DAY_COLOURS = ("#00189e", "#00b4d8", "#0a9b2e", "#e000e0", "#e66100", "#6a3d9a", "#b8860b", "#c2185b")
# A map that shows all days at once colours only the first few.
DAYS_TOLD_APART = 4
LATER_DAYS = "#7f8fb8"
_NOT_FOR_JOBS = (*DAY_COLOURS[:DAYS_TOLD_APART], MAIN_ROAD, MINOR_ROAD, CLOSED_ROAD)
_TOLD_APART = 70  # The distance between two colours, as red, green and blue of up to 255.


def symbols_of(scenario: Scenario) -> dict[str, Symbol]:
    """Return all symbols in drawing order, with those of every kind of site, used by a job or not."""
    colours = job_colours(scenario)
    sites: dict[str, Symbol] = {}
    for job in (known_jobs(scenario.settings) | scenario.jobs).values():
        style = job.style
        fill = style.site_colour if job.name in PRESETS else colours[job.name]
        word = job.labels.site
        symbol = Symbol(word.capitalize(), style.site_marker, fill, style.site_size, style.site_edge, word)
        sites.setdefault(site_symbol(job.site_kind), symbol)
    for site in scenario.sites:
        symbol = Symbol(site.kind.capitalize(), "square", "#666666", 1.2, site=site.kind)
        sites.setdefault(site_symbol(site.kind), symbol)
    sites.pop("station", None)
    return _BELOW_SITES | sites | _ABOVE_SITES


def site_symbol(kind: str) -> str:
    """Return the key of a kind of site. That is the kind itself, unless another symbol has it."""
    return f"site:{kind}" if kind in SYMBOLS and kind != "station" else kind


def job_colours(scenario: Scenario) -> dict[str, str]:
    """Return the colour of each job's routes. A user's job gets another if its own is too like one in use."""
    colours = {name: job.style.route_colour for name, job in scenario.jobs.items() if name in PRESETS}
    for name, job in scenario.jobs.items():
        if name not in colours:
            taken = [bytes.fromhex(each[1:]) for each in (*colours.values(), *_NOT_FOR_JOBS)]
            apart = {
                colour: min(_TOLD_APART, *(math.dist(bytes.fromhex(colour[1:]), each) for each in taken))
                for colour in (job.style.route_colour, *_spare_colours())
            }
            colours[name] = max(apart, key=apart.__getitem__)
    return colours


def _spare_colours() -> Iterator[str]:
    for value in (0.85, 0.55):
        for step in range(24):
            channels = colorsys.hsv_to_rgb(step * 7 % 24 / 24, 0.65, value)
            yield "#" + bytes(round(255 * each) for each in channels).hex()


def day_colour(day: int) -> str:
    """Return the colour of a day's trips; the plan's own date is day 1."""
    return DAY_COLOURS[(day - 1) % len(DAY_COLOURS)]


def visited_farms(plan: Plan) -> frozenset[str]:
    """Return the ids of the farms at which some trip is still to call."""
    return frozenset(stop.farm for _schedule, trip in plan.trips() for stop in stops_ahead(trip, plan.now))


def farm_symbol(farm: Farm, visited: Container[str]) -> str:
    """Return the farm's key in `SYMBOLS`: its status if it has one, else whether a trip calls there."""
    if farm.zones_lifted:
        return "former"
    return farm.status or ("visit" if farm.id in visited else "other")


def unregistered_cases(scenario: Scenario) -> list[tuple[float, float]]:
    """Return the infected places that are no farm of the register. They get the "infected" symbol too."""
    farms = {farm.position for farm in scenario.farms if farm.infected}
    return [centre for centre in scenario.zones.centres if centre not in farms]


def unregistered_former_cases(scenario: Scenario) -> list[tuple[float, float]]:
    """Return those whose zones are lifted. They get the "former" symbol."""
    places = [place for place in scenario.infected_places if place.zone is Zone.FREE and not place.farm]
    return [place.centres[0] for place in places]


def _ring(radii: list[float], first_deg: float = 90) -> Corners:
    angles = (math.radians(first_deg + 360 * step / len(radii)) for step in range(len(radii)))
    return tuple(
        (round(radius * math.cos(angle), 3), round(radius * math.sin(angle), 3))
        for radius, angle in zip(radii, angles, strict=True)
    )


def _cross(turn_deg: float) -> Corners:
    arm = (1 - 0.3j, 1 + 0.3j, 0.3 + 0.3j)
    turn = complex(math.cos(math.radians(turn_deg)), math.sin(math.radians(turn_deg)))
    corners = (corner * 1j**quarter * turn for quarter in range(4) for corner in arm)
    return tuple((round(corner.real, 3), round(corner.imag, 3)) for corner in corners)


# Each shape as a polygon of radius about 1 round its centre, with y upwards.
OUTLINES: dict[MarkerShape, Corners] = {
    "cross": _cross(0),
    "saltire": _cross(45),
    "triangle": _ring([1.1] * 3),
    "star": _ring([1.1, 0.45] * 5),
    "dot": _ring([0.9] * 20),
    "diamond": _ring([1] * 4),
    "square": _ring([1] * 4, 45),
    "hexagon": _ring([1] * 6),
    "bar": ((-1, -0.4), (1, -0.4), (1, 0.4), (-1, 0.4)),
}
