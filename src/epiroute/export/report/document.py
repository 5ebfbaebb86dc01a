"""What a report is made of, once it has words and before it has a layout. All text is plain."""

from collections.abc import Sequence
from typing import Literal, NamedTuple


class Paragraph(NamedTuple):
    text: str
    tone: Literal["plain", "note", "warning"] = "plain"


class Tile(NamedTuple):
    figure: str
    label: str


class Tiles(NamedTuple):
    tiles: Sequence[Tile]


class Map(NamedTuple):
    """The place of the picture. `description` is for those who cannot see it."""

    description: str


class Column(NamedTuple):
    """The one of width 0 takes the rest."""

    title: str
    width_pt: float
    is_number: bool = False


class Entry(NamedTuple):
    """A cell. `note` stands under the text in small print."""

    text: str
    note: str = ""
    strong: bool = False


class Table(NamedTuple):
    columns: Sequence[Column]
    rows: Sequence[Sequence[Entry]]


class Series(NamedTuple):
    label: str
    colour: str
    counts: Sequence[int]


class Chart(NamedTuple):
    """A bar for each of the `days`, with the series stacked. `today` is the index of the report's date."""

    title: str
    caption: str
    days: Sequence[str]
    today: int
    series: Sequence[Series]


class Charts(NamedTuple):
    """Two, side by side."""

    charts: Sequence[Chart]


Part = Paragraph | Tiles | Map | Table | Charts


class Section(NamedTuple):
    heading: str
    parts: Sequence[Part]


class Document(NamedTuple):
    title: str
    date: str
    sections: Sequence[Section]
    footer: str
