"""QGIS layer styles (QML) that draw the shared symbols."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

from epiroute.export import symbols
from epiroute.export.names import printable
from epiroute.export.symbols import Symbol
from epiroute.scenario.model.job import Job, MarkerShape
from epiroute.scenario.model.scenario import Scenario

_FARM_MM = 2.8
_ZONE_ALPHA = 170  # Of 255, so that the user's own base map shows through.
_CLOSE_UP = 50_000
_BLACK = "0,0,0,255"
# QGIS draws these shapes smaller than others of the same size.
_ENLARGED: dict[MarkerShape, float] = {"cross": 1.4, "saltire": 1.4, "star": 1.4, "triangle": 1.25}
_MARKER_NAMES: dict[MarkerShape, str] = {
    "cross": "cross_fill",
    "saltire": "cross_fill",
    "triangle": "equilateral_triangle",
    "star": "star",
    "dot": "circle",
    "diamond": "diamond",
    "square": "square",
    "hexagon": "hexagon",
    "bar": "half_square",
}
_LAYER_CLASSES = {"marker": "SimpleMarker", "line": "SimpleLine", "fill": "SimpleFill"}


class _Rule(NamedTuple):
    """Features that meet the QGIS expression `where` are drawn so; later rules are drawn on top."""

    label: str
    where: str
    kind: str
    options: Mapping[str, object]
    casing: Mapping[str, object] | None = None
    from_scale: int = 0


def layer_style(scenario: Scenario, layer: str) -> str:
    """Return the QML of one of the plan's layers."""
    style = Element("qgis", version="3.22.0", styleCategories="Symbology|Labeling")
    style.append(_renderer(_rules(scenario, layer)))
    if layer in _LABELS:
        style.set("labelsEnabled", "1")
        style.append(_labels(*_LABELS[layer]))
    return "<!DOCTYPE qgis>\n" + tostring(style, encoding="unicode")


# What is written beside each feature, and from which scale on.
_LABELS = {"sites": ("id", 300_000), "farms": ("id", _CLOSE_UP)}


def _rules(scenario: Scenario, layer: str) -> list[_Rule]:
    marks = symbols.symbols_of(scenario)
    match layer:
        case "zones":
            return [_zone(zone, fill) for zone, fill in symbols.ZONE_FILLS.items()]
        case "legs":
            colours = symbols.job_colours(scenario)
            return [rule for job in scenario.jobs.values() for rule in _leg_rules(job, colours[job.name])]
        case "corridors":
            return [_Rule("Designated route", "", "line", _band(symbols.DESIGNATED_ROAD, 3))]
        case "closures":  # Its round ends show even a stretch of one metre.
            return [_Rule("Closed road", "", "line", _band(symbols.CLOSED_ROAD, 1.6), _band("#000000", 2.2))]
        case "farms":
            return _markers(marks, "symbol", symbols.FARM_SYMBOLS)
        case "cases":
            return _markers(marks, "status", ("former", "infected"))
        case "sites":
            kinds = dict.fromkeys([*scenario.site_kinds, *(site.kind for site in scenario.sites)])
            return [_marker(marks[symbols.site_symbol(kind)], _equals("kind", kind)) for kind in kinds]
        case "stops":  # A ring round the farm's own symbol.
            ring = {"name": "circle", "color": "0,0,0,0", "outline_color": _BLACK, "size": 2 * _FARM_MM}
            return [_Rule("Call", "", "marker", ring, from_scale=_CLOSE_UP)]
        case "to_tell":  # A ring round the site's own symbol.
            ring = {"name": "circle", "color": "0,0,0,0", "outline_width": 0.6, "size": 3 * _FARM_MM}
            urgent = ring | {"outline_color": _rgba(marks["infected"].fill)}
            return [
                _Rule("Driver to tell", _equals("urgent", "no"), "marker", ring | {"outline_color": _BLACK}),
                _Rule("Driver to tell at once", _equals("urgent", "yes"), "marker", urgent),
            ]
    key = {"disinfections": "disinfection", "unattended_crossings": "unattended-crossing"}
    return [_marker(marks[key[layer]], "")]


def _zone(zone: str, fill: str) -> _Rule:
    options = {
        "color": _rgba(fill, _ZONE_ALPHA),
        "outline_color": _rgba(symbols.ZONE_EDGE),
    }
    return _Rule(f"{zone.capitalize()} zone", f"\"zone\" = '{zone}'", "fill", options)


def _band(colour: str, width_mm: float) -> dict[str, object]:
    return {"line_color": _rgba(colour), "line_width": width_mm, "joinstyle": "round", "capstyle": "round"}


def _leg_rules(job: Job, job_colour: str) -> list[_Rule]:
    def line(label: str, where: str, colour: str, width_mm: float, dashes: str = "solid") -> _Rule:
        options = {"line_color": _rgba(colour), "line_width": width_mm, "line_style": dashes}
        return _Rule(label, where, "line", options | {"joinstyle": "round", "capstyle": "flat"})

    title = job.labels.title
    of_job = _equals("kind", job.name)
    if job.is_cargo_round:
        return [line(title, of_job, job_colour, 0.5, "dot" if job.shape == "collection" else "dash")]
    if job.shape == "haul":  # The casing tells it from a day of the same colour.
        casing = {"line_color": _BLACK, "line_width": 1.4, "joinstyle": "round"}
        return [line(title, of_job, job_colour, 0.9)._replace(casing=casing)]
    if not job.inspects:
        return [line(title, of_job, job_colour, 0.6)]
    last = symbols.DAYS_TOLD_APART
    return [
        line(f"{title}, day {last + 1} on", f'{of_job} and "day" > {last}', symbols.LATER_DAYS, 0.3),
        *(
            line(
                f"{title}, day {day}",
                # A trip under way may have left before the plan's first day.
                f'{of_job} and "day" {"<=" if day == 1 else "="} {day}',
                symbols.day_colour(day),
                0.3 + 0.12 * day,
            )
            for day in range(last, 0, -1)
        ),
    ]


def _equals(field: str, text: str) -> str:
    """Return the test as a QGIS expression."""
    escaped = text.replace("\\", "\\\\").replace("'", "''")
    return f"\"{field}\" = '{escaped}'"


def _markers(marks: Mapping[str, Symbol], field: str, keys: Iterable[str]) -> list[_Rule]:
    return [_marker(marks[key], _equals(field, key)) for key in keys]


def _marker(symbol: Symbol, where: str) -> _Rule:
    options = {
        "name": _MARKER_NAMES[symbol.shape],
        "angle": 45 if symbol.shape == "saltire" else 0,
        "color": _rgba(symbol.fill),
        "outline_color": _rgba(symbol.edge),
        "outline_width": 0.2,
        "size": round(_FARM_MM * symbol.size * _ENLARGED.get(symbol.shape, 1), 2),
    }
    return _Rule(symbol.label, where, "marker", options)


def _renderer(rules: list[_Rule]) -> Element:
    renderer = Element("renderer-v2", type="RuleRenderer", symbollevels="0")
    listed = SubElement(renderer, "rules", key="all")
    drawn = SubElement(renderer, "symbols")
    for level, rule in enumerate(rules):
        name = str(level)
        # The legend lists them from the top down.
        entry = Element("rule", key=name, symbol=name, label=printable(rule.label), filter=rule.where)
        entry.set("scalemaxdenom", str(rule.from_scale))
        listed.insert(0, entry)
        symbol = SubElement(drawn, "symbol", name=name, type=rule.kind, alpha="1")
        for depth, chosen in enumerate(filter(None, (rule.casing, rule.options))):
            layer = {"class": _LAYER_CLASSES[rule.kind], "pass": str(2 * level + depth), "enabled": "1"}
            options = SubElement(SubElement(symbol, "layer", layer), "Option", type="Map")
            for option, value in chosen.items():
                SubElement(options, "Option", type="QString", name=option, value=str(value))
    return renderer


def _labels(field: str, from_scale: int) -> Element:
    labeling = Element("labeling", type="simple")
    settings = SubElement(labeling, "settings")
    text = SubElement(
        settings,
        "text-style",
        fieldName=field,
        fontSize="8",
        fontWeight="75",
        textColor=_BLACK,
        allowHtml="0",
    )
    SubElement(text, "text-buffer", bufferDraw="1", bufferSize="0.7", bufferColor="255,255,255,255")
    SubElement(settings, "placement", placement="0", dist="2.5", distUnits="MM")
    SubElement(
        settings, "rendering", drawLabels="1", scaleVisibility="1", scaleMin="0", scaleMax=str(from_scale)
    )
    return labeling


def _rgba(colour: str, alpha: int = 255) -> str:
    return ",".join(map(str, (*bytes.fromhex(colour[1:]), alpha)))
