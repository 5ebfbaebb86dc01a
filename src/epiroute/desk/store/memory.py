"""Answers from the database, each kept until its table is written."""

from collections.abc import Callable, Collection, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

Answer = TypeVar("Answer")


class Memory:
    """It needs no lock: answers are dropped with their dict, so a late one lands in the old dict."""

    def __init__(self) -> None:
        self._by_table: dict[str, dict[Hashable, Any]] = {}
        self._committing: Collection[str] = ()

    def get(self, table: str, key: Hashable, read: Callable[[], Answer]) -> Answer:
        """None is not kept, so that asking for what is not there cannot fill the memory."""
        if table in self._committing:
            return read()
        answers = self._by_table.setdefault(table, {})
        answer: Answer | None = answers.get(key)
        if answer is not None:
            return answer
        answer = read()
        if answer is not None:
            answers[key] = answer
        return answer

    @contextmanager
    def committing(self, tables: Collection[str]) -> Iterator[None]:
        """For one thread at a time. Nobody gets an old answer once the new rows can be read."""
        self._committing = tables
        try:
            yield
        finally:
            for table in tables:
                self._by_table.pop(table, None)
            self._committing = ()

    def clear(self) -> None:
        self._by_table = {}
