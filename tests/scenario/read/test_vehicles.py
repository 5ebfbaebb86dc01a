"""The table of vehicles, and the farms' windows and yards."""

import datetime
import sqlite3
from contextlib import closing

import numpy as np
import pyogrio
import pytest
import xlsxwriter

from epiroute.scenario.model.vehicle import Size, Vehicle, Window
from epiroute.zones import Zone
from tests.scenario.folders import SITES, as_text, codes, geojson

USE = 'vehicles = "vehicles.csv"\n'
SECTION = '[vehicles]\nfile = "vehicles.csv"\n'
MORE_SITES = SITES + "S1,station,-0.57,52.65\nR1,rendering,-0.56,52.65\n"
HEADERS = [
    "id",
    "site",
    "capacity",
    "weight_t",
    "height_m",
    "width_m",
    "length_m",
    "axle_t",
    "hours",
    "off",
    "zones",
    "phone",
    "language",
]
ROWS = [
    ["T1", "D1", "12500", "26.5", "3.6", "2.55", "9", "11.5", "05:00-17:00", "", "free", "0123", "nl"],
    ["Ann", "V1", *[""] * 7, "2026-03-03;2026-03-05..2026-03-08", "surveillance;quarantine", "", ""],
]


def march(*days):
    return tuple(datetime.date(2026, 3, day) for day in days)


MEANT = (
    Vehicle(
        "T1",
        "D1",
        12_500,
        Size(26.5, 3.6, 2.55, 9, 11.5),
        Window(300, 1020),
        zones=frozenset([Zone.FREE]),
        phone="0123",
        language="nl",
    ),
    Vehicle(
        "Ann", "V1", off=(march(3, 3), march(5, 8)), zones=frozenset([Zone.SURVEILLANCE, Zone.QUARANTINE])
    ),
)


def one(folder, toml=USE, **cells):
    table = as_text([["id", "site", *cells], ["T1", "D1", *cells.values()]])
    return folder.load(toml, vehicles=table).vehicles[0]


def register(headers, *rows):
    return f"id,lon,lat,{headers}\n" + "".join(f"F1,-0.61,52.61,{row}\n" for row in rows)


def test_every_field_is_read(folder):
    scenario = folder.load(USE, vehicles=as_text([HEADERS, *ROWS]))
    assert (scenario.vehicles, scenario.warnings) == (MEANT, ())
    assert scenario.situation != folder.load().situation


def test_a_continental_export_means_the_same(folder):
    table = (
        "Fleet list\n\nRegistration;Depot;Capacity (hl);Gross weight (kg);Height (cm);Width;Length (m);"
        "Axle load;Start;End;Days off;Zones;Tel;Taal\n"
        "T1;d1;125;26.500;360;2,55;9 m;11500 kg;5h;17.00;;Free zone only;0123;nl\n"
        "Ann;V1;;;;;;;;;3.3.2026, 05.03.2026 - 08.03.2026;SZ + protection zone;;\n"
    )
    scenario = folder.load(USE, vehicles=table)
    assert (scenario.vehicles, scenario.warnings) == (MEANT, ())


def test_json_a_geopackage_and_a_database_mean_the_same(folder):
    folder.write("fleet.json", geojson(*((dict(zip(HEADERS, row, strict=True)), None) for row in ROWS)))
    assert folder.load('vehicles = "fleet.json"').vehicles == MEANT
    columns = [np.array(column, object) for column in zip(*ROWS, strict=True)]
    pyogrio.raw.write(folder.path / "fleet.gpkg", None, columns, HEADERS)
    assert folder.load('vehicles = "fleet.gpkg"').vehicles == MEANT
    with closing(sqlite3.connect(folder.path / "fleet.db")) as database, database:
        database.execute(f"create table fleet ({','.join(HEADERS)})")
        database.executemany(f"insert into fleet values ({','.join('?' * len(HEADERS))})", ROWS)
    toml = '[vehicles]\nurl = "sqlite:///fleet.db"\nquery = "select * from fleet"'
    assert folder.load(toml).vehicles == MEANT


def test_one_workbook_holds_all_tables_with_cells_of_times_and_dates(folder):
    with xlsxwriter.Workbook(folder.path / "all.xlsx") as book:
        clock, long_clock, day = (
            book.add_format({"num_format": f}) for f in ("hh:mm", "[h]:mm", "dd/mm/yyyy")
        )
        sheets = {
            "Farms": [["id", "lon", "lat"], ["F1", -0.616535, 52.617855]],
            "Sites": [line.split(",") for line in SITES.split()],
            "Cases": [["id"], ["F1"]],
            "Vehicles": [
                ["id", "site", "hours_from", "hours_to", "off"],
                *([f"T{n}", "D1"] for n in range(4)),
            ],
        }
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        sheet.write_row(1, 2, [22 / 24, 6.5 / 24], clock)
        sheet.write_row(2, 2, [0.5, 1], clock)
        sheet.write_row(3, 2, [0.5, 1], long_clock)
        sheet.write_row(4, 2, [0.25, 1])
        sheet.write_datetime(1, 4, datetime.date(2026, 3, 4), day)
    scenario = folder.load(
        "".join(f'{key} = "all.xlsx"\n' for key in ("farms", "sites", "outbreaks", "vehicles"))
    )
    hours = [str(vehicle.hours) for vehicle in scenario.vehicles]
    assert hours == ["22:00-06:30", "12:00-24:00", "12:00-24:00", "06:00-24:00"]
    assert (scenario.vehicles[0].off, codes(scenario)) == ((march(4, 4),), [])


def test_the_settings_of_a_source(folder):
    toml = (
        f'{SECTION}columns = {{ id = "Wagen", zones = "Use" }}\nfixed = {{ site = "D1", hours = "6-14" }}\n'
        'except = { State = "sold" }\nvalues.zones = { clean = "free", dirty = "surveillance;quarantine" }'
    )
    vehicles = folder.load(
        toml, vehicles="Wagen,State,Use\nA,,clean\nB,sold,\nC,,dirty\nD,,clean/dirty\n"
    ).vehicles
    assert [(each.id, each.site, each.hours, sorted(each.zones)) for each in vehicles] == [
        (id, "D1", (360, 840), zones) for id, zones in (("A", [0]), ("C", [1, 2]), ("D", [0, 1, 2]))
    ]


@pytest.mark.parametrize(
    "cell",
    [
        "13/03/2026; 05/03/2026-08/03/2026",
        "2026-03-05/2026-03-08 2026-03-13",
        "5 March 2026 to 8 March 2026, 13 March 2026",
        "03/05/2026…03/08/2026,03/13/2026",
        "March 5, 2026 – March 8, 2026; March 13, 2026;",
    ],
)
def test_days_off_as_people_type_them(folder, cell):
    assert one(folder, off=cell).off == (march(5, 8), march(13, 13))


def test_days_off_in_two_columns(folder):
    assert one(folder, off_from="05/03/2026", off_to="13/03/2026").off == (march(5, 13),)


def test_a_long_night_is_one_working_day(folder):
    assert one(folder, hours="17:00-24:00;00:00-08:00").hours == (17 * 60, 32 * 60)


@pytest.mark.parametrize(
    ("header", "row", "said"),
    [
        ("phone", "T2,D11,", 'Did you mean "D1"?'),
        ("phone", "T2,S1,", "is a station"),
        ("phone", "T2,,", "site is empty"),
        ("phone", ",D1,", "id is empty"),
        ("phone", "T1,V1,", '"T1" is repeated'),
        ("phone", "V1/1,D1,", "already the id of a vehicle of V1"),
        ("phone", "R1/7,D1,", "already the id of a vehicle of R1"),
        ("capacity", "T2,D1,0", "It is 0"),
        ("capacity", "T2,D1,-5", "more than 0"),
        ("width_m", "T2,D1,0", "not more than 0"),
        ("axle_t", "T2,D1,-1", "not more than 0"),
        ("weight_t", "T2,D1,32000", "(kg)"),
        ("weight_t", "T2,D1,32 tons", "no sure unit"),
        ("hours", "T2,D1,18:00-14:00", "17:00-24:00;00:00-08:00"),
        ("hours", "T2,D1,5-9;15-19", "has a gap"),
        ("hours", "T2,D1,8", "one time or number"),
        ("start,end", "T2,D1,08:00,", "Give both"),
        ("start,end", "T2,D1,18:00,14:00", "ends before it starts"),
        ("hours,start,end", "T2,D1,8-12,8,13", "do not agree"),
        ("off", "T2,D1,2026-03-08..2026-03-05", "ends before it starts"),
        ("off", "T2,D1,2026-03-08..", "not a date"),
        ("off", "T2,D1,Sunday", "not a date"),
        ("off", "T2,D1,03/04/2026", "day-first"),
        ("zones", "T2,D1,quarantaine", 'Did you mean "quarantine"?'),
        ("zones", "T2,D1,all but quarantine", "not a list of zones"),
        ("zones", "T2,D1,none", "not a list of zones"),
    ],
)
def test_a_fault_names_its_row(folder, header, row, said):
    message = folder.refusal(USE, sites=MORE_SITES, vehicles=f"id,site,{header}\nT1,D1\n{row}\n")
    assert message.startswith(("vehicles.csv, row 3, column", "vehicles.csv, rows 2, 3, column"))
    assert said in message
    assert "\n" not in message


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("id,capacity\nT1,9000\n", "no `site` column"),
        ("id,site,start\nT1,D1,8:00\n", "no `hours_to` column"),
        ("id,site,Capacity (gal)\nT1,D1,3000\n", "US gal or UK gal"),
        ("id,site\n" + "".join(f"T{n},D1\n" for n in range(1000)), "row 1001"),
    ],
    ids=["no site", "half a pair", "gallons", "too many"],
)
def test_a_fault_of_the_whole_table(folder, table, said):
    assert said in folder.refusal(USE, vehicles=table)


def test_a_numbered_id_is_free_where_no_site_uses_it(folder):
    assert len(folder.load(USE, vehicles="id,site\nD1/1,D1\nV1/2,D1\n").vehicles) == 2


@pytest.mark.parametrize(
    ("header", "cell", "field"),
    [
        ("Payload", "9000", "capacity"),
        ("Weight when full", "30", "weight_t"),
        ("heigth", "3", "height_m"),
        ("Rota", "05:00-13:00", "hours"),
        ("Not available on", "2026-03-03", "off"),
        ("May enter", "free;surveillance", "zones"),
    ],
)
def test_a_column_that_is_not_understood_is_named_until_it_is_settled(folder, header, cell, field):
    table = as_text([["id", "site", header], ["T1", "D1", cell]])
    (warning,) = folder.load(USE, vehicles=table).warnings
    assert f'{field} = "{header}"' in warning.message
    for choice in (header, ""):
        assert not folder.load(f'{SECTION}columns.{field} = "{choice}"').warnings


def test_a_filter_that_leaves_a_site_no_row_is_warned_of(folder):
    scenario = folder.load(f'{SECTION}where.ok = "yes"', vehicles="id,site,ok\nT1,D1,no\nAnn,V1,yes\n")
    assert "every vehicle of D1" in scenario.warnings[0].message


def test_a_practice_or_a_dairy_may_have_no_team(folder):
    sites = (
        "id,kind,lon,lat,teams\nV1,vet,-0.58,52.66,0\nD1,dairy,-0.57,52.65,0\nR1,rendering,-0.56,52.65,0\n"
    )
    assert [site.teams for site in folder.load(sites=sites).sites] == [0, 0, 1]


def test_a_farms_windows_and_yard(folder):
    headers = "Visit window,Milk window from,Milk window to,Max weight (kg),max_length_m"
    (farm,) = folder.load(farms=register(headers, "14-18;8-10;9-11,10pm,0.1666667,18000,9.5")).farms
    assert (farm.visit_window, farm.milk_window) == (((480, 660), (840, 1080)), ((1320, 1680),))
    assert (farm.max_weight_t, farm.max_length_m) == (18, 9.5)


def test_the_rows_of_one_holding_keep_what_suits_them_all(folder):
    headers = "milk_window,max_weight_t"
    (farm,) = folder.load(farms=register(headers, "22-6,26", ",", "4-9;20-23,18")).farms
    assert (farm.milk_window, farm.max_weight_t) == (((240, 360), (1320, 1380)), 18)
    assert folder.refusal(farms=register(headers, "6-8,", "14-18,")).startswith("farms.csv, rows 2, 3")


@pytest.mark.parametrize(
    ("headers", "row", "field"),
    [
        ("Milking times,x1", "05:00-07:00,", "milk_window"),
        ("milk_window,milk_window_2", "5-7,15:00-17:00", "milk_window"),
        ("Time window,x1", "8-12,", "visit_window"),
        ("Yard weight,x1", "18,", "max_weight_t"),
    ],
)
def test_a_register_column_like_a_window_or_a_limit_is_named(folder, headers, row, field):
    (warning,) = folder.load(farms=register(headers, row)).warnings
    assert f"If it holds the {field}," in warning.message


def test_a_start_is_written_like_any_time(folder):
    settings = folder.load('[vets]\nstart = "2pm"\n[milk]\nstart = "5h"').settings
    assert (settings.vets.start, settings.milk.start) == (datetime.time(14), datetime.time(5))
    assert "not a local time" in folder.refusal('[vets]\nstart = "24:00"')
