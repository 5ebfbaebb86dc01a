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
    """The susceptible species, and the figures of Regulation (EU) 2020/687.

    Annex V has the radii, and Annex II the days to trace back. Annexes X and XI have the least days that
    each zone lasts after the infected farm's first disinfection.
    """

    species: frozenset[str]
    quarantine_km: float = 3
    surveillance_km: float = 10
    tracing_days: int = 21
    quarantine_days: int = 21
    surveillance_days: int = 30


_PIGS = frozenset({"pigs"})
_POULTRY = frozenset({"poultry"})
_SMALL_RUMINANTS = frozenset({"sheep", "goats"})

DISEASES: dict[DiseaseName, Disease] = {
    "classical-swine-fever": Disease(_PIGS, tracing_days=15, quarantine_days=15),
    "african-swine-fever": Disease(_PIGS, tracing_days=15, quarantine_days=15),
    "foot-and-mouth": Disease(_SMALL_RUMINANTS | {"cattle", "pigs", "deer", "camelids"}, quarantine_days=15),
    "avian-influenza": Disease(_POULTRY),
    "newcastle": Disease(_POULTRY),
    "sheep-pox": Disease(_SMALL_RUMINANTS),
    "peste-des-petits-ruminants": Disease(_SMALL_RUMINANTS),
    "lumpy-skin": Disease(
        frozenset({"cattle"}),
        quarantine_km=20,
        surveillance_km=50,
        tracing_days=28,
        quarantine_days=28,
        surveillance_days=45,
    ),
    "rift-valley-fever": Disease(
        _SMALL_RUMINANTS | {"cattle", "camelids"},
        quarantine_km=20,
        surveillance_km=50,
        tracing_days=30,
        quarantine_days=30,
        surveillance_days=45,
    ),
}
