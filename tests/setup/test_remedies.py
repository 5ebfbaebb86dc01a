"""The readers' errors, each mended by a remedy that comes with it."""

import datetime
import json
import tomllib

import openpyxl
import pytest

from epiroute.errors import InputError
from epiroute.setup.draft import Draft, Edit, Source
from epiroute.setup.recognition import with_recognised
from tests.desk.county import place
from tests.setup.choosing import User

FILES = ["roads.osm", "farms.csv", "sites.csv"]
A, B, C = ("{},{}".format(*place(x, 2)) for x in (2, 4, 6))


def turned(pair):
    return ",".join(reversed(pair.split(",")))


def user_with(folder, *rows, file="farms.csv"):
    (folder / file).write_text("\n".join(rows), encoding="utf-8")
    return User(folder, list(dict.fromkeys([*FILES, file])))


@pytest.mark.parametrize(
    ("rows", "choice", "field", "values"),
    [
        (
            ["id,lon,lat,status", f"1,{A},ill", f"2,{B},"],
            ("Give “ill”", "suspected"),
            "status",
            ["suspected", ""],
        ),
        (["id,lon,lat,vet", f"1,{A},V7", f"2,{B},V1"], ("Give “V7”", "V2"), "vet", ["V2", "V1"]),
        (["id,lon,lat,vet", f"1,{A},V7", f"2,{B},V1"], ("Do not read the column",), "vet", ["", ""]),
        (["id,lon,lat,dairy", f"1,{A},D1"], ("Give every row one milk", "900"), "milk_l", [900]),
        (["id,lon,lat,dairy,milk", f"1,{A},D1,lots"], ("Give “lots”", "900"), "milk_l", [900]),
        (["id,lon,lat,dairy,milk", f"1,{A},D1,1.250"], ("Decimal mark: “,”",), "milk_l", [1250]),
        (
            ["id,lon,lat,last visit", f"1,{A},01/02/2026"],
            ("Order of dates: “month-first”",),
            "last_visit",
            [datetime.date(2026, 1, 2)],
        ),
        (["id,lon,lat", f"1,{A}", f",{B}"], ("Leave out row 3",), "id", ["1"]),
        (["id,lon,lat", f"1,{A}", "2,5.1,"], ("Leave out row 3 (2)",), "id", ["1"]),
        (["id,lon,lat", f"V1,{A}", f"2,{B}"], ("Leave out row 2 (V1)",), "id", ["2"]),
        (["id,lon,lat", f"1,{turned(A)}"], ("Swap the columns",), "position", [tuple(place(2, 2))]),
        (["id,lon,lat", f"1,-{A}"], ("Change the sign in row 2",), "position", [tuple(place(2, 2))]),
    ],
)
def test_an_error_of_the_register(folder, rows, choice, field, values):
    user = user_with(folder, *rows)
    assert not user.review.ready
    user.choose(*choice)
    assert [getattr(farm, field) for farm in user.scenario().farms] == values


def test_rows_that_are_left_out_are_named_before_and_after(folder):
    user = user_with(folder, "id,name,lon,lat,status", f"1,Mill,{A},", "2,Byre,5.1,,infected", f"3,,{C},")
    label = "Leave out row 3 (2, Byre), and plan without any zones for it"
    assert user.remedies()[label][1].loses_rows
    user.choose(label)
    [farms] = [source for source in user.review.sources if source.name == "farms"]
    assert (farms.left_out, farms.left_out_count) == (["row 3 (2, Byre)"], 1)
    user.draft = user.draft.edited("farms", [Edit(key=farms.choices[0].key, value=None)])
    assert user.draft.source("farms").reading == {}


def test_swapping_one_row_is_not_offered_where_it_would_move_another(folder):
    lon, lat = place(2, 2)
    user = user_with(folder, "id,lon,lat", f"1,{A}", f"2,{B}", f"3,{C}", f"4,{lat},{lon}", f"5,{lat},{lat}")
    assert not any(label.startswith("Swap the coordinates") for label in user.remedies())


def test_each_of_two_case_lists_gets_its_own_remedy(folder):
    (folder / "cases-north.csv").write_text("farm id\nF88\n")
    (folder / "cases-south.csv").write_text("farm id,status\nF44,ill\n")
    user = User(folder, [*FILES, "cases-north.csv", "cases-south.csv"])
    assert {source for source, _ in user.remedies().values()} == {"cases2"}
    user.choose("Give “ill”", "infected")
    assert {farm.id for farm in user.scenario().farms if farm.infected} == {"F22", "F44", "F88"}


def test_a_case_need_not_be_lost_over_one_wrong_date(folder):
    user = user_with(folder, "farm id,confirmed,disinfected", "F44,2026-03-01,2026-02-01", file="cases.csv")
    user.choose("Give “2026-02-01”", "2026-03-02")
    assert user.scenario().cases[0].disinfected == datetime.date(2026, 3, 2)


def test_a_workbook_gives_several_tables_and_a_choice_of_sheets(folder):
    book = openpyxl.Workbook()
    book.active.title = "Sites"
    book.active.append(["id", "kind", "lon", "lat"])
    book.active.append(["V1", "vet", *place(0, 6)])
    for title in ("Farms 2025", "Farms 2026"):
        sheet = book.create_sheet(title)
        sheet.append(["id", "lon", "lat"])
        sheet.append([title, *place(2, 2)])
    book.save(folder / "all.xlsx")
    user = User(folder, ["roads.osm", "all.xlsx"])
    user.choose("Set the sheet or layer", "Farms 2026")
    assert [farm.id for farm in user.scenario().farms] == ["Farms 2026"]


def test_a_road_layer_gets_its_system_and_its_classes(folder):
    line = {"type": "LineString", "coordinates": [[556600, 6621300], [576000, 6641300]]}
    features = [{"type": "Feature", "geometry": line, "properties": {"Sort": "main"}}]
    (folder / "net.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    user = User(folder, ["net.geojson", "farms.csv", "sites.csv"])
    user.choose("Set the coordinate system", "EPSG:3857")
    user.choose("Read the class of road from a column", "Sort")
    assert user.scenario().roads.layer.columns == {"highway": "Sort"}


def test_files_are_told_by_their_columns_whatever_their_names(folder):
    tables = {
        "cases": "Reference,Disease,lon,lat",
        "farms": "herd id,lon,lat,species",
        "sites": "id,kind,lon,lat",
        "vehicles": "registration,depot",
        "orders": "farm,job,amount",
        "movements": "from,to,date",
        "": "colour,size",
    }
    for number, headers in enumerate(tables.values()):
        (folder / f"{number}.csv").write_text(f"{headers}\n" + ",".join("1" * len(headers.split(","))))
    draft = with_recognised(Draft(), folder, [f"{number}.csv" for number in range(len(tables))])
    assert [source.role for source in draft.sources] == list(tables)[:-1]


def test_users_text_stays_text_in_the_scenario():
    odd = 'a"\n[roads]\nfile = "x\\'
    source = Source(role="zones", file="z.csv").edited([Edit(key=("values", "zone", odd), value=odd)])
    assert tomllib.loads(Draft(sources=(source,)).toml()) == {
        "zones": {"polygons": {"file": "z.csv", "values": {"zone": {odd: odd}}}}
    }


@pytest.mark.parametrize(
    ("key", "value"),
    [
        (["file"], "other.csv"),
        (["url"], "sqlite:///other.sqlite"),
        (["query"], "select 1"),
        (["crs"], "+proj=longlat +nadgrids=other.gsb"),
        (["crs"], "EPSG:1"),
        (["columns"], "id"),
        (["columns", "colour"], "x"),
        (["columns", "id"], ["x"]),
        (["encoding"], "none-such"),
        (["where", "id"], []),
    ],
)
def test_an_edit_names_no_file_and_must_be_a_setting(key, value):
    with pytest.raises(InputError, match=r"farms\.csv"):
        Source(role="farms", file="farms.csv").edited([Edit(key=key, value=value)])
