"""Which parts of a line run from right to left, by Unicode's bidirectional algorithm (UAX #9).

The comments name its rules. Those for embeddings and isolates are left out, since `printable` removes their
characters.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import TypeVar

# One letter a class, so that the rules can be regular expressions. All others are neutral: "n".
_LETTERS = {"L": "L", "R": "R", "AL": "A", "EN": "1", "AN": "2", "ES": "+", "ET": "%", "CS": ",", "NSM": "m"}
_LETTERS["BN"] = "m"  # A joiner stays with its letter.
_CLOSING = {"(": ")", "[": "]", "{": "}", "\uff08": "\uff09"}
_Run = TypeVar("_Run")


def levels_of(line: str, *, right_to_left: bool = False) -> list[int]:
    """Return each character's level. An odd one runs from right to left."""
    base = "R" if right_to_left else "L"
    classes = _with_weak_resolved(
        base + "".join(_LETTERS.get(unicodedata.bidirectional(c), "n") for c in line)
    )
    classes = _with_brackets_resolved(f" {line}", classes, base)
    sides = classes.replace("1", "R").replace("2", "R") + base

    def between(neutrals: re.Match[str]) -> str:  # N1, N2
        before = sides[neutrals.start() - 1]
        return (before if before == sides[neutrals.end()] else base) * len(neutrals[0])

    level = {"L": 2 * right_to_left, "R": 1, "1": 2, "2": 2}  # I1, I2
    return [level[each] for each in re.sub("n+", between, classes)[1:]]


def in_visual_order(runs: Sequence[tuple[int, _Run]]) -> list[_Run]:
    """Return runs, each given with its level, from left to right (L2)."""
    ordered = list(runs)
    for level in (2, 1):
        marks = "".join("x" if each >= level else " " for each, _ in ordered)
        for found in re.finditer("x+", marks):
            ordered[found.start() : found.end()] = ordered[found.start() : found.end()][::-1]
    return [run for _, run in ordered]


def _with_weak_resolved(classes: str) -> str:
    classes = re.sub("([^m])m+", lambda found: found[1] * len(found[0]), classes)  # W1
    classes = re.sub("A[^LR]*", lambda found: found[0].replace("1", "2"), classes)  # W2
    classes = classes.replace("A", "R")  # W3
    classes = re.sub("(?<=2),(?=2)", "2", re.sub("(?<=1)[+,](?=1)", "1", classes))  # W4
    classes = re.sub("%+(?=1)|(?<=1)%+", lambda found: "1" * len(found[0]), classes)  # W5
    classes = re.sub("[+%,]", "n", classes)  # W6
    return re.sub("L[^R]*", lambda found: found[0].replace("1", "L"), classes)  # W7


def _with_brackets_resolved(line: str, classes: str, base: str) -> str:
    """Both brackets of a pair go the same way (N0)."""
    resolved = list(classes)
    for opening, closing in sorted(_bracket_pairs(line)):
        sides = "".join(resolved[:closing]).replace("1", "R").replace("2", "R")
        if inside := sides[opening:].replace("n", ""):
            side = base if base in inside else sides[:opening].rstrip("n")[-1]
            resolved[opening] = resolved[closing] = side
    return "".join(resolved)


def _bracket_pairs(line: str) -> Iterator[tuple[int, int]]:
    awaited: list[tuple[str, int]] = []
    for place, character in enumerate(line):
        if character in _CLOSING:
            awaited.append((_CLOSING[character], place))
        elif depths := [depth for depth, (closing, _) in enumerate(awaited) if closing == character]:
            yield awaited[depths[-1]][1], place
            del awaited[depths[-1] :]
