"""Finds the farm or site that a cell of another table names."""

from collections.abc import Callable, Sequence
from functools import cached_property

from epiroute.errors import suggestion
from epiroute.scenario.cells.text import value_key

_MAX_SEARCHED = 5000


class Lookup:
    """An id matches as written, or but for letter case and lost zeros where only one id fits."""

    def __init__(self, ids: Sequence[str], names: Sequence[str] = ()) -> None:
        self._ids = ids
        self._names = names
        self._exact = {id: index for index, id in enumerate(ids)}

    def find(self, text: str) -> int | None:
        if text in self._exact:
            return self._exact[text]
        return self._by_key.get(value_key(text), self._by_name.get(text.casefold()))

    def hint(self, text: str) -> str:
        return suggestion(text, [*self._names, *self._ids]) if len(self._ids) <= _MAX_SEARCHED else ""

    @cached_property
    def _by_key(self) -> dict[str, int | None]:
        return _unique(self._ids, value_key)

    @cached_property
    def _by_name(self) -> dict[str, int | None]:
        return _unique(self._names, str.casefold)


def _unique(texts: Sequence[str], key: Callable[[str], str]) -> dict[str, int | None]:
    indexes: dict[str, int | None] = {}
    for index, each in enumerate(map(key, texts)):
        indexes[each] = None if each in indexes else index
    return indexes
