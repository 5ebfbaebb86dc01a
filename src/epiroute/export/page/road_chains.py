"""Joins roads into long lines through their junctions. Those take fewer bytes and less drawing."""

import numpy as np
import shapely

from epiroute.arrays import Floats, Geometries, Ints
from epiroute.network.graph.lines import spans, z_order
from epiroute.network.graph.network import Network


def chained_shapes(network: Network, roads: Ints) -> Geometries:
    """Return lines in lon, lat that hold each road once. Each begins near the one before."""
    lines = network.lines
    # Road i has the ends 2i and 2i + 1.
    tips = np.column_stack([lines.first_point[roads], lines.first_point[roads + 1] - 1]).ravel()
    inner = tips + np.tile([1, -1], len(roads))
    lon = lines.lon[tips]
    lat = lines.lat[tips]
    bearings = np.arctan2(lines.lat[inner] - lat, lines.lon[inner] - lon)
    partners = _partners(lon + 1j * lat, bearings)
    nearby = np.argsort(z_order(lon, lat), kind="stable")
    # What is left after the loose ends is rings.
    entries, chains = _walk(np.r_[nearby[partners[nearby] < 0], nearby].tolist(), partners.tolist())

    counts = abs(tips[entries ^ 1] - tips[entries]) + 1
    offsets = spans(np.zeros_like(counts), counts)
    points = np.repeat(tips[entries], counts) + offsets * np.repeat(1 - 2 * (entries & 1), counts)
    indices = np.repeat(chains, counts)
    return np.asarray(shapely.linestrings(lines.lon[points], lines.lat[points], indices=indices))


def _partners(places: np.ndarray, bearings: Floats) -> Ints:
    """Return for each end the one that continues it at the same place, or -1."""
    junctions = np.unique(places, return_inverse=True)[1]
    order = np.lexsort((bearings, junctions))
    degrees = np.bincount(junctions)
    junctions = junctions[order]
    half = degrees[junctions] // 2
    rank = np.arange(len(order)) - (np.cumsum(degrees) - degrees)[junctions]
    first = np.flatnonzero(rank < half)
    one = order[first]
    other = order[first + half[first]]
    partners = np.full(len(order), -1)
    partners[one] = other
    partners[other] = one
    return partners


def _walk(starts: list[int], partners: list[int]) -> tuple[Ints, Ints]:
    """Return the end at which each road is entered, in order, and the number of its chain."""
    is_used = [False] * (len(partners) // 2)
    entries: list[int] = []
    chains: list[int] = []
    for end in starts:
        chain = chains[-1] + 1 if chains else 0
        while end >= 0 and not is_used[end // 2]:
            is_used[end // 2] = True
            entries.append(end)
            chains.append(chain)
            end = partners[end ^ 1]
    return np.array(entries), np.array(chains)
