"""What a driver reads holds no English in the pseudo-language, and nothing metric in imperial units."""

import csv
import io
import re
from dataclasses import replace
from functools import partial
from typing import get_args
from xml.etree import ElementTree

import pytest

from epiroute.export.directions import Atlas, leg_steps, words
from epiroute.export.directions.junctions import AT_ROUNDABOUT, Move
from epiroute.export.directions.stretches import Road
from epiroute.export.download import download_of
from epiroute.export.gpx import gpx_files
from epiroute.export.hazards import hazard_fact, hazard_label
from epiroute.export.sheets.briefing import all_cautions, trip_directions
from epiroute.export.tables.text import csv_files
from epiroute.export.view import view_plan
from epiroute.export.waypoints import waypoints_of
from epiroute.network.graph.rules import CLASSES
from epiroute.plan import Hazard, HazardKind
from epiroute.text import Locale, use_locale
from epiroute.text.locales import PSEUDO

METRIC = re.compile(r"\bkm\b|\d (?:m|L|t|kg)\b")
WORD = re.compile(r"\w+")
HAZARDS = [
    *((kind, "") for kind in get_args(HazardKind) if kind != "link-crossing"),
    ("link-crossing", "a railway and a river"),
    ("tight-turn", "it turns round on the road"),
    ("off-corridor", "for 1.6 km"),
    ("timed-ban", "the closure C1 from 2026-03-02 08:00 until 2026-03-04 12:00"),
    ("timed-ban", "maxheight:conditional=3.5 m @ (Mo-Fr 07:00-19:00)"),
]


def english_in(texts, names=()):
    own = set(WORD.findall(" ".join(names)))
    found = {word for text in texts for word in WORD.findall(text)}
    return {word for word in found - own if len(word) > 1 and word.isascii() and word.isalpha()}


def view_with(outputs, vehicles=None, **settings):
    scenario = outputs.scenario
    changed = replace(
        scenario,
        settings=scenario.settings.model_copy(update=settings),
        vehicles=vehicles or scenario.vehicles,
    )
    return view_plan(changed, outputs.plan)


def names_in(view):
    scenario = view.scenario
    places = [f"{each.id} {each.name}" for each in (*scenario.farms, *scenario.sites)]
    roads = [" ".join(label) for label in view.network.labels]
    editions = [" ".join(re.findall(r"\(\w{4}\)", text)) for text in gpx_texts(view)]
    return [*places, *roads, *editions, *(each.id for each in scenario.vehicles)]


def gpx_texts(view):
    for _, content in gpx_files(view):
        for element in ElementTree.fromstring(content).iter():
            if element.tag.endswith(("}name", "}desc")):
                yield element.text


def texts_on_trips(view):
    guide = partial(leg_steps, Atlas(view.network))
    texts = []
    with use_locale(view.scenario.locale_for()):
        for site_plan in view.sites:
            for trip in site_plan.trips:
                waypoints = waypoints_of(view, site_plan, trip)
                texts += [
                    f"{each.title} {each.text}" for each in all_cautions(view, site_plan, trip, waypoints)
                ]
                _, ways = trip_directions(view, trip, waypoints, guide)
                texts += [f"{way.title} {way.figures}" for way in ways]
                texts += [line.text for way in ways for line in way.lines]
    return [*texts, *gpx_texts(view)]


@pytest.mark.parametrize("outputs", ["written", "continued", "fleet"])
def test_directions_cautions_and_tracks(request, outputs):
    outputs = request.getfixturevalue(outputs)
    view = view_with(outputs, language=PSEUDO)
    assert not english_in(texts_on_trips(view), names_in(view))
    assert any(map(METRIC.search, texts_on_trips(view_with(outputs))))
    assert not [*filter(METRIC.search, texts_on_trips(view_with(outputs, units="imperial")))]


def test_a_track_is_in_its_own_vehicles_language(fleet):
    schedule, trip = next(pair for pair in fleet.plan.trips() if pair[0].kind == "milk")
    vehicles = tuple(
        replace(each, language=PSEUDO) if each.id == trip.vehicle else each
        for each in fleet.scenario.vehicles
    )
    tracks = dict(gpx_files(view_with(fleet, vehicles)))
    translated = {
        path.rpartition("/")[2] for path, content in tracks.items() if b"Follow this" not in content
    }
    assert translated == {f"{each.id}.gpx" for each in schedule.trips if each.vehicle == trip.vehicle}
    assert len(translated) < len(tracks)


def test_every_kind_of_road_and_exit_has_its_words():
    with use_locale(Locale(PSEUDO)):
        texts = [
            words.manoeuvre(Move("left", -90, then=Move(action, 0, AT_ROUNDABOUT, exits_passed=passed)))
            for action in ("exit", "turn-off", "stay")
            for passed in range(8)
        ]
        for road_class in ("none", *CLASSES):
            road = Road("", (), road_class, 1, roundabout=False)
            doing = words.manoeuvre(Move("cross", 0, "crossroads", road))
            texts += [words.heading(45, road), words.onto(doing, road), words.onto_slip_road(doing, road)]
    assert not english_in(texts)


def test_a_hazard_loses_the_english_and_the_km_that_the_plan_holds():
    hazards = [
        Hazard(kind=kind, road="an unnamed track", detail=detail, stop="F1", km=1, lon=0, lat=0)
        for kind, detail in HAZARDS
    ]

    def texts(locale):
        with use_locale(locale):
            return [tell(hazard) for hazard in hazards for tell in (hazard_label, hazard_fact)]

    assert not english_in(texts(Locale(PSEUDO)))
    imperial = texts(Locale(units="imperial"))
    assert not [*filter(METRIC.search, imperial)]
    assert "Off designated route: an unnamed track (for 1.0 mi)" in imperial
    assert (
        "Timed ban: an unnamed track (Closure C1, from 2026-03-02 08:00, until 2026-03-04 12:00)" in imperial
    )


def test_a_sites_tables_change_only_their_sentences(continued):
    def tables(view):
        files = csv_files(view)
        return {path: [*csv.DictReader(io.StringIO(content.decode("utf-8-sig")))] for path, content in files}

    view = view_with(continued, language=PSEUDO, units="imperial")
    usual = tables(view_with(continued))
    changed = [
        (path, column, cell)
        for path, rows in tables(view).items()
        for row, before in zip(rows, usual[path], strict=True)
        for column, cell in row.items()
        if cell != before[column]
    ]
    assert {column for _, column, _ in changed} == {"message"}
    assert {"left-out.csv", "to-tell.csv"} <= {path.rpartition("/")[2] for path, *_ in changed}
    of_sites = [rows for path, rows in usual.items() if path.startswith("sites/")]
    messages = sum("message" in row for rows in of_sites for row in rows)
    assert sum(path.startswith("sites/") for path, *_ in changed) == messages
    assert not english_in((cell for *_, cell in changed), names_in(view))


def test_a_download_does_not_follow_the_operators_language(continued):
    view = view_with(continued)
    with use_locale(Locale(PSEUDO)):
        asked = download_of(view, "xlsx")
    assert asked == download_of(view, "xlsx")
