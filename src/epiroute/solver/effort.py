"""How long a search goes on: a count of steps, or a time."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

Watch = Callable[[float], None]
"""Told often which share of a search is done. It may raise to stop the search."""


def unwatched(share: float) -> None:
    """Let the search run."""


@dataclass(frozen=True)
class Effort:
    """A stretch of a search, from one share of the whole to another.

    With `seconds` the shares are of that time since `began`; without, of a count of steps.
    """

    iterations: int
    seconds: float | None
    began: float
    watch: Watch = unwatched
    start: float = 0.0
    end: float = 1.0

    def part(self, start: float, end: float) -> "Effort":
        """Return the stretch between two shares of this one."""
        first = self.start + start * (self.end - self.start)
        last = self.start + end * (self.end - self.start)
        return Effort(self.iterations, self.seconds, self.began, self.watch, first, last)

    def parts(self, count: int) -> list["Effort"]:
        return [self.part(index / count, (index + 1) / count) for index in range(count)]

    def seconds_left(self) -> float:
        if self.seconds is None:
            return float("inf")
        return max(0.0, self.began + self.end * self.seconds - time.perf_counter())

    def check(self) -> None:
        """Give the watcher a chance to stop the search."""
        self.watch(self.start)

    def batches(self, steps_per_iteration: int, batch: int) -> Iterator[tuple[int, float]]:
        """Yield the steps to take next, at most `batch`, and the share of this stretch that is done."""
        batches = self._counted(steps_per_iteration, batch) if self.seconds is None else self._timed(batch)
        for steps, done in batches:
            self.watch(self.start + done * (self.end - self.start))
            yield steps, done

    def _counted(self, steps_per_iteration: int, batch: int) -> Iterator[tuple[int, float]]:
        total = round(self.iterations * steps_per_iteration * (self.end - self.start))
        for taken in range(0, total, batch):
            yield min(batch, total - taken), taken / total

    def _timed(self, batch: int) -> Iterator[tuple[int, float]]:
        total = self.seconds_left()
        while left := self.seconds_left():
            yield batch, 1 - left / total
