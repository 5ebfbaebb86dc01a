"""The desk's state as a scenario folder, from which the command line continues the same plan."""

import csv
import io
import json
import zipfile

import pytest
import shapely
from typer.testing import CliRunner

from epiroute.cli.commands import app
from epiroute.errors import InputError
from epiroute.scenario import load_scenario
from tests.desk.clients import opened_desk
from tests.desk.county import DATE, FIRST_CASE, ODD_FARM, ODD_NAME, add_calls, add_jobs, add_movements, place
from tests.desk.test_rows import edit, remove

FORMULA = '=HYPERLINK("x");@SUM(1);-2'


def square(east_km, north_km, side_km):
    return shapely.box(*place(east_km, north_km), *place(east_km + side_km, north_km + side_km))


@pytest.fixture
def awkward(county):
    """Land, several places of one id, two case lists, an official zone, and every further table."""
    add_movements(add_jobs(county), f"{FIRST_CASE},F66,2026-02-27,12")
    add_calls(county, "F24,vet,2026-03-01 00:00,V1/1,done,negative")
    farms = list(csv.DictReader(io.StringIO(county.with_name("farms.csv").read_text())))
    farms.append({"id": "LAND", "vet": "V1", "wkt": square(3.3, 1.4, 0.6).wkt})
    for north in (1, 4, 7):
        lon, lat = place(11.1, north + 2.05)
        farms.append({"id": "H4", "vet": "V2", "lon": lon, "lat": lat})
    with county.with_name("farms.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, [*farms[0], "wkt"])
        writer.writeheader()
        writer.writerows(farms)
    files = {
        "own.csv": "farm id,lon,lat,confirmed,status\nH4,{},{},2026-02-01,\nF62,,,,suspected\n".format(
            *place(11.1, 6.05)
        ),
        "official.csv": "reference,x,y,disease\nX-1,129000,337000,\nX-2,130123,335456,Rabies\n",
        "zones.csv": f'zone,wkt\nsurveillance,"{square(5, 5, 2).wkt}"\n',
        "closed.csv": "name,way,until\nLane,4,2026-03-04\nLane,18,\n",
    }
    for name, text in files.items():
        county.with_name(name).write_text(text)
    sources = (
        'farms = { file = "farms.csv", several_places = true }\nclosures = "closed.csv"\n'
        'outbreaks = ["own.csv", { file = "official.csv", crs = 28992 }]\n'
        'disease = "csf"\ntimezone = "Europe/Brussels"'
    )
    text = county.read_text().replace('farms = "farms.csv"', sources)
    county.write_text(text.replace("[zones]", '[zones]\npolygons = "zones.csv"'))
    return county


def changes(anna):
    """Make one change of each kind, and pause after each."""
    line = {"type": "LineString", "coordinates": [place(0, 0), place(6, 0)]}
    yield edit(
        anna, "farm", "-N1", name=FORMULA, position=place(3.1, 3.05), dairy="D1", milk_l=2.077, phone="+32 1"
    )
    yield edit(anna, "farm", "F48", position=place(4.1, 9.05), milk_window="22:00-06:00", max_length_m=12.125)
    yield edit(anna, "site", "V3", kind="vet", position=place(6, 6), teams=2)
    yield anna.change("station", "S2", None, {"name": "+S", "position": place(2, 3.5)})
    yield anna.change("vet", "F44", "V1", "V3")
    yield anna.change("status", "H4/3", "infected", "cleared", confirm=True)
    yield anna.change("disinfected", "H4", None, "2026-02-02")
    for zone in ("quarantine", "surveillance"):
        yield anna.change(f"{zone}_lifted", "H4", None, DATE, confirm=True)
    yield anna.change("status", "F86", "", "contact")
    yield edit(anna, "case", "Boar", position=place(7.5, 10.5), wildlife=True)
    yield edit(anna, "case", "Boar", confirm=True, position=place(7.5, 11.5))
    yield edit(anna, "vehicle", "V1/1", off=f"{DATE};2026-03-05..2026-03-06", zones="free;surveillance")
    yield remove(anna, "vehicle", "V2/1")
    yield edit(anna, "vehicle", "=T", site="V2", hours="07:00-19:00")
    yield anna.change(
        "order", "", None, {"job": "feed", "farm": "F66", "amount": 1.125, "due": "2026-03-04 00:00"}
    )
    yield remove(anna, "closure", "Lane (2)")
    yield anna.change(
        "closure", "Fair", None, {"geometry": square(5.8, 7.8, 0.4).__geo_interface__, "until": DATE}
    )
    yield anna.change("corridor", "South", None, {"geometry": line})
    yield anna.change("setting", "vets.visit_hours", 4.5, 1.5)
    yield anna.record("F42", f"{DATE}T08:10", vehicle="V1/1", result="positive")
    yield anna.change("last_visit", "F64", None, DATE)


def saved(operator, folder):
    with zipfile.ZipFile(io.BytesIO(operator.send("GET", "scenario/download").content)) as packed:
        packed.extractall(folder)
    (inner,) = folder.iterdir()
    return inner


def without_warnings(text):
    """They name files and rows."""
    return json.loads(text) | {"warnings": None}


def test_the_folder_has_the_same_situation_after_each_change_and_gives_the_desks_next_plan(awkward, tmp_path):
    with opened_desk(awkward) as anna:
        anna.plan()
        anna.post("clock", {"now": f"{DATE}T09:00"})
        for number, receipt in enumerate(changes(anna)):
            folder = saved(anna, tmp_path / str(number))  # It is refused unless it reads back the same.
            assert folder.name.endswith(receipt["situation"][:8])
        number = anna.plan()
        at_the_desk = anna.send("GET", f"plans/{number}/download", params={"format": "json"}).text

    command = (folder / "README.txt").read_text().split("epiroute ")[1].split()
    arguments = [str(folder / word) if "." in word else word for word in command]
    assert CliRunner().invoke(app, [*arguments, "--formats", "json"]).exit_code in (0, 3)
    assert without_warnings((folder / "plan/plan.json").read_text()) == without_warnings(at_the_desk)

    scenario = load_scenario(folder)
    assert [scenario.farm_by_id[id].name for id in ("-N1", ODD_FARM)] == [FORMULA, ODD_NAME]
    assert scenario.situation == receipt["situation"]
    assert scenario.farm_by_id["LAND"].land
    assert (folder / "movements/movements.csv").is_file()
    for file in folder.glob("*.csv"):
        rows = csv.reader(io.StringIO(file.read_text(encoding="utf-8-sig")))
        assert not [
            part for row in rows for cell in row for part in cell.split(";") if part.startswith(tuple("=+-@"))
        ]


def test_the_command_saves_while_the_desk_runs_and_overwrites_nothing(county, tmp_path):
    def save(out):
        return CliRunner().invoke(app, ["save", str(county), "--out", str(out)])

    assert "no such file" in str(save(tmp_path / "out").exception)
    with opened_desk(county) as anna:
        receipt = anna.change("status", "F88", "", "infected")
        assert "epiroute plan scenario.toml" in save(tmp_path / "out").output
    assert load_scenario(tmp_path / "out").situation == receipt["situation"]
    assert isinstance(save(county.parent).exception, InputError)


def test_a_value_that_no_table_can_hold_is_named_and_no_other_situation_is_saved(county):
    with opened_desk(county) as anna:
        anna.record("F24", f"{DATE}T08:00", vehicle="n/a")
        assert "vehicle n/a" in " ".join(anna.get("scenario/download", 422)["problems"])
