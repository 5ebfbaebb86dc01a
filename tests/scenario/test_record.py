"""What the record of calls does to a scenario."""

import datetime
from dataclasses import replace

import pytest

from epiroute.errors import InputError
from epiroute.scenario import Call, assemble, read_inputs
from epiroute.zones import Zone
from tests.scenario.folders import codes

FARMS = """id,lon,lat,species,status,vet,last_visit,confirmed
007,-0.6165,52.6178,pigs,infected,,,2026-02-20
A,-0.6171,52.6408,pigs,suspected,V1,,
B,-0.6530,52.6845,pigs,,V1,2026-02-25,
far,-0.2530,52.6845,pigs,,V1,,
nowhere,,,pigs,,V1,,
"""
SITES = """id,kind,lon,lat,teams
V1,vet,-0.5859,52.6693,2
D-1,dairy,-0.5759,52.6593,1
R1,rendering,-0.5659,52.6593,1
"""


def at(day, hour=9):
    return datetime.datetime(2026, 3, day, hour)


@pytest.fixture
def with_calls(folder):
    folder.write("farms.csv", FARMS)
    folder.write("sites.csv", SITES)
    folder.write("vehicles.csv", "id,site\nTanker 1,D-1\n")
    inputs = read_inputs(folder.scenario_file('vehicles = "vehicles.csv"'))
    return lambda *calls: assemble(replace(inputs, calls=calls))


@pytest.mark.parametrize(
    ("given", "kind"),
    [
        ({"kind": "Milk collection"}, "milk"),
        ({"kind": "Carcasses", "vehicle": "V1/1"}, "carcass"),
        ({"result": "pending"}, "vet"),
        ({"vehicle": "tanker 1"}, "milk"),
        ({"vehicle": "V1/2"}, "vet"),
        ({"vehicle": "R1/17"}, "carcass"),
        ({"trip": "D-1-12"}, "milk"),
    ],
)
def test_the_kind_is_found_from_what_the_row_gives(with_calls, given, kind):
    scenario = with_calls(Call("B", at(1), **given))
    assert [call.kind for call in scenario.calls] == [kind]
    assert codes(scenario) == []


def test_bare_calls_are_visits_with_one_warning(with_calls):
    scenario = with_calls(Call("B", at(1), origin="calls.csv, row 2"), Call("far", at(1)))
    assert {call.kind for call in scenario.calls} == {"vet"}
    (warning,) = scenario.warnings
    assert (warning.code, warning.farms) == ("call-kind", ("B", "far"))
    assert warning.message.startswith("calls.csv, row 2 (and 1 more call): Give the `kind`")


def test_every_fault_names_its_row_and_a_remedy(with_calls):
    with pytest.raises(InputError) as raised:
        with_calls(
            Call("fat", at(1), origin="row 2"),
            Call("B", at(1), kind="mlk", origin="row 3"),
            Call("B", at(1), leave=at(1, 8), origin="row 4"),
        )
    farm, kind, times = raised.value.problems
    assert farm.startswith("row 2: Correct the farm's id") and 'Did you mean "far"?' in farm
    assert kind.startswith("row 3: Write one of vet, milk, ") and 'Did you mean "milk"?' in kind
    assert times.startswith("row 4: Correct one of the two times")


def test_a_vehicle_of_no_site_is_kept_with_a_warning(with_calls):
    scenario = with_calls(Call("B", at(1), "Hired", kind="milk"), Call("B", at(2), "V1/3"))
    assert [(call.vehicle, call.kind) for call in scenario.calls] == [("Hired", "milk"), ("V1/3", "vet")]
    assert codes(scenario) == ["unknown-vehicle"]
    assert '"Hired", "V1/3"' in scenario.warnings[0].message


def test_order_spelling_and_repeats_do_not_change_the_situation(with_calls):
    calls = [Call("B", at(1), "Tanker 1"), Call("far", at(2), "V1/1")]
    untidy = with_calls(calls[1], Call("b", at(1), "TANKER 1", kind="milk", origin="row 3"), calls[0])
    assert untidy.calls == with_calls(*calls).calls
    assert untidy.situation == with_calls(*calls).situation != with_calls().situation


def test_only_a_visit_that_was_made_raises_the_last_visit(with_calls):
    scenario = with_calls(
        Call("A", at(1), "V1/1"),
        Call("A", at(4), "V1/1"),
        Call("A", at(5), "V1/1", outcome="missed"),
        Call("B", datetime.datetime(2026, 2, 1), "V1/1"),
        Call("far", at(1), "Tanker 1"),
    )
    visits = [scenario.farm_by_id[id].last_visit for id in ("A", "B", "far")]
    assert visits == [at(4).date(), datetime.date(2026, 2, 25), None]
    assert codes(scenario) == []


def test_a_positive_result_infects_the_farm_from_that_day(with_calls):
    scenario = with_calls(
        Call("far", at(1), result="positive"),
        Call("far", at(2), result="negative"),
        Call("007", at(1), result="positive"),
    )
    far = scenario.farm_by_id["far"]
    assert (far.status, far.confirmed, far.zone) == ("infected", at(1).date(), Zone.QUARANTINE)
    assert scenario.farm_by_id["007"].confirmed == datetime.date(2026, 2, 20)
    assert [(each.code, each.farms) for each in scenario.warnings] == [("positive-result", ("far",))]
    with pytest.raises(InputError, match="Give it a position"):
        with_calls(Call("nowhere", at(1), result="positive"))


def test_a_negative_result_leaves_the_suspicion_to_the_operator(with_calls):
    negative = Call("A", at(1), result="negative")
    scenario = with_calls(negative, replace(negative, result="pending"))
    assert (scenario.farm_by_id["A"].status, codes(scenario)) == ("suspected", ["negative-result"])
    assert codes(with_calls(negative, Call("A", at(2), result="pending"))) == []
