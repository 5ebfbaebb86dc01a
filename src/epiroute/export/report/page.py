"""The report as HTML. It has no script and no style attribute, so the desk's policy lets it through."""

import base64
import html
from collections.abc import Iterator

from epiroute.export.names import printable
from epiroute.export.page.render import STATIC, policy_hash
from epiroute.export.report.chart import CHART_WIDTH, Box, chart_height, chart_shapes
from epiroute.export.report.document import Chart, Charts, Document, Map, Paragraph, Part, Table, Tiles
from epiroute.export.report.words import document_of
from epiroute.text import current_locale
from epiroute.tracing.report.model import Report

_ANCHORS = {"left": "start", "centre": "middle", "right": "end"}


def report_page(report: Report, map_png: bytes) -> str:
    """Return one file that needs no network."""
    document = document_of(report)
    style = (STATIC / "report.css").read_text(encoding="utf-8")
    return f"""<!doctype html>
<html lang="{current_locale().language}">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src {policy_hash(style)}; \
img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{_text(document.title)}, {_text(document.date)}</title>
<style>{style}</style>
</head>
<body>
<main>{_article(document, map_png)}</main>
</body>
</html>
"""


def report_body(report: Report, map_png: bytes) -> str:
    """Return one element for another page, which must load report.css."""
    return _article(document_of(report), map_png)


def _text(text: str) -> str:
    return html.escape(printable(text))


def _article(document: Document, map_png: bytes) -> str:
    lines = [
        '<article class="report">',
        f"<header><h1>{_text(document.title)}</h1><p>{_text(document.date)}</p></header>",
    ]
    for section in document.sections:
        heading = f"<h2>{_text(section.heading)}</h2>" if section.heading else ""
        lines += [f"<section>{heading}", *(_part(part, map_png) for part in section.parts), "</section>"]
    return "\n".join([*lines, f"<footer>{_text(document.footer)}</footer>", "</article>"])


def _part(part: Part, map_png: bytes) -> str:
    match part:
        case Paragraph(text, tone):
            return f'<p class="report-{tone}">{_text(text)}</p>'
        case Tiles(tiles):
            items = (f"<li><b>{_text(tile.figure)}</b> {_text(tile.label)}</li>" for tile in tiles)
            return f'<ul class="report-tiles">{"".join(items)}</ul>'
        case Map(description):
            data = base64.b64encode(map_png).decode()
            return f'<img alt="{_text(description)}" src="data:image/png;base64,{data}">'
        case Table():
            rows = "".join(_rows(part))
            return f'<div class="report-table" tabindex="0" data-scrolls><table>{rows}</table></div>'
        case Charts(charts):
            return f'<div class="report-charts">{"".join(map(_figure, charts))}</div>'


def _rows(table: Table) -> Iterator[str]:
    kinds = [' class="report-number"' * column.is_number for column in table.columns]
    yield "<thead><tr>"
    for column, kind in zip(table.columns, kinds, strict=True):
        yield f'<th scope="col"{kind}>{_text(column.title)}</th>'
    yield "</tr></thead><tbody>"
    for row in table.rows:
        yield "\n<tr>"
        for entry, kind, column in zip(row, kinds, table.columns, strict=True):
            text = f"<b>{_text(entry.text)}</b>" if entry.strong else _text(entry.text)
            note = f" <small>{_text(entry.note)}</small>" if entry.note else ""
            yield f'<td{kind} data-title="{_text(column.title)}">{text}{note}</td>'
        yield "</tr>"
    yield "</tbody>"


def _figure(chart: Chart) -> str:
    shapes = []
    for each in chart_shapes(chart):
        if isinstance(each, Box):
            shapes.append(
                f'<rect x="{each.x:.2f}" y="{each.top:.2f}" width="{each.width:.2f}" '
                f'height="{each.height:.2f}" fill="{each.colour}"/>'
            )
        else:
            shapes.append(
                f'<text x="{each.x:.2f}" y="{each.baseline:.2f}" text-anchor="{_ANCHORS[each.align]}">'
                f"{_text(each.text)}</text>"
            )
    return (
        f'<figure><h2>{_text(chart.title)}</h2><svg viewBox="0 0 {CHART_WIDTH:.0f} {chart_height(chart)}" '
        f'role="img" aria-label="{_text(chart.title)}">{"".join(shapes)}</svg>'
        f'<figcaption class="report-note">{_text(chart.caption)}</figcaption></figure>'
    )
