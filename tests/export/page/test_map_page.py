"""map.html, in real Chromium."""

import io
import re
from itertools import combinations

import polyline
import pytest
import shapely
from PIL import Image, ImageColor
from playwright.sync_api import expect

import epiroute
from epiroute.export import symbols
from epiroute.export.page.basemap import ZONE_TINTS
from epiroute.export.page.roads import road_patches
from epiroute.network.prepare import load_network
from epiroute.plan import plan_fingerprint
from tests.desk.county import ODD_NAME, SIDE, place, register, write_county

VILLAGES = 40


def add_names(roads):
    """The villages stand too close together for all their names."""
    positions = [place(4 + number % 8 / 3, 3 + number // 8 / 4) for number in range(VILLAGES)]
    villages = "".join(
        f'<node id="{9000 + number}" lon="{lon}" lat="{lat}">'
        f'<tag k="place" v="village"/><tag k="name" v="Little {number}"/></node>'
        for number, (lon, lat) in enumerate(positions)
    )
    text = roads.read_text("utf-8").replace("<way ", f"{villages}<way ", 1)
    roads.write_text(text.replace("</way>", '<tag k="ref" v="N7;E40"/></way>'), "utf-8")


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    """One farm is off the roads, and with fixed units and one station some crossings are unattended."""
    path = write_county(tmp_path_factory.mktemp("county"))
    lon, lat = place(6, 15)
    changes = {"F46": {"status": "suspected"}, "F66": {"status": "cleared"}, "F64": {"lon": lon, "lat": lat}}
    path.with_name("farms.csv").write_text(register(**changes, F88={"status": "infected"}), encoding="utf-8")
    add_names(path.with_name("roads.osm"))
    settings = path.read_text(encoding="utf-8").replace("1.5", "2.3")
    path.write_text(f'{settings}[disinfection]\nunits = "fixed"\n[vets]\nrounds = 2\n', encoding="utf-8")
    scenario = epiroute.load_scenario(path)
    plan = epiroute.make_plan(scenario)
    epiroute.write_plan(scenario, plan, path.parent / "plan")
    return scenario, plan, path.parent / "plan" / "map.html"


@pytest.fixture
def page(tab, planned):
    tab.page.goto(planned[2].as_uri())
    expect(tab.page.locator(".trip").first).to_be_visible()
    return tab.page


def colours_on_map(page):
    page.locator(".legend").evaluate("legend => { legend.open = false; }")
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    picture = Image.open(io.BytesIO(page.get_by_role("region", name="Map").screenshot())).convert("RGB")
    return {colour for _, colour in picture.getcolors(1 << 24)}


def choose_site(page, site):
    sites = page.get_by_role("combobox", name="Site", exact=True)
    sites.select_option(label=sites.get_by_text(re.compile(f"^{site} ")).text_content())


def test_the_map_has_every_symbol_a_legend_a_scale_and_the_credit(page, planned):
    all_symbols = symbols.symbols_of(planned[0])
    for symbol in (all_symbols[key] for key in (*symbols.SYMBOLS, "vet", "dairy", "rendering")):
        expect(page.locator(".legend").get_by_text(symbol.label, exact=True)).to_be_visible()
    expect(page.locator(".leaflet-control-scale")).to_contain_text("km")
    expect(page.locator(".leaflet-control-attribution")).to_contain_text("Invented")
    expect(page.get_by_text(plan_fingerprint(planned[1]))).to_be_visible()
    shown = ("infected", "suspected", "cleared", "visit", "vet", "dairy", "rendering", "station")
    wanted = [*(all_symbols[key].fill for key in shown), *ZONE_TINTS.values()]
    assert {ImageColor.getrgb(colour) for colour in wanted} <= colours_on_map(page)


def test_choosing_a_site_or_a_day_shows_its_trips_coloured_by_day(page, planned):
    _, plan, _ = planned
    listed = page.locator(".trip strong")
    expect(listed).to_have_text([trip.id for _, trip in plan.trips() if trip.date == plan.date])
    day_2 = ImageColor.getrgb(symbols.day_colour(2))
    assert day_2 not in colours_on_map(page)
    choose_site(page, "V2")
    own = [trip for schedule, trip in plan.trips() if schedule.site == "V2"]
    expect(listed).to_have_text([trip.id for trip in own if trip.round == 1])
    assert day_2 in colours_on_map(page)
    page.get_by_role("combobox", name="Day").select_option(own[-1].date.isoformat())
    expect(listed).to_have_text([own[-1].id])


def test_it_tells_when_each_zone_is_finished_or_how_many_farms_are_left(page, planned):
    _, plan, _ = planned
    first_round = [trip for schedule, trip in plan.trips() if schedule.kind == "vet" and trip.round == 1]
    for zone in ("quarantine", "surveillance", "free"):
        last = max(trip.date for trip in first_round if any(stop.zone == zone for stop in trip.stops))
        day = (last - plan.date).days + 1
        told = f"8 of 9farms by day {day}" if zone == "free" else f"Day {day}"
        expect(page.locator(".tile", has_text=zone)).to_contain_text(told)
    expect(page.get_by_text("Free zone, not visited:").locator("..")).to_contain_text("Off network (1)")


def test_a_trip_shows_its_stops_disinfections_and_unattended_crossings(page, planned):
    schedule, trip = next(each for each in planned[1].trips() if any(leg.unattended for leg in each[1].legs))
    choose_site(page, schedule.site)
    page.get_by_role("button", name=re.compile(f"^{trip.id} ")).click()
    steps = page.locator(".steps")
    expect(steps.get_by_role("button")).to_contain_text([schedule.site, *(stop.farm for stop in trip.stops)])
    expect(steps.get_by_text("Disinfect")).to_have_count(sum(leg.disinfections for leg in trip.legs))
    expect(steps.get_by_text("Unattended")).to_have_count(sum(leg.unattended for leg in trip.legs))


def test_a_farm_that_could_not_be_planned_is_in_plain_sight(page, planned):
    [failure] = [entry for entry in planned[1].left_out if entry.failed]
    expect(page.get_by_text("1 call could not be planned")).to_be_visible()
    page.get_by_role("button", name="See why").click()
    expect(page.get_by_text(failure.message)).to_be_visible()


def test_a_farm_is_found_and_clicked_and_its_name_stays_text(page):
    page.get_by_role("combobox", name="Find a farm or site").fill("ONERROR")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name=ODD_NAME)).to_be_visible()
    page.get_by_role("button", name="Back to the plan").click()
    page.get_by_role("region", name="Map").hover()  # The search has put the farm in the middle.
    expect(page.locator(".leaflet-tooltip")).to_contain_text(ODD_NAME)
    page.get_by_role("region", name="Map").click()
    expect(page.get_by_role("heading", name=ODD_NAME)).to_be_visible()
    assert page.locator("img").count() == 0


def test_a_plan_with_nothing_to_do_still_has_a_map(tab, tmp_path):
    path = write_county(tmp_path)
    path.with_name("farms.csv").write_text("id,lon,lat\nA,5.05,51.05\n", encoding="utf-8")
    scenario = epiroute.load_scenario(path)
    epiroute.write_plan(scenario, epiroute.make_plan(scenario), tmp_path / "plan")
    tab.page.goto((tmp_path / "plan" / "map.html").as_uri())
    expect(tab.page.get_by_text("There are no trips to make.")).to_be_visible()


def test_the_drawing_holds_every_road_and_no_other(planned):
    drawn = {0: [], 2: []}
    for patch in road_patches(load_network(planned[0].roads)):
        points = iter(polyline.decode(patch.lines, 5, geojson=True))
        for first in points:
            line = [first]
            while (point := next(points)) != line[-1]:
                line.append(point)
            drawn[patch.rank].append(line)
    last = SIDE - 1
    for rank, steps in ((0, [0]), (2, range(1, SIDE))):
        roads = [[place(k, 0), place(k, last)] for k in steps] + [
            [place(0, k), place(last, k)] for k in steps
        ]
        expected = shapely.MultiLineString(roads)
        found = shapely.MultiLineString(drawn[rank])
        assert found.length == pytest.approx(expected.length, rel=1e-3)
        assert expected.buffer(5e-5).covers(found)


def test_a_trip_shows_its_vehicle_times_waits_and_breaks(tab, fleet):
    page = tab.page
    page.goto((fleet.folder / "map.html").as_uri())
    choose_site(page, "V1")
    expect(page.locator(".trip")).to_contain_text(["Vehicle Early", "Vehicle Late"])
    choose_site(page, "D1")
    [trip] = [trip for schedule, trip in fleet.plan.trips() if schedule.kind == "milk"]
    row = page.get_by_role("button", name=re.compile(f"^{trip.id} "))
    expect(row).to_contain_text(f"{trip.start:%H:%M}–Tue {trip.end:%H:%M}Vehicle {trip.vehicle}")
    row.click()
    steps = page.locator(".steps")
    last = trip.stops[-1]
    expect(steps.get_by_role("listitem").filter(has_text="Begin within 06:00-07:00")).to_contain_text(
        re.compile(f"^Tue 06:00.*{last.farm}.*Leave at Tue {last.leave:%H:%M}$")
    )
    expect(steps.get_by_text("Wait")).to_contain_text("Do not call before 06:00")
    expect(steps.get_by_text("Break of 45 min")).to_contain_text([each.at for each in trip.breaks])
    [cleaning] = [event for event in trip.legs[-1].events if event.kind == "disinfection"]
    expect(steps.get_by_text("Disinfect")).to_contain_text(f"Tue {cleaning.time:%H:%M}")


def test_a_continued_plan_shows_whom_to_tell_and_how_each_trip_stands(tab, continued):
    page = tab.page
    plan = continued.plan
    page.goto((continued.folder / "map.html").as_uri())
    expect(page.get_by_text("Plan number 2, from 08:06")).to_be_visible()
    page.get_by_role("button", name="See whom").click()
    expect(page.locator(".row p")).to_have_text([each.message for each in (*plan.to_tell, *plan.withdrawn)])
    page.get_by_role("button", name="Show V1-1", exact=True).click()
    expect(page.locator(".trip")).to_contain_text(re.compile("Changed · Under way · Version 2.*Turned back"))
    expect(page.locator(".steps")).to_contain_text("The new way begins, 08:06")
    choose_site(page, "D1")
    page.get_by_role("button", name=re.compile("^D1-3 .*Load flagged")).click()
    expect(page.locator(".steps li", has_text="F-formula").last).to_contain_text("Behind")
    page.locator(".steps").get_by_role("button", name="F-formula").click()
    expect(page.locator("section", has_text="Last calls")).to_contain_text("07:51 · D1/1 · presumed")


RECORD_TEXTS = """
const { fillText } = CanvasRenderingContext2D.prototype;
window.texts = [];
CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
  const size = this.measureText(text);
  const corner = [x - size.actualBoundingBoxLeft, y - size.actualBoundingBoxAscent];
  texts.push([text, ...corner, x + size.actualBoundingBoxRight, y + size.actualBoundingBoxDescent]);
  return fillText.call(this, text, x, y);
};"""


def test_villages_and_roads_are_named_and_no_text_covers_another(page):
    colours_on_map(page)
    page.evaluate(f"() => {{ {RECORD_TEXTS} }}")
    page.get_by_role("combobox", name="Day").select_option("")
    colours_on_map(page)
    # The sheet may be painted twice, each time with the same texts.
    boxes = [(text, shapely.box(*box)) for text, *box in {tuple(each) for each in page.evaluate("texts")}]
    texts = {text for text, _ in boxes}
    assert 3 < sum(text.startswith("Little") for text in texts) < VILLAGES
    assert "N7" in texts
    assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.intersects(other)] == []
