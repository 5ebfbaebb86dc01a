"""The way on for a user who has no table of sites: one base, from which vets visit every farm."""

from collections.abc import Sequence

import numpy as np

from epiroute.errors import InputError
from epiroute.export.road_shapes import road_ranks
from epiroute.geodesy import distance_m
from epiroute.network.graph.network import Network
from epiroute.scenario import Farm, Position
from epiroute.scenario.model.premises import SITE_FIELDS
from epiroute.setup.draft import Draft, Edit, Source
from epiroute.text.worded import worded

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
            worded(
                "Give the base a longitude from {west} to {east}, and a latitude from {south} to "
                "{north}. {lon}, {lat} is off the map.",
                west=f"{west:.3f}",
                east=f"{east:.3f}",
                south=f"{south:.3f}",
                north=f"{north:.3f}",
                lon=f"{position[0]:g}",
                lat=f"{position[1]:g}",
            )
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
