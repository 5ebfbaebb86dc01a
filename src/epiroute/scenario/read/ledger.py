"""Keeps as data what the readers put into their messages: the settings advised, and the rows meant.

A message is plain text. Whoever makes a piece of it notes that piece here, with its meaning. A caller that
keeps a ledger can then offer each remedy as a control. With no ledger open, nothing is noted.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from epiroute.scenario.tables.table import RawTable

if TYPE_CHECKING:
    from epiroute.scenario.read.mapped_table import MappedTable

# What advice has in the place of a value that only the user knows, by setting.
BLANKS = {
    "columns": ("HEADER",),
    "values": ("MEANING",),
    "fixed": ("ID", "NAME"),
    "layer": ("NAME",),
    "crs": ("EPSG:CODE",),
}


@dataclass(frozen=True)
class Advice:
    """To give `key` this `value` in a source's section. None is to remove it."""

    title: str
    phrase: str
    key: tuple[str, ...]
    value: Any


@dataclass(frozen=True)
class Rows:
    """The rows that a message is about, each as its `origin`. `slip` is a mistake in their positions."""

    origins: Sequence[str]
    field: str = ""
    slip: str = ""


@dataclass
class SourceNotes:
    """How far the reading of one source got. `given` is the very value that the scenario has for it."""

    given: Any
    layers: Sequence[str] = ()
    raw: RawTable | None = None
    table: "MappedTable | None" = None
    rows: Any = None
    problems: Sequence[str] = ()


@dataclass
class Ledger:
    advice: dict[tuple[str, str], Advice] = field(default_factory=dict)  # By title and phrase.
    rows: dict[str, Rows] = field(default_factory=dict)  # By the start of the message.
    sources: list[SourceNotes] = field(default_factory=list)


_open: ContextVar[Ledger | None] = ContextVar("ledger", default=None)


@contextmanager
def keeping(ledger: Ledger) -> Iterator[Ledger]:
    token = _open.set(ledger)
    try:
        yield ledger
    finally:
        _open.reset(token)


def is_kept() -> bool:
    return _open.get() is not None


def note_advice(advice: Advice) -> None:
    if ledger := _open.get():
        ledger.advice[advice.title, advice.phrase] = advice


def about(start: str, origins: Iterable[str], field: str = "", slip: str = "") -> str:
    """Note which rows are meant by a message that starts so, and return that start."""
    if ledger := _open.get():
        ledger.rows[start] = Rows(list(origins), field, slip)
    return start


def start_source(given: str | Mapping[str, Any] | None) -> SourceNotes:
    notes = SourceNotes(given)
    if ledger := _open.get():
        ledger.sources.append(notes)
    return notes


def this_source() -> SourceNotes:
    """Return the notes on the source that is being read."""
    ledger = _open.get()
    return ledger.sources[-1] if ledger and ledger.sources else SourceNotes(None)
