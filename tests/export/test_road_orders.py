"""Closures, corridors and hazards in every format."""

import json
from types import SimpleNamespace
from typing import get_args

import pyogrio
import pytest
import shapely
from PIL import Image, ImageColor
from playwright.sync_api import expect

import epiroute
from epiroute.export import symbols
from epiroute.export.hazards import ADVICE
from epiroute.plan import HazardKind
from tests.browser import browser, tab  # noqa: F401
from tests.export.reading import csv_rows, pdf_sheets
from tests.maps import World, lon_lat, metres

ODD_NAME = "<b>Gate</b> =1+1"


def shape_at(kind, *points):
    return kind([lon_lat(point) for point in points])


@pytest.fixture(scope="module")
def ordered(tmp_path_factory):
    """The A1 runs east through the zone. The farm lies 1 km north of it, beyond a ford."""
    folder = tmp_path_factory.mktemp("ordered")
    world = World(folder)
    world.road(*((x, 0) for x in range(0, 9000, 2000)), highway="primary", ref="A1")
    world.road((6000, 0), (6000, 600), name="Farm Lane")
    world.road((6000, 600), (6000, 1000), name="Splash Lane", ford="yes")
    world.road((2000, 0), (2000, 1500), name="Mill Lane")
    world.road((4000, 0), (4000, -1500), name="Weak Road")
    world.road((8000, 0), (8000, 3000), name="Far Road")
    world.farm("F1", (6010, 1000), vet="V1", dairy="D1", milk_l=900)
    world.case((6000, -1500))
    world.site("V1", (0, 10))
    world.site("D1", (100, 10), "dairy")
    rows = [
        f'{ODD_NAME},"{shapely.Point(lon_lat((2010, 300)))}",,',
        f'Bridge,"{shape_at(shapely.LineString, (4005, -200), (4005, -900))}",2026-03-04,trucks',
        f'Cordon,"{shape_at(shapely.Polygon, (7900, 2000), (8100, 2000), (8100, 2500), (7900, 2500))}",,',
        f'Over,"{shapely.Point(lon_lat((1000, 0)))}",2026-03-01,',
    ]
    (folder / "closures.csv").write_text("\n".join(["name,wkt,until,vehicles", *rows, ""]), "utf-8")
    zones = {"quarantine_km": 0.5, "surveillance_km": 3}
    scenario = world.scenario(closures="closures.csv", corridors=["A1"], zones=zones)
    plan = epiroute.make_plan(scenario, workers=1)
    epiroute.write_plan(scenario, plan, folder / "plan", formats=["all"])
    return SimpleNamespace(plan=plan, folder=folder / "plan")


def features(ordered, layer):
    return json.loads((ordered.folder / f"geojson/{layer}.geojson").read_text("utf-8"))["features"]


def sheet_text(ordered, site):
    return list(pdf_sheets(ordered.folder / f"sites/{site}/{site}.pdf").values())[-1]


def test_every_kind_of_hazard_has_its_own_title():
    assert len({ADVICE[kind].title for kind in get_args(HazardKind)}) == len(get_args(HazardKind))


def test_the_layers_hold_the_stretches_of_road_and_not_the_drawn_shapes(ordered):
    ends = {}
    for feature in features(ordered, "closures"):
        [line] = feature["geometry"]["coordinates"]
        ends[feature["properties"]["roads"]] = [*metres(line)[0], *metres(line)[-1]]
    assert ends == {
        "Mill Lane": pytest.approx([2000, 300, 2000, 300], abs=1),
        "Weak Road": pytest.approx([4000, -200, 4000, -900], abs=11),
        "Far Road": pytest.approx([8000, 2000, 8000, 2500], abs=1),
    }
    bridge = features(ordered, "closures")[1]["properties"]
    assert (bridge["vehicles"], bridge["from"], bridge["until"]) == ("trucks", None, "2026-03-05T00:00:00")
    [corridor] = features(ordered, "corridors")
    assert corridor["properties"] == {"road": "A1", "km": pytest.approx(8, abs=0.01)}
    counts = [
        pyogrio.read_info(ordered.folder / "plan.gpkg", layer=each)["features"]
        for each in ("closures", "corridors")
    ]
    assert counts == [3, 1]


def test_the_legs_and_the_trips_give_hazards_and_km_off_the_corridor(ordered):
    legs = {each["properties"]["origin"]: each["properties"] for each in features(ordered, "legs")}
    assert legs["D1"]["off_corridor_km"] == pytest.approx(1, abs=0.02)
    assert (legs["V1"]["off_corridor_km"], legs["V1"]["hazards"]) == (None, "Ford: Splash Lane")
    trips = {row["site"]: row for row in csv_rows(ordered.folder / "trips.csv")}
    assert float(trips["D1"]["off_corridor_km"]) == pytest.approx(2, abs=0.04)
    assert (trips["V1"]["off_corridor_km"], trips["V1"]["hazards"]) == ("", "Ford: Splash Lane")


def test_a_sheet_warns_of_what_binds_its_own_vehicle_near_its_way(ordered):
    truck = sheet_text(ordered, "D1")
    car = sheet_text(ordered, "V1")
    for text in (truck, car):
        assert f"Closure {ODD_NAME}: Mill Lane" in text
        assert "Splash Lane goes through a ford" in text
        assert "Ford: Splash Lane" in text
        assert "Cordon" not in text
        assert "Closure Over" not in text
    assert "closed to trucks until the end of 2026-03-04" in truck
    assert "keep to the designated route" in truck
    assert "1.0 km on the way to F1" in truck
    assert "Weak Road" not in car
    assert "esignated route" not in car


def test_the_picture_shows_the_corridor(ordered):
    picture = Image.open(ordered.folder / "overview.png").convert("RGB")
    map_alone = picture.crop((0, 0, picture.width * 7 // 10, picture.height))
    assert ImageColor.getrgb(symbols.DESIGNATED_ROAD) in {each for _, each in map_alone.getcolors(1 << 24)}


def test_the_page_has_them_in_its_legend_its_trips_and_a_popup(tab, ordered):  # noqa: F811
    page = tab.page
    page.goto((ordered.folder / "map.html").as_uri())
    for label in ("Closed road", "Designated route", "Hazard on the way"):
        expect(page.locator(".legend").get_by_text(label, exact=True)).to_be_visible()
    page.locator(".trip", has_text="D1-1").click()
    expect(page.locator(".steps").get_by_text("Ford: Splash Lane")).to_have_count(2)
    expect(page.locator(".steps").get_by_text("1.0 km off the designated route")).to_have_count(2)

    popups = page.evaluate(
        """() => {
          const map = document.getElementById("map");
          const box = map.getBoundingClientRect();
          const seen = new Set();
          for (let clientX = box.left; clientX < box.right; clientX += 15)
            for (let clientY = box.top; clientY < box.bottom; clientY += 9) {
              map.dispatchEvent(new MouseEvent("mousemove", { clientX, clientY, bubbles: true }));
              seen.add(map.querySelector(".leaflet-tooltip")?.textContent);
            }
          return [...seen];
        }"""
    )
    assert f"Closure {ODD_NAME}One place on Mill LaneClosed to all vehicles" in popups
    assert "Designated route for trucksA1" in popups
    assert "Ford: Splash Lane" in popups
