"""The manual's reference is that of the code, and leaves nothing out."""

import ast
import re
from fnmatch import fnmatchcase
from pathlib import Path
from typing import get_args

import pytest
import typer
from pydantic import Field

import epiroute
from epiroute.plan import Failure, Rule
from epiroute.scenario.model.settings import Truck
from epiroute.scenario.model.vehicle import USUAL_SIZE
from epiroute.verify.verdict import RuleCode
from epiroute.warning_codes import WARNING_CODES
from tools import reference
from tools.reference.markdown import UndescribedError

CODE = re.compile(r"[a-z*]+(-[a-z*]+)*")


def page(name):
    return next(reference.DOCS.rglob(name)).read_text("utf-8")


def first_cells(text):
    return set(re.findall(r"`([\w-]+)`", " ".join(re.findall(r"^\| (.*?) \|", text, re.MULTILINE))))


def test_the_generated_pages_are_current():
    assert list(reference.stale_pages()) == [], "Run `make reference`."


def test_each_generated_part_stands_once():
    texts = (each.read_text("utf-8") for each in reference.DOCS.rglob("*.md"))
    assert sorted(name for text in texts for name in reference.MARKED.findall(text)) == sorted(
        reference.PARTS
    )


def test_a_setting_needs_a_description(monkeypatch):
    monkeypatch.setitem(Truck.model_fields, "wheels", Field(default=6))
    with pytest.raises(UndescribedError, match="wheels"):
        reference.settings()


def test_an_option_needs_a_description(monkeypatch):
    def fly(height: int = 0):
        """Fly."""

    app = typer.Typer(add_completion=False)
    for name in ("fly", "soar"):
        app.command(name, short_help="Fly.")(fly)
    monkeypatch.setitem(reference.commands.__globals__, "app", app)
    with pytest.raises(UndescribedError, match="fly --height"):
        reference.commands()


def test_a_public_name_needs_a_description(monkeypatch):
    monkeypatch.setattr(epiroute.read_plan, "__doc__", None)
    with pytest.raises(UndescribedError, match="read_plan"):
        reference.public_names()


def test_the_defaults_that_a_truck_states_in_words_are_those_in_use():
    for name in ("width_m", "length_m", "axle_t"):
        assert f"Default: `{getattr(USUAL_SIZE['truck'], name):g}`" in Truck.model_fields[name].description


def pattern_of(node):
    """Return a literal, or an f-string with * for each value."""
    parts = node.values if isinstance(node, ast.JoinedStr) else [node]
    return "".join(str(part.value) if isinstance(part, ast.Constant) else "*" for part in parts)


def test_the_warning_codes_are_those_that_the_source_gives():
    given = set()
    literals = set()
    for path in Path(epiroute.__file__).parent.rglob("*.py"):
        source = path.read_text("utf-8")
        if path.name == "warning_codes.py":
            continue
        given.update(re.findall(r"(?:Warning|Note) \(([a-z-]+)\)", source))
        given.update(re.findall(r'(?:unserved_warning": |Slip\()"([a-z-]+)"', source))
        literals.update(re.findall(r'"([a-z-]+)"', source))
        if not re.search("Notice|warn", source):
            continue
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Call) and node.args:
                function = getattr(node.func, "id", None) or getattr(node.func, "attr", "")
                if re.fullmatch(r"Notice|_?(warn|note)(_\w+)?", function):
                    given.add(pattern_of(node.args[0]))
    given = {code for code in given if CODE.fullmatch(code)} - {"*"}
    listed = [re.sub("[A-Z]+", "*", code) for codes in WARNING_CODES.values() for code in codes]
    assert len(listed) == len(set(listed))
    assert {code for code in given if not any(fnmatchcase(each, code) for each in listed)} == set()
    assert {
        code for code in set(listed) - literals if not any(fnmatchcase(code, each) for each in given)
    } == set()


def test_each_rule_and_each_reason_to_leave_a_farm_out_is_explained():
    assert set(get_args(RuleCode)) <= first_cells(page("verify-rules.md"))
    assert {*get_args(Rule), *get_args(Failure)} - first_cells(page("rules.md")) == set()
