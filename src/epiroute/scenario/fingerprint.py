"""Fingerprints of a map and of a whole situation."""

import hashlib
from pathlib import Path
from typing import Any


def of_map(file: Path, reading: str) -> str:
    with file.open("rb") as content:
        return hashlib.sha256(hashlib.file_digest(content, "sha256").digest() + reading.encode()).hexdigest()[
            :32
        ]


def of_situation(map_digest: str, settings: Any, farms: Any, sites: Any, zones: Any) -> str:
    farms = [
        (
            f.id,
            f.position,
            sorted(f.species),
            f.status,
            f.vet,
            f.last_visit,
            f.dairy,
            f.milk_l,
            f.milk_trip,
            f.rendering,
            f.disinfect,
        )
        for f in farms
    ]
    sites = [(s.id, s.kind, s.position, s.teams, s.capacity_l) for s in sites]
    text = repr((map_digest, settings.model_dump_json(), farms, sites, zones.centres))
    return hashlib.sha256(text.encode()).hexdigest()[:32]
