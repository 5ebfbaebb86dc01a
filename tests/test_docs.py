"""The manual's examples run, its links lead somewhere, and its schemas are those of the code.

A page runs in a fresh folder that holds the demo. Python blocks and the `$ ` lines of console blocks are run;
a block whose first line is `# file: NAME` is written to that file.
"""

import json
import re
import shlex
import shutil
import sys
import tomllib
from pathlib import Path

import jsonschema
import pytest

from epiroute.cli import main
from tools import write_schemas

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
INDEX = ROOT / "docs" / "index.md"
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def run_command(words):
    assert words[0] == "epiroute"
    with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit) as ended:
        patch.setattr(sys, "argv", words)
        main()
    assert ended.value.code == 0, shlex.join(words)


def examples(page):
    blocks = BLOCK.findall(page.read_text("utf-8"))
    return [
        (kind, text) for kind, text in blocks if kind in ("python", "console") or text.startswith("# file: ")
    ]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("docs") / "demo"
    run_command(["epiroute", "demo", str(folder)])
    return folder


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_examples_run(page, demo, tmp_path, monkeypatch):
    shutil.copytree(demo, tmp_path / "demo")
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, text in examples(page):
        if text.startswith("# file: "):
            first, content = text.split("\n", 1)
            path = Path(first.removeprefix("# file: "))
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(content, "utf-8")
        elif kind == "python":
            exec(text, names)
        else:
            for line in re.findall(r"^\$ (.*)$", text, re.MULTILINE):
                run_command(shlex.split(line))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    for target, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)$", path.read_text("utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


def test_the_first_page_lists_every_other():
    listed = re.findall(r"^\| \[.*?\]\((.*?)\)", INDEX.read_text("utf-8"), re.MULTILINE)
    assert sorted(INDEX.parent / path for path in listed) == [page for page in PAGES[1:] if page != INDEX]


def test_the_schemas_are_current_and_fit_real_files(demo):
    stored = {path.name: json.loads(path.read_bytes()) for path in write_schemas.FOLDER.iterdir()}
    assert stored == write_schemas.schemas(), "Run `make schemas`."
    jsonschema.validate(json.loads((demo / "plan" / "plan.json").read_bytes()), stored["plan.schema.json"])
    scenario = json.loads(json.dumps(tomllib.loads((demo / "scenario.toml").read_text("utf-8")), default=str))
    jsonschema.validate(scenario, stored["scenario.schema.json"])
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(scenario | {"vets": {"visit_hour": 1}}, stored["scenario.schema.json"])
