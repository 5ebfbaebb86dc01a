"""The three rings round the cases, for the jobs that work from the outside in."""

import numpy as np

from epiroute.geodesy import distance_m
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.jobs import job_keys
from epiroute.scenario.model.scenario import Scenario
from epiroute.verify.borders import TOLERANCE_M
from epiroute.verify.risk import is_contact, risk_of
from epiroute.zones import Zone


def rings_of(scenario: Scenario, job: Job) -> dict[str, int]:
    """Return by farm 0 for the outer ring, 1 or 2. A farm on the line between two rings has none."""
    zones = scenario.zones
    farms = [farm for farm in scenario.farms if farm.position and job.has_order(farm.id)]
    lon, lat = np.reshape([farm.position or () for farm in farms], (-1, 2)).T
    away_m = np.full(len(farms), np.inf)
    for centre in zones.centres:
        away_m = np.minimum(away_m, distance_m(*centre, lon, lat))
    within_km = job_keys(scenario.settings, [job.name])[job.name].within_km or 0
    reach_m = float(away_m.max(initial=max(1000.0 * within_km, 1)))
    if reach_m > zones.surveillance_m and reach_m > zones.quarantine_m:
        return {farm.id: int(risk_of(farm)) for farm in farms}
    is_in_quarantine = reach_m <= zones.quarantine_m and not zones.past_quarantine
    lines_m = [reach_m / 3, 2 * reach_m / 3] if is_in_quarantine else [zones.quarantine_m / 2]
    rings = {}
    for farm, own_m in zip(farms, away_m.tolist(), strict=True):
        if is_contact(farm):
            rings[farm.id] = 2
        elif not is_in_quarantine and farm.zone is not Zone.QUARANTINE:
            rings[farm.id] = 0
        elif all(abs(own_m - line_m) > TOLERANCE_M for line_m in lines_m):
            rings[farm.id] = 2 - sum(own_m > line_m for line_m in lines_m)
    return rings
