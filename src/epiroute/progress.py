"""How long work tells its caller where it stands."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Called with a phase in plain words, the steps done and the steps in all (0 where unknown).

It may raise to cancel the work.
"""


def silent(phase: str, done: int, total: int) -> None:
    """Report nothing."""
