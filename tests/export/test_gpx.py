from xml.etree import ElementTree

import gpxpy
import pytest

from tests.export.country import NAMES
from tests.export.reading import stored_events, stored_line, stored_trips

_SPACE = "{http://www.topografix.com/GPX/1/1}"
# The order in which GPX 1.1's schema wants each element's children.
_ORDER = {
    "gpx": "metadata wpt rte trk",
    "metadata": "name desc author copyright link time keywords bounds",
    "wpt": "ele time name cmt desc src link sym type",
    "trk": "name cmt desc src link number type trkseg",
    "trkseg": "trkpt",
}


@pytest.fixture(scope="module")
def tracks(written):
    parsed = [gpxpy.parse(path.read_text(encoding="utf-8")) for path in written.folder.rglob("*.gpx")]
    return {gpx.name.rpartition(" ")[0]: gpx for gpx in parsed}


def test_each_trip_has_one_track_of_its_exact_line(written, tracks):
    trips = [trip for _, trip in stored_trips(written.stored)]
    assert sorted(tracks) == sorted(trip["id"] for trip in trips)
    for trip in trips:
        [track] = tracks[trip["id"]].tracks
        [segment] = track.segments
        first, *others = map(stored_line, trip["legs"])
        expected = [*first, *(point for line in others for point in line[1:])]
        assert [(point.longitude, point.latitude) for point in segment.points] == expected
        assert track.length_2d() / 1000 == pytest.approx(trip["km"], rel=0.005)


def test_waypoints_mark_stops_disinfections_and_unattended_crossings(written, tracks):
    for _, trip in stored_trips(written.stored):
        waypoints = tracks[trip["id"]].waypoints
        for kind in ("disinfection", "unattended-crossing"):
            marked = [(point.longitude, point.latitude) for point in waypoints if point.type == kind]
            assert marked == [(event["lon"], event["lat"]) for event in stored_events(trip, kind)]
        calls = [point for point in waypoints if point.type == "farm"]
        for number, (point, stop) in enumerate(zip(calls, trip["stops"], strict=True), 1):
            farm = written.scenario.farm_by_id[stop["farm"]]
            assert point.name == f"{number}: {farm.id} ({farm.name})"
            assert (point.longitude, point.latitude) == pytest.approx(farm.position, abs=1e-6)
            times = f"arrive {stop['arrive']}, leave {stop['leave']}".replace("T", " ")
            load = f", load {stop['amount']:,.0f} L" if "load_l" in stop else ""
            assert point.description == f"{stop['zone']} zone, {times}{load}"


def test_names_stay_text(tracks):
    names = " ".join(point.name for gpx in tracks.values() for point in gpx.waypoints)
    assert all(name in names for name in NAMES.values())


def test_elements_stand_in_the_order_of_gpx_1_1(written):
    for path in written.folder.rglob("*.gpx"):
        root = ElementTree.parse(path).getroot()
        assert (root.tag, root.attrib) == (f"{_SPACE}gpx", {"version": "1.1", "creator": "epiroute"})
        for element in root.iter():
            allowed = [_SPACE + tag for tag in _ORDER.get(element.tag.removeprefix(_SPACE), "").split()]
            places = [allowed.index(child.tag) for child in element]
            assert places == sorted(places)
