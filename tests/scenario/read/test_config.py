"""scenario.toml, its schema, and the fingerprint of what it means."""

import datetime
import tomllib
from dataclasses import replace

import jsonschema
import pytest
import shapely

from epiroute.errors import InputError
from epiroute.scenario import Settings, load_scenario, scenario_schema, validate_settings
from tests.scenario.folders import CLEAN, HEADERS, ROWS, as_text, write_layer


@pytest.mark.parametrize(
    ("toml", "said"),
    [
        ("[vets]\nvisit_hour = 1", 'vets.visit_hour: Did you mean "visit_hours"?'),
        ("[vets]\noutbreaks = 'a.csv'", "It belongs at the top"),
        ("licensed = true", "It belongs under [milk]"),
        ("quarantin_km = 1", 'Did you mean "zones.quarantine_km"?'),
        ("speeds.primray = 60", 'Did you mean "primary"?'),
        ("disease = 'foot-and-moth'", 'Did you mean "foot-and-mouth"?'),
        ("vets.rounds = 53", "vets.rounds: Write 52 or less. 53 is over the limit of 52"),
        ("zones.surveillance_km = 201", "is over the limit of 200"),
        ("zones.quarantine_km = 20", "is more than zones.surveillance_km (10)"),
        ("costs.farm_pass.km = 1e15", "is over the limit of 10,000"),
        ("costs.farm_pass.km = -1", "is under the limit of 0"),
        ("costs.farm_pass.hours = nan", "is not a finite number"),
        ("costs.farm_pass = {}", "needs `km`, `hours` or both"),
        ("vets.start = 8", "8 is not a local time of day"),
        ("vets.visit_hours = true", "true is not a number"),
        ("date = '03/04/2026'", "is not a date"),
        ("crs = 'EPSG:1'", "is not a known coordinate system"),
        ("zones = 3", "must be a table"),
        ("vets.visit_hours = 4,5", "Write a number with a point"),
        ("disease = “newcastle”", "straight quotes"),
        ('farms = "C:\\data\\x.csv"', "Write a path with /"),
        ('farms = "data\\farms.csv"', "Write the path with /"),
        ("farms = 'frams.csv'", "there is no file"),
        ("[farms]\nurl = 'sqlite:///a.db'", "needs either `file`, or `url` with `query`"),
        ("[roads]\nfile = 'roads.osm'\njoin_m = 2", "takes no join_m"),
    ],
)
def test_a_bad_setting_is_refused_with_its_remedy(folder, toml, said):
    assert said in folder.refusal(toml)


def test_settings_as_people_type_them(folder):
    scenario = folder.load(
        "disease = 'Foot and Mouth'\nfarms = '.\\FARMS.csv'\n[vets]\nstart = '7:30'\nrounds = '2'"
    )
    assert (scenario.settings.disease, scenario.settings.vets.start) == (
        "foot-and-mouth",
        datetime.time(7, 30),
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_scenario_as_notepad_saves_it(folder, encoding):
    path = folder.scenario_file("# près de la ferme\nmax_snap_m\xa0= 5")
    path.write_bytes(path.read_text(encoding="utf-8").replace("\n", "\r\n").encode(encoding))
    assert load_scenario(folder.path).settings.max_snap_m == 5


def test_a_missing_or_empty_scenario(folder):
    with pytest.raises(InputError, match="cannot be read"):
        load_scenario(folder.path / "none.toml")
    with pytest.raises(InputError) as raised:
        load_scenario(folder.write("empty.toml", ""))
    assert len(raised.value.problems) == 3


def test_settings_survive_being_stored(folder):
    settings = folder.load(
        "[vets]\nstart = 07:30:00\n[costs]\nfarm_pass.km = 5\n[speeds]\ntrack = 9"
    ).settings
    assert validate_settings(settings.model_dump(mode="json")) == settings
    assert "date" not in validate_settings({}).model_fields_set


def test_the_schema_takes_a_scenario_and_refuses_a_misspelling(folder):
    toml = (
        "date = '2026-03-02'\n[farms]\nfile = 'a'\nwhere.a = 1\n[zones]\npolygons = 'z'\n[vets]\nstart = "
        "'08:00'"
    )
    given = tomllib.loads(folder.scenario_file(toml).read_text(encoding="utf-8"))
    jsonschema.validate(given, scenario_schema())
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({**given, "vets": {"round": 2}}, scenario_schema())


def test_the_situation_is_the_same_on_every_machine_and_in_every_release(folder):
    assert folder.load().situation == "c0a04db0947053caa88a69c8bca6dec6"


def test_the_situation_follows_the_meaning(folder):
    usual = folder.load().situation
    defaults = (
        "zones.quarantine_km = 3.0\ncosts.farm_pass.km = 10\nvets.inspection_hours = 4.5\nvets.start = '8:00'"
    )
    assert folder.load(defaults).situation == usual
    others = [
        folder.load(toml).situation for toml in ("date = 2026-03-03", "vets.rounds = 2", "speeds.track = 9")
    ]
    assert (
        folder.load(farms=as_text([HEADERS, *ROWS[::-1]], delimiter=";").replace("Oak", "Ash")).situation
        == usual
    )
    for old, new in (("cleared", "suspected"), ("-0.653041", "-0.653042"), ("sheep", "goats"), (",V1", ",")):
        others.append(folder.load(farms=CLEAN.replace(old, new)).situation)
    folder.write("roads.osm", "<osm></osm>")
    others.append(folder.load(farms=CLEAN).situation)
    assert len({usual, *others}) == len(others) + 1


def test_a_later_setting_at_its_default_leaves_the_situation_alone(folder):
    class Later(Settings):
        ferries: bool = True

    scenario = folder.load()
    assert replace(scenario, settings=Later(date="2026-03-02")).situation == scenario.situation
    assert replace(scenario, settings=Later(date="2026-03-02", ferries=False)).situation != scenario.situation


def test_a_road_layers_digest_covers_its_settings_and_sidecars(folder):
    line = [shapely.LineString([(1, 52), (2, 52)])]
    write_layer(folder.path / "r.shp", line, {"oneway": ["no"]})
    digests = [
        folder.load(f"[roads]\nfile = 'r.shp'\n{more}").roads.digest
        for more in ("", "join_m = 0.5", "join_m = 2")
    ]
    write_layer(folder.path / "r.shp", line, {"oneway": ["-1"]})
    assert digests[0] == digests[1]
    assert len({*digests, folder.load("roads = 'r.shp'").roads.digest}) == 3
