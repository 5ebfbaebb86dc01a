"""What epiroute assumes of each disease, unless the scenario says otherwise."""

from dataclasses import dataclass
from typing import Literal

DiseaseName = Literal[
    "classical-swine-fever",
    "african-swine-fever",
    "foot-and-mouth",
    "avian-influenza",
    "newcastle",
    "lumpy-skin",
    "sheep-pox",
    "peste-des-petits-ruminants",
    "rift-valley-fever",
]


@dataclass(frozen=True)
class Disease:
    """The susceptible species. The radii and days are those of Regulation (EU) 2020/687, Annexes V and II."""

    species: frozenset[str]
    quarantine_km: float = 3
    surveillance_km: float = 10
    tracing_days: int = 21


_PIGS = frozenset({"pigs"})
_POULTRY = frozenset({"poultry"})
_SMALL_RUMINANTS = frozenset({"sheep", "goats"})

DISEASES: dict[DiseaseName, Disease] = {
    "classical-swine-fever": Disease(_PIGS, tracing_days=15),
    "african-swine-fever": Disease(_PIGS, tracing_days=15),
    "foot-and-mouth": Disease(_SMALL_RUMINANTS | {"cattle", "pigs", "deer", "camelids"}),
    "avian-influenza": Disease(_POULTRY),
    "newcastle": Disease(_POULTRY),
    "sheep-pox": Disease(_SMALL_RUMINANTS),
    "peste-des-petits-ruminants": Disease(_SMALL_RUMINANTS),
    "lumpy-skin": Disease(frozenset({"cattle"}), quarantine_km=20, surveillance_km=50, tracing_days=28),
    "rift-valley-fever": Disease(
        _SMALL_RUMINANTS | {"cattle", "camelids"}, quarantine_km=20, surveillance_km=50, tracing_days=30
    ),
}
