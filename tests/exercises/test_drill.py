import shutil
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import KDTree

from epiroute.errors import InputError
from epiroute.exercises import write_demo, write_drill
from epiroute.geodesy import earth_centred
from epiroute.progress import silent
from epiroute.scenario import load_scenario
from epiroute.scenario.model.diseases import DISEASES
from epiroute.transports.reports.check_report import check_report


@pytest.fixture(scope="module")
def roads(tmp_path_factory):
    return write_demo(tmp_path_factory.mktemp("demo")).with_name("roads.osm")


def test_a_national_drill_has_its_stated_shape(roads, tmp_path):
    scenario = load_scenario(write_drill(roads, tmp_path, farms=20_000, infected=100))
    sites = Counter(site.kind for site in scenario.sites)
    assert (len(scenario.farms), sites["vet"], sites["dairy"], sites["rendering"]) == (20_000, 400, 20, 1)
    assert sites["station"] > 0
    assert all(farm.vet and scenario.susceptible(farm) for farm in scenario.farms)
    assert sum(bool(farm.dairy) for farm in scenario.farms) == 4000
    assert sum(farm.infected for farm in scenario.farms) == 100
    assert all(bool(farm.rendering) == farm.infected for farm in scenario.farms)


def test_cases_cluster_and_stations_stand_on_the_border(roads, tmp_path):
    scenario = load_scenario(write_drill(roads, tmp_path, farms=2000, infected=12))
    cases = scenario.zones.centres_xyz
    anywhere = earth_centred(*np.array([farm.position for farm in scenario.farms[:12]]).T)
    assert cases.std(axis=0).sum() < anywhere.std(axis=0).sum() / 2
    stations = earth_centred(*np.array([site.position for site in scenario.sites_of("station")]).T)
    assert KDTree(cases).query(stations)[0] == pytest.approx(3000, abs=1)


def test_a_seed_gives_one_drill_and_another_may_replace_it(roads, tmp_path):
    first, other, again = (
        write_drill(roads, tmp_path, seed=seed).with_name("farms.csv").read_bytes() for seed in (1, 2, 1)
    )
    assert first == again != other


@pytest.mark.parametrize(("farms", "infected"), [(1, None), (1, 0), (5, 5), (30, 0), (None, 500)])
def test_the_numbers_asked_for_are_kept_at_the_extremes(roads, tmp_path, farms, infected):
    scenario = load_scenario(write_drill(roads, tmp_path, farms=farms, infected=infected))
    assert len(scenario.farms) == (farms or 2500)
    assert sum(farm.infected for farm in scenario.farms) == (1 if infected is None else infected)


@pytest.mark.parametrize("disease", DISEASES)
def test_a_drill_of_any_disease_has_animals_at_risk_and_sites_for_its_orders(roads, tmp_path, disease):
    scenario = load_scenario(write_drill(roads, tmp_path, farms=60, disease=disease, fleet=True))
    assert scenario.settings.disease == disease
    assert all(scenario.susceptible(farm) and farm.animals for farm in scenario.farms)
    assert all(bool(farm.confirmed) == farm.infected for farm in scenario.farms)
    has_poultry = "poultry" in DISEASES[disease].species
    assert {row.job for row in scenario.orders} == {"feed", "slaughter", *["eggs"] * has_poultry}
    assert bool(scenario.sites_of("dairy")) != has_poultry
    assert [site.designated for site in scenario.sites_of("abattoir")] == [True, False]


@pytest.mark.parametrize(("farms", "infected"), [(1, 0), (1, 1), (5, 5)])
def test_a_disease_needs_no_cases_and_no_healthy_farms(roads, tmp_path, farms, infected):
    scenario = load_scenario(
        write_drill(roads, tmp_path, farms=farms, infected=infected, disease="newcastle")
    )
    assert len(scenario.jobs["culling"].orders) == infected


def test_an_unknown_disease_is_refused_with_the_nearest(roads, tmp_path):
    with pytest.raises(InputError, match='Did you mean "avian-influenza"'):
        write_drill(roads, tmp_path, disease="avian-influensa")


def test_orders_leave_the_outbreak_as_it_is_and_may_be_replaced_later(roads, tmp_path):
    registers = set()
    for orders in (30, 0, 50):
        path = write_drill(roads, tmp_path, farms=100, orders=orders)
        registers.add(path.with_name("farms.csv").read_bytes())
        assert len(load_scenario(path).orders) == orders
    assert len(registers) == 1


def test_a_drill_and_its_map_can_move_together(roads, tmp_path):
    here = tmp_path / "here"
    here.mkdir()
    write_drill(shutil.copy(roads, here / "Liège 'north'.osm"), here / "drill", farms=20)
    there = here.rename(tmp_path / "there")
    assert load_scenario(there / "drill" / "scenario.toml").roads.file.is_file()


def test_every_fault_in_the_request_is_named_and_nothing_is_written(tmp_path):
    with pytest.raises(InputError) as raised:
        write_drill(tmp_path / "absent.osm.pbf", tmp_path / "drill", farms=10, infected=11, seed=-1)
    assert len(raised.value.problems) == 3
    with pytest.raises(InputError, match="1,000,000"):
        write_drill(tmp_path / "absent.osm.pbf", tmp_path / "drill", farms=10**9)
    assert not list(tmp_path.iterdir())


def test_a_crs_that_is_unknown_or_out_of_place_is_refused(roads, tmp_path):
    with pytest.raises(InputError, match="Leave out crs"):
        write_drill(roads, tmp_path / "drill", crs="EPSG:4326")
    with pytest.raises(InputError, match="not a known coordinate system"):
        write_drill(roads.with_name("farms.csv"), tmp_path / "drill", crs="Lambert")
    assert not list(tmp_path.iterdir())


def test_a_map_on_which_no_farm_could_be_served_is_refused(tmp_path):
    (tmp_path / "motorway.osm").write_text(
        '<osm version="0.6"><node id="1" lon="5" lat="52"/><node id="2" lon="5.1" lat="52"/>'
        '<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="motorway"/></way></osm>'
    )
    with pytest.raises(InputError, match="Choose a larger map"):
        write_drill(tmp_path / "motorway.osm", tmp_path / "drill")


def test_a_fleet_is_added_to_the_same_outbreak(roads, tmp_path):
    plain, mixed, _, _ = (
        load_scenario(write_drill(roads, tmp_path, farms=200, seed=3, fleet=fleet))
        for fleet in (False, True) * 2
    )
    assert not plain.vehicles
    assert not mixed.warnings
    for one, other in zip(plain.farms, mixed.farms, strict=True):
        assert one == replace(other, visit_window=(), milk_window=(), max_weight_t=None, max_length_m=None)
    tankers = mixed.listed_vehicles["D1"]
    assert len({tanker.capacity for tanker in tankers}) == len({tanker.zones for tanker in tankers}) == 3
    assert any(vehicle.off for vehicle in mixed.vehicles)
    assert {len(farm.milk_window) for farm in mixed.farms} == {0, 1, 2}
    assert any(window.closes > 24 * 60 for farm in mixed.farms for window in farm.milk_window)

    def hours(window):
        return {hour % 24 for hour in range(window.opens // 60, window.closes // 60)}

    for farm in (farm for farm in mixed.farms if farm.dairy):
        assert any(
            farm.zone in tanker.zones
            and tanker.size.weight_t <= (farm.max_weight_t or 99)
            and tanker.size.length_m <= (farm.max_length_m or 99)
            and all(hours(window) <= hours(tanker.hours) for window in farm.milk_window)
            for tanker in tankers
        )
    report = check_report(mixed, silent).text
    assert f"Vehicles: vehicles.csv, {len(mixed.vehicles)} rows" in report
    assert f"a window for milk collection: {sum(bool(farm.milk_window) for farm in mixed.farms)}." in report
