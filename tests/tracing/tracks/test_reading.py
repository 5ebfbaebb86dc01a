import datetime

import gpxpy.gpx
import pytest
from pyproj import Transformer

import epiroute
from tests.maps import lon_lat

LON, LAT = (round(each, 6) for each in lon_lat((4000, 0)))
START = datetime.datetime(2026, 7, 2, 8, 0, 40, tzinfo=datetime.UTC)
TIMES = [START + datetime.timedelta(seconds=40 * n) for n in range(9)]
LOCAL = [time + datetime.timedelta(hours=2) for time in TIMES]
MEANT = [("V/1", "out", "2026-07-02 10:01", "10:06")]


def check(world, text, name="log.csv", vehicle=None, **settings):
    (world.folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    scenario = world.scenario(**{"timezone": "Europe/Brussels", **settings})
    return epiroute.check_tracks(scenario, world.folder / name, vehicle=vehicle)


def calls(found):
    return [(c.vehicle, c.farm, f"{c.arrive:%Y-%m-%d %H:%M}", f"{c.leave:%H:%M}") for c in found.calls]


def table(header, cells, vehicle="V/1"):
    return f"Asset;{header};Latitude;Longitude\n" + "".join(f"{vehicle};{c};{LAT};{LON}\n" for c in cells)


def gpx(*names):
    document = gpxpy.gpx.GPX()
    for name, times in zip(names, (TIMES[:4], TIMES[4:]), strict=True):
        document.tracks.append(track := gpxpy.gpx.GPXTrack(name))
        for part in (times[:2], times[2:]):
            points = [gpxpy.gpx.GPXTrackPoint(LAT, LON, time=time, name="a point") for time in part]
            track.segments.append(gpxpy.gpx.GPXTrackSegment(points))
    return document.to_xml()


@pytest.mark.parametrize(
    ("header", "cells", "reading"),
    [
        ("Timestamp", [time.isoformat() for time in TIMES], {}),
        ("Timestamp", [f"{time:%Y%m%dT%H%M%SZ}" for time in TIMES], {}),
        ("GPS Time (UTC)", [f"{time:%Y-%m-%d %H:%M:%S}.25" for time in TIMES], {}),
        ("Time", [f"{time:%Y-%m-%d %H:%M:%S}" for time in TIMES], {"timezone": "UTC"}),
        ("ts", [int(time.timestamp()) for time in TIMES], {}),
        ("ts", [int(1000 * time.timestamp()) for time in TIMES], {}),
        ("Datum;Uhrzeit", [f"{time:%d.%m.%Y;%H:%M:%S}" for time in LOCAL], {}),
        ("Date;Time", [f"{time:%Y-%m-%d;%H.%M.%S}" for time in LOCAL], {}),
        ("Date", [f"{time:%m/%d/%Y %I:%M:%S %p}" for time in LOCAL], {"dates": "month-first"}),
        ("Wann", [f"{time:%d %b %Y %H:%M:%S}" for time in LOCAL], {"columns": {"time": "Wann"}}),
        ("Time", [time.timestamp() / 86400 + 25569 for time in LOCAL], {}),
    ],
)
def test_every_spelling_of_a_time_means_the_same(county, header, cells, reading):
    found = check(county, table(header, [*cells[::-1], *cells[:3]]), tracks=reading)
    assert calls(found) == MEANT
    assert (found.vehicles[0].fixes, found.vehicles[0].doubled, found.warnings) == (9, 3, ())


def test_a_grid_an_encoding_and_the_trackers_own_names(county):
    x, y = Transformer.from_crs(4326, 28992, always_xy=True).transform(LON, LAT)
    text = "Unit\tTime\tX\tY\n" + "".join(f"Käfer\t{time}\t{x:.0f}\t{y:.0f}\n" for time in TIMES)
    reading = {"values": {"vehicle": {'"Käfer"': "V/1"}}}
    assert calls(check(county, text.encode("utf-16"), crs="EPSG:28992", tracks=reading)) == MEANT


@pytest.mark.parametrize(
    ("names", "file", "vehicle"),
    [
        (("V/1", "v 1"), "log.gpx", None),
        (("V-3 2026-07-02", "V-4"), "log.xml", None),
        ((None, "Track 2"), "V_1.gpx", None),
        (("a", "b"), "log.gpx", "V/1"),
    ],
)
def test_gpx_names_its_vehicle_in_several_ways(county, names, file, vehicle):
    found = check(county, gpx(*names), file, vehicle)
    assert (calls(found), found.warnings) == (MEANT, ())


@pytest.mark.parametrize("order", [1, -1])
def test_the_hour_that_the_clocks_show_twice_is_two_hours(county, order):
    clock = [f"2026-10-25 {hour}:{minute:02}" for hour in (1, 2, 2, 3) for minute in range(0, 60, 2)]
    found = check(county, table("Time", clock[::order]))
    assert calls(found) == [("V/1", "out", "2026-10-25 01:00", "03:58")]
    assert (found.vehicles[0].doubled, found.gaps) == (0, ())


def test_what_is_not_used_is_counted_and_named(county):
    bad = f"V/1;soon;{LAT};{LON}\nV/1;{START};0;0\nV/1;{START};no fix;\n;{START};{LAT};{LON}\n"
    found = check(county, table("Time", TIMES, "Hired van") + bad)
    messages = {warning.code: warning.message for warning in found.warnings}
    assert "row 11" in messages["no-time"]
    assert "rows 12, 13" in messages["no-position"]
    assert "row 14" in messages["no-vehicle"]
    assert '"Hired van" (9 fixes)' in messages["unknown-vehicle"]
    assert (found.unused_rows, [call.vehicle for call in found.calls]) == (4, ["Hired van"])


def test_an_assumed_time_zone_is_told(county):
    (log := county.folder / "log.gpx").write_text(gpx("V/1", "V/1"))
    assert [each.code for each in epiroute.check_tracks(county.scenario(), log).warnings] == [
        "timezone-assumed"
    ]


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        (gpx("&a;", "b").replace("<gpx", '<!DOCTYPE gpx [<!ENTITY a "V/1">]><gpx'), "Remove the <!DOCTYPE"),
        (gpx("a", "b")[:-30], "cut short"),
        ('<gpx><wpt lat="1" lon="2"/></gpx>', "Export the recorded track"),
        (table("Time", ["02/07/2026 10:00"]), r'dates = "day-first" under \[tracks\]'),
        (table("Wann", TIMES), r'columns = { time = "HEADER" } under \[tracks\]'),
        (table("Time", ["10:00", "10:01"]), "No row has a time"),
    ],
    ids=lambda value: value[:12],
)
def test_a_log_that_cannot_be_used_gets_its_remedy(county, text, remedy):
    with pytest.raises(epiroute.InputError, match=remedy):
        check(county, text)
