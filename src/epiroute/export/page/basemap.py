"""What no outbreak changes on the map: the roads, and how each thing is drawn."""

from pydantic import BaseModel

from epiroute.export import symbols
from epiroute.export.hazards import ADVICE
from epiroute.export.orders import is_in_register
from epiroute.export.page.names import Names, map_names
from epiroute.export.page.roads import RoadPatch, road_patches
from epiroute.network.graph.network import Network
from epiroute.scenario.model.job import Job, Shape
from epiroute.scenario.model.scenario import Scenario
from epiroute.text import Units

# For the screen. What is printed keeps the paper's greys.
ZONE_TINTS = {"surveillance": "#fdf5d8", "quarantine": "#f9d3ce"}
ZONE_INKS = {"surveillance": "#a87900", "quarantine": "#c0392b"}


class MapSymbol(BaseModel):
    """A mark. `outline` is a polygon of radius about 1, with y upwards. `site` is as in `Symbol`."""

    label: str
    site: str | None
    fill: str
    edge: str
    size: float
    outline: tuple[tuple[float, float], ...]


class ShownJob(BaseModel):
    """What the page needs to tell of a job. The words are those of its labels."""

    shape: Shape
    site_kind: str
    unit: str
    inspects: bool
    in_register: bool
    colour: str
    title: str
    trip: str
    site: str
    sites: str
    cargo: str
    driver: str
    vehicle: str
    team: str


class Look(BaseModel):
    """Jobs by name, symbols in drawing order, and colours. A page translates the words."""

    jobs: dict[str, ShownJob]
    symbols: dict[str, MapSymbol]
    zone_fills: dict[str, str]
    zone_edge: str
    zone_inks: dict[str, str]
    main_road: str
    minor_road: str
    closed_road: str
    designated_road: str
    hazard_titles: dict[str, str]
    day_colours: tuple[str, ...]
    units: Units


class Basemap(BaseModel):
    """The roads as a drawing. `bounds` is west, south, east and north."""

    bounds: tuple[float, float, float, float]
    credit: str
    look: Look
    roads: list[RoadPatch]
    names: list[Names]


def basemap(scenario: Scenario, network: Network, *, with_roads: bool = True) -> Basemap:
    """A page that stands alone has its roads apart, from `packed_roads`."""
    colours = symbols.job_colours(scenario)
    look = Look(
        jobs={job.name: _shown_job(job, colours[job.name]) for job in scenario.jobs.values()},
        symbols={
            key: MapSymbol(
                label=symbol.label,
                site=symbol.site,
                fill=symbol.fill,
                edge=symbol.edge,
                size=symbol.size,
                outline=symbols.OUTLINES[symbol.shape],
            )
            for key, symbol in symbols.symbols_of(scenario).items()
        },
        zone_fills=ZONE_TINTS,
        zone_inks=ZONE_INKS,
        zone_edge=symbols.ZONE_EDGE,
        main_road=symbols.MAIN_ROAD,
        minor_road=symbols.MINOR_ROAD,
        closed_road=symbols.CLOSED_ROAD,
        designated_road=symbols.DESIGNATED_ROAD,
        hazard_titles={kind: advice.title for kind, advice in ADVICE.items()},
        day_colours=symbols.DAY_COLOURS,
        units=scenario.settings.units,
    )
    return Basemap(
        bounds=network.bounds,
        credit=network.credit,
        look=look,
        roads=road_patches(network) if with_roads else [],
        names=map_names(network),
    )


def _shown_job(job: Job, colour: str) -> ShownJob:
    if colour in symbols.DAY_COLOURS[: symbols.DAYS_TOLD_APART]:  # On the page, that colour means a day.
        colour = job.style.site_colour
    labels = job.labels
    return ShownJob(
        shape=job.shape,
        site_kind=job.site_kind,
        unit=job.unit,
        inspects=job.inspects,
        in_register=is_in_register(job),
        colour=colour,
        title=labels.title,
        trip=labels.trip or labels.title,
        site=labels.site,
        sites=labels.sites,
        cargo=labels.cargo,
        driver=labels.driver,
        vehicle=labels.vehicle,
        team=labels.team,
    )
