"""A trip's directions, with every border and disinfection in its place among the turns."""

from collections.abc import Iterator, Sequence

from epiroute.export.directions import Step
from epiroute.export.directions.words import distance
from epiroute.export.halts import Halt, station_title
from epiroute.export.sheets.flow import COLUMN_WIDTH, Block
from epiroute.export.sheets.marks import draw_mark, draw_turn
from epiroute.export.sheets.pen import BLACK, WHITE, Pen, Type
from epiroute.export.sheets.trip_map import ZONE_GREYS
from epiroute.plan import Event, Leg
from epiroute.scenario.model import Scenario

_KM_RIGHT, _ICON_X, _TEXT_X = 22, 33, 44
_LENGTH_WIDTH = 35
_PLAIN, _STRONG, _FIGURES = Type(8), Type(8, bold=True), Type(7.5)
_SAME_PLACE_KM = 0.0015


def leg_blocks(
    scenario: Scenario, leg: Leg, destination: str, steps: Sequence[Step], halts: Sequence[Halt]
) -> list[Block]:
    """`halts` are those on this leg."""
    *turns, arrival = steps
    halt_at = {id(halt.event): halt for halt in halts}
    rows = [(step.km, 1, _step_row(step)) for step in turns]
    # A disinfection at the very end happens after the arrival; any other event before it.
    rows.append((leg.km - _SAME_PLACE_KM, 1, _arrival_row(arrival._replace(km=leg.km), halts)))
    rows += [
        (event.km, 0, row)
        for event in leg.events
        for row in _event_rows(scenario, event, halt_at.get(id(event)))
    ]
    return [_leg_heading(leg, destination), *(row for *_, row in sorted(rows, key=lambda row: row[:2]))]


def _leg_heading(leg: Leg, destination: str) -> Block:
    style = Type(9, bold=True)
    figures = f"{leg.km:,.1f} km, {duration(leg.drive_hours)}"
    lines = style.wrap(f"To {destination}", COLUMN_WIDTH - _FIGURES.width(figures) - 8, most_lines=3)
    height = len(lines) * style.leading + 10

    def draw(pen: Pen) -> None:
        pen.paragraph(0, -7, lines, style)
        pen.text(COLUMN_WIDTH, -15.4, figures, _FIGURES, "right")
        pen.lines([[(0, 0.8 - height), (COLUMN_WIDTH, 0.8 - height)]], 1.2)

    return Block(height, draw, heading=True)


def duration(hours: float) -> str:
    whole, minutes = divmod(round(60 * hours), 60)
    return f"{whole} h {minutes:02} min" if whole else f"{minutes} min"


def _step_row(step: Step) -> Block:
    row = _row(step.km, step.text, _PLAIN, length=distance(step.length_km))

    def draw(pen: Pen) -> None:
        row.draw(pen)
        if step.turn_deg is not None:
            draw_turn(pen, _ICON_X, -7.5, step.turn_deg, roundabout=step.roundabout)

    return row._replace(draw=draw)


def _arrival_row(step: Step, halts: Sequence[Halt]) -> Block:
    ends_at = next((halt for halt in halts if halt.event is None), None)
    return _row(step.km, step.text, _STRONG, halt=ends_at)


def _event_rows(scenario: Scenario, event: Event, halt: Halt | None) -> Iterator[Block]:
    if halt and halt.role == "disinfection":
        yield _row(event.km, f"STOP. {halt.title}", _STRONG, BLACK, halt=halt)
    elif halt:
        text = "STOP. No station at this quarantine border: cross only as agreed with the crisis centre"
        yield _row(event.km, text, _STRONG, BLACK, halt=halt)
    else:
        action, zone = event.kind.split("-")
        if action == "leave":
            yield _row(event.km, f"Leave the {zone} zone", _STRONG)
        else:
            at = f" at {station_title(scenario, event.station)}" if event.station else ""
            fill = ZONE_GREYS["quarantine" if zone == "quarantine" else "surveillance"]
            yield _row(event.km, f"ENTER THE {zone.upper()} ZONE{at}", _STRONG, fill)


def _row(
    km: float, text: str, style: Type, fill: float = WHITE, *, length: str = "", halt: Halt | None = None
) -> Block:
    ink = WHITE if fill == BLACK else BLACK
    lines = style.wrap(text, COLUMN_WIDTH - _TEXT_X - (_LENGTH_WIDTH if length else 2), most_lines=8)
    height = len(lines) * style.leading + 5

    def draw(pen: Pen) -> None:
        if fill != WHITE:
            pen.box(0, -height, COLUMN_WIDTH, height, fill=fill)
        pen.lines([[(0, -height), (COLUMN_WIDTH, -height)]], 0.3, 0.6)
        pen.text(_KM_RIGHT, -10, f"{km:.1f}", _FIGURES._replace(grey=ink), "right")
        pen.paragraph(_TEXT_X, -2.6, lines, style._replace(grey=ink))
        if length:
            pen.text(COLUMN_WIDTH, -10, length, _FIGURES, "right")
        if halt:
            draw_mark(pen, _ICON_X, -7.4, halt.role, halt.mark, radius=5.8)

    return Block(height, draw)
