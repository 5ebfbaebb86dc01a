"""The way on for a user who has no table of sites: one base, from which vets visit every farm."""

from collections.abc import Sequence

import numpy as np

from epiroute.errors import InputError
from epiroute.export.road_shapes import road_ranks
from epiroute.geodesy import distance_m
from epiroute.network.graph.network import Network
from epiroute.scenario import Farm, Position
from epiroute.setup.draft import Draft, Edit, Source
from epiroute.setup.findings import SITE_FIELDS

BASE_FILE = "base.csv"
_TERTIARY_RANK = 1


def base_table(network: Network, farms: Sequence[Farm], position: Position | None, teams: int) -> str:
    """Return the table as CSV. With no `position`, the base is on a road in the middle of the farms."""
    west, south, east, north = network.bounds
    if position is None:
        lon, lat = np.median(
            [farm.position for farm in farms if farm.position] or [(west, south), (east, north)], axis=0
        )
        ranks = road_ranks(network)
        rank = max(ranks.min(), _TERTIARY_RANK)
        points = network.lines.first_point[np.flatnonzero(ranks <= rank)]
        lons = network.lines.lon[points]
        lats = network.lines.lat[points]
        nearest = distance_m(lons, lats, np.full(len(points), lon), np.full(len(points), lat)).argmin()
        position = (lons[nearest], lats[nearest])
    elif not (west <= position[0] <= east and south <= position[1] <= north):
        raise InputError(
            f"Give the base a longitude from {west:.3f} to {east:.3f}, and a latitude from {south:.3f} to "
            f"{north:.3f}. {position[0]:g}, {position[1]:g} is off the map."
        )
    return f"id,name,kind,lon,lat,teams\nBASE,Vets' base,vet,{position[0]:.6f},{position[1]:.6f},{teams}\n"


def with_base(draft: Draft, file: str) -> Draft:
    """The sites that the register names are not known, so its columns for them cannot be read."""
    draft = draft.with_source(Source(role="sites", file=file))
    return draft.edited("farms", [Edit(key=("columns", field), value="") for field in SITE_FIELDS])


def without_base(draft: Draft) -> Draft:
    """Read those columns again, for a table of sites that has come after all."""
    columns = draft.source("farms").reading.get("columns", {}) if draft.has("farms") else {}
    if any(columns.get(field) != "" for field in SITE_FIELDS):
        return draft
    return draft.edited("farms", [Edit(key=("columns", field), value=None) for field in SITE_FIELDS])
