"""Positions against the map's extent."""

import pytest
import shapely

from epiroute.errors import InputError
from epiroute.scenario import check_against_map
from tests.scenario.folders import CLEAN, SITES, geojson

MAP = (-0.85, 52.52, -0.39, 52.77)
GRID = 'crs = "EPSG:27700"'


@pytest.mark.parametrize(
    ("toml", "tables", "said"),
    [
        (
            "",
            {"farms": CLEAN.replace("-0.653041,52.684535", "52.684535,-0.653041")},
            "farms.csv, row 4: .* longitude and latitude swapped",
        ),
        ("", {"farms": CLEAN.replace("lon,lat", "lat,lon")}, "longitude and latitude swapped"),
        ("", {"sites": SITES.replace("lon,lat", "lat,lon")}, "sites.csv, row 2: .* swapped"),
        ('outbreaks = "cases.csv"', {"cases": "lat,lon\n-0.6123,52.6123"}, "cases.csv, row 2: .* swapped"),
        (GRID, {"farms": "id,y,x\n1,493760,303130"}, "x and y swapped"),
        ('crs = "EPSG:28992"', {"farms": "id,x,y\n1,493760,303130"}, "No farm lies on the map"),
    ],
)
def test_positions_that_are_astray_are_refused(folder, toml, tables, said):
    with pytest.raises(InputError, match=said):
        check_against_map(folder.load(toml, **tables), MAP)


def test_a_register_may_be_wider_than_the_map(folder):
    assert check_against_map(folder.load(farms=f"{CLEAN}99,,-3.2,55.9,,,\n"), MAP) == ()


def test_places_whose_zones_miss_the_map_are_counted_in_one_warning(folder):
    # The last is off the map, but its zones reach it.
    cases = "lon,lat\n21.251,45.501\n22.251,45.501\n-0.30,52.6001\n"
    (warning,) = check_against_map(folder.load('outbreaks = "cases.csv"', cases=cases), MAP)
    assert (warning.code, "2 infected places" in warning.message) == ("case-off-map", True)


def test_official_zones_off_the_map(folder):
    folder.write("z.json", geojson(({"zone": "quarantine"}, shapely.box(5, 50, 6, 51))))
    assert [each.code for each in check_against_map(folder.load('zones.polygons = "z.json"'), MAP)] == [
        "zone-off-map"
    ]
    folder.write("z.json", geojson(({"zone": "quarantine"}, shapely.box(52.6, -0.7, 52.7, -0.6))))
    with pytest.raises(InputError, match="swapped"):
        check_against_map(folder.load('zones.polygons = "z.json"'), MAP)


VERMONT = (-73.45, 43.6, -72.9, 44.5)
HERDS = "id,lon,lat,status\nA,-73.1735,44.0541,\nB,-73.1916,44.0245,infected\n"
PRACTICE = "id,kind,lon,lat\nV1,vet,-73.167,44.015\n"


@pytest.mark.parametrize(
    ("farms", "said"),
    [
        (HERDS.replace("-73.1916", "73.1916"), "row 3: .* other sign for the longitude"),
        (HERDS.replace("-73", "73"), "row 2: .* other sign for the longitude"),
        (HERDS.replace("44.0245", "-44.0245"), "row 3: .* other sign for the latitude"),
        (HERDS.replace("-73.1916", "73.1916") + "C,-120.5,37.3,\n", "row 3: .* other sign"),
    ],
)
def test_a_wrong_sign_is_refused(folder, farms, said):
    with pytest.raises(InputError, match=said):
        check_against_map(folder.load(farms=farms, sites=PRACTICE), VERMONT)


def test_near_the_meridian_a_sign_may_be_meant(folder):
    norfolk = f"{CLEAN}98,,0.6123,52.6123,,,\n"
    assert [each.code for each in check_against_map(folder.load(farms=norfolk), MAP)] == ["wrong-sign"]
    assert check_against_map(folder.load(farms=f"{norfolk}99,,-3.2,55.9,,,\n"), MAP) == ()
