"""A boxed warning on a sheet or a cover."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from epiroute.export.pdf.style import BLACK, WHITE, Type
from epiroute.export.sheets.flow import WIDTH, Block
from epiroute.export.sheets.pen import Pen
from epiroute.plan import LeftOut
from epiroute.text import N_, _
from epiroute.text.measures import listing

_FORBIDDEN = {
    "infected": N_("Infected: {farms}."),
    "suspected": N_("Suspected: {farms}."),
    "same-yard": N_("Same yard: {farms}."),
    "movement-ban": N_("Movement ban: {farms}."),
}


class Caution(NamedTuple):
    """A `grave` one is printed white on black, and listed on the pack's first page."""

    title: str
    text: str
    grave: bool = True


def caution_block(caution: Caution) -> Block:
    title = Type(9.5, bold=True, grey=WHITE if caution.grave else BLACK)
    body = Type(8.5, bold=caution.grave)
    side = 118
    title = title.for_words(caution.title.upper(), side - 10)
    titles = title.wrap(caution.title.upper(), side - 10)
    lines = body.wrap(caution.text, WIDTH - side - 12)
    height = max(len(titles) * title.leading, len(lines) * body.leading) + 9

    def draw(pen: Pen) -> None:
        pen.box(0, -height, side, height, fill=BLACK if caution.grave else 0.85)
        pen.box(0, -height, WIDTH, height, edge_pt=2.2 if caution.grave else 0.8)
        pen.paragraph(6, (len(titles) * title.leading - height) / 2, titles, title)
        pen.paragraph(side + 7, (len(lines) * body.leading - height) / 2, lines, body)

    return Block(height + 5, draw)


def forbidden_calls(left_out: Iterable[LeftOut]) -> Iterator[Caution]:
    by_reason: dict[str, list[str]] = {}
    for entry in left_out:
        if entry.reason in _FORBIDDEN:
            by_reason.setdefault(entry.reason, []).append(entry.farm)
    if by_reason:
        text = " ".join(_(_FORBIDDEN[reason], farms=listing(farms)) for reason, farms in by_reason.items())
        # Translators: The title of a list of farms.
        yield Caution(_("Do not call at"), text)
