"""What the experiments share: variants of one scenario, checked plans, and tables."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from PIL import Image

import epiroute
from epiroute.plan import Leg, Plan
from epiroute.scenario import Farm, Inputs, Scenario, assemble, validate_settings


class UnsuitedError(Exception):
    """The scenario lacks something that an experiment needs."""


@dataclass(frozen=True)
class Study:
    inputs: Inputs
    folder: Path

    def scenario(self, each_farm: Callable[[Farm], Farm] | None = None, **sections: Any) -> Scenario:
        """Return the scenario with one round of vets' visits, and some keys of its settings changed."""
        given = self.inputs.settings.model_dump(exclude_unset=True)
        given["costs"] = given.get("costs", {}) | {"infected_pass": 0}  # The paper has no such penalty.
        for section, keys in {"vets": {"rounds": 1}, **sections}.items():
            given[section] = given.get(section, {}) | keys
        inputs = replace(self.inputs, settings=validate_settings(given))
        if each_farm:
            inputs = replace(inputs, farms=tuple(map(each_farm, assemble(inputs).farms)))
        return assemble(inputs)

    def save(self, figure: Figure, number: int) -> str:
        """Write the figure, and return the Markdown that shows it."""
        self.folder.mkdir(parents=True, exist_ok=True)
        figure.savefig(path := self.folder / f"paper-{number}.png", dpi=100)
        with Image.open(path) as picture:  # A palette makes it much smaller.
            small = picture.convert("RGB").quantize(method=Image.Quantize.FASTOCTREE)
        small.save(path, optimize=True)
        return f"![Figure {number}](paper-{number}.png)"


def checked_plan(scenario: Scenario, kind: str, **search: Any) -> Plan:
    """Return a plan that has trips, and that the independent checker passes."""
    plan = epiroute.make_plan(scenario, only=[kind], **search)
    if breaches := epiroute.verify_plan(scenario, plan).breaches:
        raise RuntimeError(f"The planner broke a rule: {breaches[0]}")
    if not any(plan.trips()):
        raise UnsuitedError(f"it has no {kind} trip")
    return plan


def legs_of(plan: Plan) -> list[Leg]:
    return [leg for _, trip in plan.trips() for leg in trip.legs]


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return a Markdown table."""
    lines = [f"| {' | '.join(map(str, row))} |" for row in (header, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(header), *lines[1:]])
