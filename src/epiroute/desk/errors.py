"""Why the desk declines a request that is well formed. Bad values raise `InputError`, as everywhere."""

from typing import Literal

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
    "too-large",
]


class RefusedError(Exception):
    """`code` is fixed and meant for programs; each of `problems` is for the operator."""

    def __init__(self, code: RefusalCode, *problems: str) -> None:
        super().__init__(*problems)
        self.code: RefusalCode = code
        self.problems = problems
