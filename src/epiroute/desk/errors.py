"""Why the desk declines a request that is well formed. Bad values raise `InputError`, as everywhere."""

from typing import Literal

from epiroute.text.worded import sentences, worded

RefusalCode = Literal[
    "no-token",
    "token-expired",
    "read-only",
    "wrong-role",
    "cross-site",
    "foreign-host",
    "not-found",
    "changed-meanwhile",
    "lifts-zone",
    "outdated",
    "last-operator",
    "exists",
    "too-large",
    "too-many-tries",
]


class RefusedError(Exception):
    """`code` is fixed and meant for programs; each of `problems` is for the operator."""

    def __init__(self, code: RefusalCode, *problems: str) -> None:
        super().__init__(*problems)
        self.code: RefusalCode = code
        self.problems = problems


def look_again(news: str) -> str:
    """Return the problem for a change that someone else's has overtaken."""
    return sentences(worded("Look at it again, then decide."), news, worded("Nothing was changed."))


class TooManyTriesError(RefusedError):
    def __init__(self, wait_s: int) -> None:
        super().__init__(
            "too-many-tries",
            worded(
                "Ask an operator for a new link. This one is not valid, and too many such links have "
                "been tried from your network. A valid link works at once."
            ),
        )
        self.wait_s = wait_s
