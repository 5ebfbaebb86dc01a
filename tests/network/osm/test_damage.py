"""Maps that are cut short, lack nodes, or keep their nodes' positions on their ways."""

import bz2
import gzip
import re

import numpy as np
import osmium
import pytest

import epiroute
from epiroute.network import prepare
from epiroute.network.osm.reader import read_osm
from epiroute.progress import silent
from epiroute.transports.reports.check_report import check_report
from tests.maps import warned


@pytest.fixture
def town(world):
    """The path of a map with roads, a gate and a turn restriction."""
    world.grid(5, 500)
    world.node((500, 500), barrier="gate", access="no")
    world.restriction(1, (0, 0), 2, restriction="no_left_turn")
    world.write()
    return world.folder / "roads.osm"


def converted(source, name):
    target = source.with_name(name)
    with osmium.SimpleWriter(str(target)) as writer:
        osmium.apply(str(source), writer)
    return target


def with_locations_on_ways(source, target):
    """As `osmium add-locations-to-ways` does, which keeps only the nodes that have tags."""
    file = osmium.io.File(str(target), target.name.partition(".")[2] + ",locations_on_ways=true")
    with osmium.SimpleWriter(file) as writer:
        for item in osmium.FileProcessor(source).with_locations():
            if not item.is_node() or len(item.tags):
                writer.add(item)
    return target


def assert_same_ways(found, expected):
    for name in ("first_node", "node_id", "lon", "lat", "way_id"):
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name))
    for name in ("barriers", "restrictions", "warnings"):
        assert getattr(found, name) == getattr(expected, name)


def is_refused(path, content):
    path.write_bytes(content)
    try:
        read_osm(path, silent)
    except epiroute.InputError as error:
        return str(error).startswith(f"{path}: Download or export the map again.")
    return False


def block_starts(pbf):
    """Each header starts with the block's type, after four bytes of length and two of its field."""
    return [found.start() - 6 for found in re.finditer(b"OSMHeader|OSMData", pbf)]


def test_missing_nodes_are_counted_in_check_and_plan_and_from_the_cache(world, monkeypatch, tmp_path):
    monkeypatch.setenv("EPIROUTE_CACHE", str(tmp_path / "cache"))
    world.grid(5, 500)
    world.road((0, 0), (-100, 0), highway="footway")
    gone = {world.node(point) - 1 for point in [(1000, 1000), (1500, 500), (2000, 2000), (-100, 0)]}
    scenario = world.scenario(osm=[line for row, line in enumerate(world.osm()) if row not in gone])
    (message,) = warned(check_report(scenario, silent), "missing-nodes")
    assert "3 nodes of its roads, out of 25" in message

    monkeypatch.setattr(prepare, "_last_loaded", {})
    monkeypatch.delattr(prepare, "_prepare")
    assert warned(epiroute.make_plan(scenario), "missing-nodes") == [message]


def test_a_whole_map_has_no_warning(town):
    assert read_osm(town, silent).warnings == ()


@pytest.mark.parametrize("name", ["located.osm.pbf", "located.osm", "located.osm.gz"])
def test_locations_on_ways_are_read(town, name):
    located = with_locations_on_ways(town, town.with_name(name))
    assert_same_ways(read_osm(located, silent), read_osm(town, silent))


def test_locations_on_the_ways_of_a_real_map_are_read(shared, tmp_path):
    source = shared / "data" / "maps" / "lauf.osm.pbf"
    located = with_locations_on_ways(source, tmp_path / "located.osm.pbf")
    assert_same_ways(read_osm(located, silent), read_osm(source, silent))


@pytest.mark.parametrize("sign", ["", "-"])
def test_ways_with_and_without_locations_may_share_a_file(tmp_path, sign):
    road = '<way id="#{}">{}<tag k="highway" v="primary"/></way>'.format
    text = (
        '<osm version="0.6"><node id="#1" lon="5" lat="52"/>'
        + road(1, '<nd ref="#1"/><nd ref="#2"/><nd ref="#4"/>')
        + road(2, '<nd ref="#2" lon="5.2" lat="52"/><nd ref="#3" lon="5.3" lat="52"/>')
        + "</osm>"
    )
    (tmp_path / "mixed.osm").write_text(text.replace("#", sign), "utf-8")
    ways = read_osm(tmp_path / "mixed.osm", silent)
    np.testing.assert_array_equal(ways.lon, [5, 5.2, np.nan, 5.2, 5.3])
    assert "lacks 1 node " in ways.warnings[0].message


def test_a_pbf_cut_anywhere_within_a_block_is_refused(town):
    path = converted(town, "roads.osm.pbf")
    whole = path.read_bytes()
    starts = block_starts(whole)
    assert len(starts) == 4
    assert not is_refused(path, whole)
    assert [size for size in range(len(whole)) if not is_refused(path, whole[:size])] == starts[1:]


def test_a_pbf_whose_end_was_never_filled_in_is_refused(town):
    path = converted(town, "roads.osm.pbf")
    whole = path.read_bytes()
    for size in [*block_starts(whole), len(whole) - 20]:
        assert is_refused(path, whole[:size].ljust(len(whole), b"\0"))


@pytest.mark.parametrize("generator", ["test", "JOSM", "Overpass API"])
@pytest.mark.parametrize(("suffix", "pack"), [("", bytes), (".gz", gzip.compress), (".bz2", bz2.compress)])
def test_xml_that_is_cut_is_refused(town, suffix, pack, generator):
    path = town.with_name(f"cut.osm{suffix}")
    whole = pack(town.read_bytes().replace(b"<osm ", f'<osm generator="{generator}" '.encode()))
    assert not is_refused(path, whole)
    sizes = [*range(0, len(whole), len(whole) // 7), *range(len(whole) - 12, len(whole))]
    assert [size for size in sizes if not is_refused(path, whole[:size])] == []


@pytest.mark.parametrize(("suffix", "pack"), [(".gz", gzip.compress), (".bz2", bz2.compress)])
def test_xml_packed_in_several_streams_is_read_only_if_all_are_there(town, suffix, pack):
    path = town.with_name(f"streams.osm{suffix}")
    text = town.read_bytes()
    half = text.rindex(b"<way")
    assert is_refused(path, pack(text[:half]))
    path.write_bytes(pack(text[:half]) + pack(text[half:]))
    assert_same_ways(read_osm(path, silent), read_osm(town, silent))
