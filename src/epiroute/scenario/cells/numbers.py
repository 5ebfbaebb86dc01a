"""Numbers with a decimal point or comma, and with or without marks between the thousands."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from epiroute.arrays import Floats
from epiroute.scenario.tables.table import Number

_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_SPACED = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+|(?=[{mark}]\d))(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}


def _plain_signs(text: str) -> str:
    return _SPACED.sub("", text.replace("−", "-").replace("–", "-"))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark that the cells prove, if they prove one and not the other."""
    proved: set[str] = set()
    for cell in cells:
        if ("." in cell or "," in cell) and not isinstance(cell, Number) and not _EITHER_WAY.fullmatch(cell):
            fits = [mark for mark, form in _FORMS.items() if form.fullmatch(_plain_signs(cell))]
            proved.update(fits if len(fits) == 1 else ())
    return proved.pop() if len(proved) == 1 else None


def plain_numbers(cells: Sequence[str], mark: str | None) -> Floats | None:
    """Read a whole column at once, if it has only plain numbers with that `mark`. An empty cell is NaN."""
    joined = "\n".join(cells)
    if re.search(f"[^-+eE0-9\n{mark or ''}]", joined):
        return None
    try:
        numbers = np.array(
            [
                float(cell) if cell else math.nan
                for cell in (joined.replace(",", ".").split("\n") if "," in joined else cells)
            ]
        )
    except ValueError:
        return None
    return None if np.isinf(numbers).any() else numbers


def read_small_number(text: str) -> float:
    """Read a number that never has thousands, so that either mark is a decimal one."""
    return read_number(text, "," if "," in text else ".")


def read_number(text: str, mark: str | None) -> float:
    """Read a number. `mark` is needed only for those such as 1.250, which can be read in two ways."""
    if mark is None and not isinstance(text, Number) and _EITHER_WAY.fullmatch(text):
        raise ValueError(
            f"may be {float(text.replace(',', '.')):g} or {re.sub('[.,]', '', text)}. "
            'If the decimal mark is a point, set decimal = "." for this table; if not, ",".'
        )
    plain = _plain_signs(text)
    for each in "." if isinstance(text, Number) else ",." if mark == "," else ".,":
        if _FORMS[each].fullmatch(plain):
            number = float(plain.replace("," if each == "." else ".", "").replace(",", "."))
            if math.isfinite(number):
                return number
    raise ValueError("is not a number. Write digits only.")
