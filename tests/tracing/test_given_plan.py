"""A plan.json that has been damaged is refused, whatever it is given to."""

import json

import pytest

import epiroute
from tests.tracing.tracks.logs import SETTINGS, fixes, written


def without_legs(trip):
    trip["legs"] = []


def with_a_line_cut_short(trip):
    trip["legs"][1]["geometry"] = "_"


@pytest.mark.parametrize("damage", [without_legs, with_a_line_cut_short])
@pytest.mark.parametrize("use", ["trace", "tracks", "report"])
def test_a_damaged_plan_is_refused(world, use, damage):
    world.grid(3, 2000)
    world.case((0, 0))
    world.site("V", (4000, 4000))
    world.farm("A", (2000, 0), vet="V")
    scenario = world.scenario(**SETTINGS)
    stored = json.loads(epiroute.make_plan(scenario, only=["vet"]).to_json())
    damage(stored["schedules"][0]["trips"][0])
    plan = epiroute.Plan.model_validate(stored)
    with pytest.raises(epiroute.InputError, match="The legs of V-1 do not join its stops"):
        if use == "trace":
            epiroute.trace_contacts(scenario, "A", plan=plan)
        elif use == "tracks":
            log = written(world, fixes((4000, 4000), (0, 2000), (4000, 4000)))
            epiroute.check_tracks(scenario, log, plan=plan)
        else:
            epiroute.make_report(scenario, plan=plan)
