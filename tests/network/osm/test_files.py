"""OpenStreetMap files as editors, servers and people leave them."""

import gzip
import re
import subprocess
import sys
import tempfile

import pytest

import epiroute
from epiroute.network.osm import opl
from epiroute.network.osm.reader import read_osm
from epiroute.progress import silent
from tests.network.osm.test_tags import DIRECT_KM, END, START, junction, two_ways


def saved(world, text, name="roads.osm", root="osm", generator="test"):
    content = f"<{root} version='0.6' generator='{generator}'>{text}</{root}>".encode()
    path = world.folder / name
    path.write_bytes(gzip.compress(content) if name.endswith(".gz") else content)
    return path


@pytest.mark.parametrize("name", ["roads.osm", "roads.osm.gz"])
def test_what_was_deleted_in_josm_is_gone(world, name):
    south, north, east = junction(world)
    world.restriction(south, (0, 0), east, restriction="only_right_turn")
    text = "".join(world.osm())
    for kind, number in (("way", north), ("relation", 1)):
        text = text.replace(f'<{kind} id="{number}"', f"<{kind} id='{number}' action='delete' uid='1'")
    ways = read_osm(saved(world, text, name, generator="JOSM"), silent)
    assert (ways.way_id.tolist(), ways.restrictions) == ([1, 2, south, east], [])


def test_new_objects_have_negative_ids_and_one_with_no_position_is_a_gap(world):
    two_ways(world)
    world.road(END, (2000, 0))
    osm = [re.sub(r'(id|ref)="', r'\1="-', line) for line in world.osm()]
    osm[len(world.nodes) - 1] = f'<node id="-{len(world.nodes)}"/>'
    assert round(world.leg(START, END, osm=osm).km) == DIRECT_KM


def test_extracts_strung_together_keep_their_turn_restrictions(world):
    south, _, east = junction(world)
    world.restriction(south, (0, 0), east, restriction="only_right_turn")
    assert round(world.leg((0, -1000), (0, 1000), osm=world.osm() * 2).km) == 4


def test_files_that_are_no_whole_map_are_refused(world):
    two_ways(world)
    text = "".join(world.osm())
    roads = "".join(world.osm()[len(world.nodes) :])
    timed_out = text + "<remark> runtime error: Query timed out </remark>"
    for path, fault in [
        (saved(world, f"<create>{text}</create>", "a.osm", root="osmChange"), "history or changes"),
        (saved(world, timed_out, "b.osm", generator="Overpass API 0.7"), "server gave up"),
        (saved(world, timed_out, "b.osm.gz", generator="Overpass API 0.7"), "server gave up"),
        (saved(world, roads, "c.osm"), "not their nodes"),
    ]:
        with pytest.raises(epiroute.InputError, match=fault):
            read_osm(path, silent)


def test_a_position_off_the_globe_is_an_error_that_the_process_survives(world):
    two_ways(world)
    path = saved(world, re.sub(r'lat="[^"]*"', 'lat="95"', "".join(world.osm()), count=1))
    program = (
        "import pathlib, sys, epiroute; from epiroute.network.osm.reader import read_osm\n"
        "try: read_osm(pathlib.Path(sys.argv[1]), lambda *_: None)\n"
        "except epiroute.InputError as error: print(error)"
    )
    assert "invalid location" in subprocess.check_output([sys.executable, "-c", program, path], text=True)


@pytest.mark.parametrize("name", ["Västra Götaland.osm", "Łódź 東京.osm"])
@pytest.mark.parametrize("encoding", [opl._NAME_ENCODING, "ascii"])
def test_a_file_name_may_hold_any_letters(world, monkeypatch, name, encoding):
    monkeypatch.setattr(opl, "_NAME_ENCODING", encoding)
    two_ways(world)
    assert read_osm(saved(world, "".join(world.osm()), name), silent).way_id.tolist() == [1, 2, 3, 4]


def test_a_temporary_folder_that_osmium_cannot_open_is_named(world, monkeypatch):
    (world.folder / "Łódź").mkdir()
    monkeypatch.setattr(opl, "_NAME_ENCODING", "ascii")
    monkeypatch.setattr(tempfile, "tempdir", str(world.folder / "Łódź"))
    with pytest.raises(epiroute.InputError, match=r"temporary files, .*Łódź"):
        read_osm(saved(world, ""), silent)
