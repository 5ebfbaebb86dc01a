"""A job is a value, so no code goes by the name of a preset."""

import ast
import re
from pathlib import Path

import epiroute
from epiroute.scenario.model.presets import PRESETS


def test_only_the_presets_compare_a_kind_with_their_names():
    names = set(PRESETS)
    package = Path(epiroute.__file__).parent
    found = []
    for path in package.rglob("*.py"):
        reads_release_1 = path.is_relative_to(package / "scenario" / "read") or "migrations" in path.parts
        if path.name == "presets.py" or reads_release_1:
            continue
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Compare | ast.MatchValue):
                constants = {part.value for part in ast.walk(node) if isinstance(part, ast.Constant)}
                found += [f"{path.name}:{node.lineno}"] * bool(constants & names)
    for path in package.rglob("*.js"):
        found += [path.name] * bool(re.search(f'[=!]==? "({"|".join(names)})"', path.read_text("utf-8")))
    assert found == []
