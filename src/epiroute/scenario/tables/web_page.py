"""A table in HTML, which is what many web registers send under the name .xls."""

from html.parser import HTMLParser

from epiroute.scenario.tables.grid import table_from_grid
from epiroute.scenario.tables.table import HeaderScore, RawTable

_MAX_SPANNED = 100


class _Cells(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.grid: list[list[str]] = [[]]
        self.place: int | None = None
        self.spans_rows = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr" and self.grid[-1]:
            self.grid.append([])
            self.place = None
        elif tag in ("td", "th"):
            spans = {key: int(value[:9]) for key, value in attrs if value and value.isdecimal()}
            self.spans_rows |= spans.get("rowspan", 1) > 1
            self.place = len(self.grid[-1])
            self.grid[-1] += [""] * min(spans.get("colspan") or 1, _MAX_SPANNED)
        elif tag == "br":
            self.handle_data("\n")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self.place = None

    def handle_data(self, data: str) -> None:
        if self.place is not None:
            self.grid[-1][self.place] += data


def read_web_page(name: str, text: str, score: HeaderScore) -> RawTable:
    cells = _Cells()
    cells.feed(text)
    table = table_from_grid(name, cells.grid, score)
    table.notes.insert(0, "A table in HTML.")
    if cells.spans_rows:
        table.problems.append(f"{name}: Open it and save it as .xlsx. It is a web page with merged rows.")
    return table
