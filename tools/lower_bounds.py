"""Prints pip constraints that hold each dependency at its lower bound. Fails if one has no bound."""

import re
import sys
import tomllib
from itertools import chain
from pathlib import Path

_BOUNDED = re.compile(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)")


def lower_bounds() -> dict[str, str]:
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
    bounds = {}
    for requirement in chain(project["dependencies"], *project["optional-dependencies"].values()):
        if bounded := _BOUNDED.match(requirement):
            bounds[bounded[1]] = bounded[2]
        elif not requirement.startswith(f"{project['name']}["):
            sys.exit(f'Give "{requirement}" a lower bound in pyproject.toml, as in "name>=1.2.0".')
    return bounds


if __name__ == "__main__":
    for name, version in lower_bounds().items():
        print(f"{name}=={version}")
