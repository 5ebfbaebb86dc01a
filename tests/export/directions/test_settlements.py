"""Directions name the town or village that the route goes to next."""

import pytest

import epiroute
from epiroute.export.directions import Atlas, leg_steps
from epiroute.network.graph.landmarks import SETTLEMENT_KINDS
from epiroute.network.prepare import load_network
from tests.export.reading import pdf_sheets
from tests.maps import metres, verified_plan


def told(world, start, end):
    leg = world.leg(start, end)
    return [step.text for step in leg_steps(Atlas(load_network(world.scenario().roads)), leg, "F")][:-1]


@pytest.fixture
def county(world):
    world.road((0, 0), (2000, 0), name="Stem")
    world.road((2000, -6000), (2000, 0), (2000, 3000), (2000, 9000), highway="secondary", ref="B1")
    world.road((2000, 3000), (8000, 3000), name="Long Lane")
    return world


def test_the_place_on_the_route_is_named_and_not_the_nearest(county):
    county.node((2000, -700), place="village", name="Behind")
    county.node((3000, 1000), place="village", name="Aside")
    county.node((2100, 6000), place="town", name="Oakham")
    assert told(county, (0, 0), (2000, 8000)) == [
        "Head east along Stem",
        "At the T-junction turn left onto the B1, towards Oakham",
    ]


def test_a_place_is_named_once_and_never_while_the_route_is_in_it(county):
    county.node((100, 0), place="village", name="Home")
    county.node((2000, 3100), place="village", name="Cross")
    county.node((6000, 3000), place="village", name="Far")
    towards = [text.partition(", towards ")[2] for text in told(county, (0, 0), (7000, 3000))]
    assert towards == ["", "Cross", "Far"]


@pytest.mark.parametrize(("kind", "named"), [("village", "Large"), ("locality", "Small")])
def test_a_hamlet_serves_only_where_nothing_larger_does(county, kind, named):
    county.node((2000, 1500), place="hamlet", name="Small")
    county.node((2000, 5000), place=kind, name="Large")
    assert told(county, (2000, 0), (2000, 8000)) == [f"Head north along the B1, towards {named}"]


@pytest.mark.parametrize(("end_m", "words"), [(4500, ", towards Near"), (2500, "")])
def test_a_leg_that_ends_just_before_a_village_goes_towards_it(county, end_m, words):
    county.node((2000, 5000), place="village", name="Near")
    assert told(county, (2000, 0), (2000, end_m)) == [f"Head north along the B1{words}"]


def test_a_motorway_passes_a_village_by(world):
    world.road((0, 0), (1000, 0))
    world.road((1000, 0), (8000, 0), highway="motorway", oneway="no", ref="M1")
    world.road((8000, 0), (9900, 0))
    world.node((4000, 200), place="village", name="Beside")
    world.node((9000, 0), place="village", name="End")
    text = " ".join(told(world, (0, 0), (9900, 0)))
    assert (text.count("Beside"), text.count("towards End")) == (0, 1)


def test_the_prepared_map_keeps_name_kind_and_position(county):
    county.node((2000, 6000), place="city", name="=Å, <b>\n 100%", name__en="Other")
    county.node((2000, 7000), place="town")
    county.node((2000, 3000), place="hamlet", name="Wash", ford="yes")
    names, kind, lon_lat = load_network(county.scenario().roads).landmarks.settlements
    assert names == ["=Å, <b> 100%", "Wash"]
    assert [SETTLEMENT_KINDS[each] for each in kind] == ["city", "hamlet"]
    assert metres(lon_lat)[0] == pytest.approx((2000, 6000), abs=0.1)
    assert [each.kind for each in county.leg((2000, 0), (2000, 8000)).hazards] == ["ford"]


def test_a_far_place_waits_for_the_road_that_leads_to_it(county):
    county.node((6000, 3000), place="village", name="Far")
    assert told(county, (2000, 0), (7000, 3000)) == [
        "Head north along the B1",
        "Turn right onto Long Lane, towards Far",
    ]


def test_a_place_that_begins_at_the_corner_gives_way_to_the_next(county):
    county.node((2000, 400), place="village", name="Corner")
    county.node((2000, 5000), place="village", name="Next")
    assert told(county, (2000, 0), (2000, 8000)) == ["Head north along the B1, towards Next"]


def test_a_road_with_several_steps_names_its_place_at_the_first(world):
    world.road((0, 0), (2000, 0), (2000, 5000), highway="secondary", ref="B1")
    world.road((2000, 0), (4000, 0), highway="secondary", ref="B2")
    world.node((2000, 4000), place="village", name="End")
    assert told(world, (0, 0), (2000, 5000)) == [
        "Head east along the B1, towards End",
        "Turn left to stay on the B1",
    ]


def test_a_sheet_prints_a_name_as_text_and_tells_what_a_link_crosses(county, tmp_path):
    county.node((2000, 6000), place="town", name="<b>Oak&amp;ham</b>")
    county.ways.append(([county.node((2050, 3500)), county.node((2050, 9900))], {"waterway": "river"}))
    county.site("V", (0, 0))
    county.farm("F", (2100, 8000), vet="V")
    scenario = county.scenario()
    epiroute.write_plan(scenario, verified_plan(scenario), tmp_path / "out", formats=["pdf"])
    text = " ".join(" ".join(pdf_sheets(tmp_path / "out/sites/V/V.pdf").values()).split())
    assert "towards <b>Oak&amp;ham</b>" in text
    assert text.count("between B1 and F crosses a river") == 1
