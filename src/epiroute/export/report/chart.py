"""A chart as boxes and labels, which the page and the PDF both draw. y runs downwards from the top."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from epiroute.export.pdf.style import Type
from epiroute.export.report.document import Chart
from epiroute.export.sheets.flow import COLUMN_WIDTH
from epiroute.export.sheets.pen import Align
from epiroute.text.numbers import number

CHART_WIDTH = COLUMN_WIDTH
LABEL = Type(7)
_LEFT = 26
_TOP = 6
_BASE = 84
_LEGEND_Y = 108
_MAX_GRID_LINES = 4
_DAY_LABEL_PT = 40


class Box(NamedTuple):
    x: float
    top: float
    width: float
    height: float
    colour: str


class Label(NamedTuple):
    x: float
    baseline: float
    text: str
    align: Align = "left"


def chart_shapes(chart: Chart) -> Iterator[Box | Label]:
    by_day = list(zip(*(series.counts for series in chart.series), strict=True))
    highest = max(_MAX_GRID_LINES, *map(sum, by_day))
    step = _round_step(highest)
    top_count = step * math.ceil(highest / step)
    pt_per_count = (_BASE - _TOP) / top_count
    slot = (CHART_WIDTH - _LEFT) / len(chart.days)
    # A band for today would pass for a bar.
    for top in range(_TOP, _BASE, 4):
        yield Box(_LEFT + (chart.today + 0.5) * slot - 0.25, top, 0.5, 2, "#17212b")
    for count in range(0, top_count + 1, step):
        y = _BASE - count * pt_per_count
        yield Box(_LEFT, y, CHART_WIDTH - _LEFT, 0.5, "#d0d5da" if count else "#17212b")
        yield Label(_LEFT - 3, y + 2.5, number(count), "right")
    days_apart = math.ceil(_DAY_LABEL_PT / slot)
    for index, counts in enumerate(by_day):
        x = _LEFT + index * slot
        y = float(_BASE)
        for series, count in zip(chart.series, counts, strict=True):
            if count:
                y -= count * pt_per_count
                yield Box(x + 0.1 * slot, y, 0.8 * slot, count * pt_per_count, series.colour)
        if (index - chart.today) % days_apart == 0:
            text = chart.days[index]
            yield Box(x + slot / 2 - 0.25, _BASE, 0.5, 3, "#17212b")
            yield Label(min(x + slot / 2, CHART_WIDTH - LABEL.width(text) / 2), _BASE + 11, text, "centre")
    for series, label in zip(chart.series, _legend(chart), strict=True):
        yield Box(label.x - 9, label.baseline - 6, 7, 7, series.colour)
        yield label


def chart_height(chart: Chart) -> float:
    return max((label.baseline for label in _legend(chart)), default=_LEGEND_Y) + 4


def _legend(chart: Chart) -> Iterator[Label]:
    x = float(_LEFT)
    y = _LEGEND_Y
    for series in chart.series:
        width = 9 + LABEL.width(series.label)
        if x > _LEFT and x + width > CHART_WIDTH:
            x = _LEFT
            y += 10
        yield Label(x + 9, y, series.label)
        x += width + 8


def _round_step(highest: int) -> int:
    power = 10 ** max(0, len(str(highest)) - 2)
    return int(
        next(each * power for each in (1, 2, 5, 10, 20, 50) if each * power * _MAX_GRID_LINES >= highest)
    )
