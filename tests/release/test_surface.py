"""What programs and scripts may rely on. Add to these lists; never change or remove an entry."""

import inspect
from pathlib import Path

import pytest
import typer

import epiroute
from epiroute.cli import app

SIGNATURES = {
    "load_scenario": "path",
    "make_plan": "scenario * only=None method='auto' iterations=100 seconds=None seed=0 workers=None "
    "cluster=None progress=silent",
    "find_route": "scenario origin destination * kind='vet' progress=silent",
    "propose_stations": "scenario * count=None progress=silent",
    "verify_plan": "scenario plan",
    "write_plan": "scenario plan folder * formats=('json', 'html') progress=silent",
    "read_plan": "path",
}
CLASSES = {
    "InputError": "problems",
    "Scenario": "situation warnings",
    "Plan": "format date cost_unit kinds situation schedules left_out warnings trips to_json",
    "Leg": "origin destination cost km drive_hours entries disinfections unattended main_km farms_passed "
    "events geometry line",
    "Verdict": "ok trips_not_allowed breaches warnings",
    "StationProposal": "stations standing beyond_help unattended km km_with_mobile_units cost_unit warnings",
}
COMMANDS = {
    "demo": "ARGUMENT",
    "check": "ARGUMENT",
    "plan": "ARGUMENT --out --only --formats --method --iterations --seconds --seed --workers --cluster",
    "route": "ARGUMENT --from --to --kind --json",
    "verify": "ARGUMENT ARGUMENT",
    "export": "ARGUMENT ARGUMENT --out --formats",
    "stations": "ARGUMENT --count --out",
    "serve": "ARGUMENT --port --database --host --allow-host --new-link",
    "drill": "ARGUMENT ARGUMENT --farms --infected --seed --layer --crs",
    "solve": "ARGUMENT --method --iterations --seconds --seed --round",
}
# Later releases add to the pins above, at the end of each.
COMMANDS["verify"] += " --now"
SIGNATURES["verify_plan"] += " * now=None"
COMMANDS["drill"] += " --fleet"
COMMANDS["plan"] += " --after --now --afresh"
SIGNATURES["make_plan"] += " after=None now=None afresh=False"
COMMANDS["drill"] += " --disease"
COMMANDS["trace"] = "ARGUMENT ARGUMENT --plan --until --days --now --json --all --out"
SIGNATURES["trace_contacts"] = "scenario farms * plan=None until=None days=None now=None"
COMMANDS["report"] = "ARGUMENT --plan --now --out --json"
SIGNATURES["make_report"] = "scenario * plan=None now=None"
SIGNATURES["write_report"] = "scenario report folder * progress=silent"
COMMANDS["tracks"] = "ARGUMENT ARGUMENT --plan --out --missed --page --vehicle --json"
SIGNATURES["check_tracks"] = "scenario files * plan=None vehicle=None"
COMMANDS["save"] = "ARGUMENT --out --database"
COMMANDS["serve"] += " --tls-cert --tls-key --public-url"
COMMANDS["backup"] = "ARGUMENT --database --out"
COMMANDS["restore"] = "ARGUMENT ARGUMENT --database"
COMMANDS["language"] = "ARGUMENT"
COMMANDS["plan"] += " --days"
COMMANDS["export"] += " --days --workers"
SIGNATURES["write_plan"] += " days=None"
COMMANDS["init"] = (
    "ARGUMENT --disease --date --folder --roads --farms --sites --cases --use --set --base --teams "
    "--ask --force"
)


def test_the_public_names():
    assert sorted(epiroute.__all__) == sorted([*SIGNATURES, *CLASSES])


@pytest.mark.parametrize("name", SIGNATURES)
def test_signatures(name):
    words = []
    for each in inspect.signature(getattr(epiroute, name)).parameters.values():
        words += ["*"] * (each.kind is each.KEYWORD_ONLY and "*" not in words)
        default = getattr(each.default, "__name__", repr(each.default))
        words.append(each.name if each.default is each.empty else f"{each.name}={default}")
    assert " ".join(words) == SIGNATURES[name]


def test_attributes():
    scenario = epiroute.load_scenario(Path(__file__).parent / "1.0" / "scenario.toml")
    plan = epiroute.make_plan(scenario)
    values = [
        epiroute.InputError("a problem"),
        scenario,
        plan,
        plan.schedules[0].trips[0].legs[0],
        epiroute.verify_plan(scenario, plan),
        epiroute.propose_stations(scenario),
    ]
    for (name, attributes), value in zip(CLASSES.items(), values, strict=True):
        assert isinstance(value, getattr(epiroute, name))
        assert [attribute for attribute in attributes.split() if not hasattr(value, attribute)] == []


def test_commands_and_flags():
    def words(command):
        return " ".join(
            each.opts[0] if each.opts[0].startswith("-") else "ARGUMENT" for each in command.params
        )

    assert {
        name: words(command) for name, command in typer.main.get_command(app).commands.items()
    } == COMMANDS
