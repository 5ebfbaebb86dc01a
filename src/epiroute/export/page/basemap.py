"""What no outbreak changes on the map: the roads, and how each thing is drawn."""

from pydantic import BaseModel

from epiroute.export import symbols
from epiroute.export.page.roads import RoadPatch, road_patches
from epiroute.network.model import Network


class MapSymbol(BaseModel):
    """A mark. `outline` is a polygon of radius about 1, with y upwards."""

    label: str
    fill: str
    edge: str
    size: float
    outline: tuple[tuple[float, float], ...]


class Look(BaseModel):
    """Symbols in drawing order, and colours."""

    symbols: dict[str, MapSymbol]
    zone_fills: dict[str, str]
    zone_edge: str
    main_road: str
    minor_road: str
    day_colours: tuple[str, ...]


class Basemap(BaseModel):
    """The roads as a drawing. `bounds` is west, south, east and north."""

    bounds: tuple[float, float, float, float]
    credit: str
    look: Look
    roads: list[RoadPatch]


def basemap(network: Network) -> Basemap:
    look = Look(
        symbols={
            key: MapSymbol(
                label=symbol.label,
                fill=symbol.fill,
                edge=symbol.edge,
                size=symbol.size,
                outline=symbols.OUTLINES[symbol.shape],
            )
            for key, symbol in symbols.SYMBOLS.items()
        },
        zone_fills={str(zone): fill for zone, fill in symbols.ZONE_FILLS.items()},
        zone_edge=symbols.ZONE_EDGE,
        main_road=symbols.MAIN_ROAD,
        minor_road=symbols.MINOR_ROAD,
        day_colours=symbols.DAY_COLOURS,
    )
    return Basemap(bounds=network.bounds, credit=network.credit, look=look, roads=road_patches(network))
