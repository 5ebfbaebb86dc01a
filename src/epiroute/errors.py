"""How bad input and things worth a warning are told to the user."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import SequenceMatcher, get_close_matches
from operator import eq

from epiroute.folding import folded

MAX_PROBLEMS_SHOWN = 50
_MAX_TIES = 50


class InputError(Exception):
    """The input cannot be used. `problems` holds every fault found, each with its place and remedy."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems: tuple[str, ...] = problems

    def __str__(self) -> str:
        lines = list(self.problems[:MAX_PROBLEMS_SHOWN])
        if hidden := len(self.problems) - len(lines):
            lines.append(f"… and {hidden:,} more.")
        return "\n".join(lines)


@contextmanager
def gathered_in(problems: list[str]) -> Iterator[None]:
    """Add the problems of an `InputError` to the list, and go on."""
    try:
        yield
    except InputError as error:
        problems += error.problems


@dataclass(frozen=True, slots=True)
class Notice:
    """A warning: `code` is fixed and meant for programs, `message` is for the operator.

    A message names at most ten farms. `farms` holds the ids of all that it is about.
    """

    code: str
    message: str
    farms: tuple[str, ...] = ()


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return ' Did you mean "x"?' for the nearest known word, or nothing if none is near."""
    nearest = nearest_word(word, known)
    return "" if nearest is None else f' Did you mean "{nearest}"?'


def nearest_word(word: str, known: Iterable[str]) -> str | None:
    by_folded = {folded(name): name for name in known}
    typed = folded(word)

    def likeness(name: str) -> tuple[float, int]:
        """Short ids often tie. One slip leaves the other signs where they were."""
        return SequenceMatcher(None, name, typed).ratio(), sum(map(eq, name, typed))

    nearest = max(get_close_matches(typed, by_folded, n=_MAX_TIES), key=likeness, default=None)
    return None if nearest is None else by_folded[nearest]


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Return "1 farm" or "2 farms"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Sequence[str], most: int = 10) -> str:
    """Return "a, b, c", cut short with "and 4 more"."""
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
