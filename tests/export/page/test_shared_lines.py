"""The legs' lines, packed by Python and unpacked by the page's own code."""

import random
import re

import numpy as np
import polyline
import pytest

from epiroute.export.page import shared_lines as packer
from epiroute.export.page.render import STATIC

UNPACK = """([points, runs, grain]) => sharedLines(points, runs, grain)
  .map((line) => line().map((value, index) => (index % 2 ? latAt(value) : lonAt(value))))"""


def wandering_lines():
    """They cross, turn back, stand still and share stretches in both directions. Some have no point."""
    chance = random.Random(1)
    lines = []
    for _ in range(200):
        place = np.array([chance.randrange(9), chance.randrange(9)])
        steps = chance.choices([(0, 1), (1, 0), (0, -1), (-1, 0), (0, 0)], k=chance.randrange(25))
        lines.append([tuple((-179.5, -0.003) + 0.001237 * (place := place + step)) for step in steps])
    return [*lines, [(179.9, 80.0), (-179.9, -80.0)], *(line[::-1] for line in lines)]


@pytest.mark.parametrize("is_country", [False, True])
def test_every_line_comes_back_point_for_point(tab, monkeypatch, is_country):
    if is_country:
        monkeypatch.setattr(packer, "_MAX_EXACT_POINTS", 0)
    lines = wandering_lines()
    packed = packer.shared_lines([polyline.encode(line, 6, geojson=True) if line else "" for line in lines])
    sources = "".join((STATIC / name).read_text("utf-8") for name in ("geometry.js", "shared-lines.js"))
    tab.page.add_script_tag(content=re.sub(r"(?m)^import .*|^export ", "", sources))
    unpacked = tab.page.evaluate(UNPACK, [packed.points.decode(), packed.runs.decode(), packed.grain])
    for line, found in zip(lines, unpacked, strict=True):
        assert found == pytest.approx(np.ravel(line).tolist(), abs=1.6e-5 if is_country else 0.6e-5)


def test_a_road_that_is_driven_again_or_back_is_stored_once():
    line = [(5 + step / 1000, 51 + step**2 / 1e6) for step in range(300)]
    there, back = (polyline.encode(each, 6, geojson=True) for each in (line, line[::-1]))
    packed = packer.shared_lines([there, back, there])
    assert packed.points == packer.shared_lines([there]).points
    assert len(packed.runs) < 30
