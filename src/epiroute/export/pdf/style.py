"""How text is set, how wide it is then, and where its lines break."""

import re
from functools import lru_cache
from typing import NamedTuple

from epiroute.export.names import printable
from epiroute.export.pdf.fonts import font_folders
from epiroute.export.pdf.shaping import clusters, width_of

BLACK = 0.0
WHITE = 1.0
_LEADING = 1.22
LEAST_SHARE = 0.72  # Of its size, to which text may shrink.
_MAX_LINE = 300  # No line holds more characters. Measuring those of a damaged cell would take minutes.
_ROUNDING = 1e-6
_SPACES = re.compile(" +")  # Not those that hold a number or a unit together.
_AFTER_A_HYPHEN = re.compile(r"(?<=[^\W\d][-/])(?=[^\W\d])")


class Type(NamedTuple):
    """Sizes are in points, and greys run from black at 0 to white at 1."""

    size: float
    bold: bool = False
    grey: float = BLACK

    @property
    def leading(self) -> float:
        return _LEADING * self.size

    def width(self, text: str) -> float:
        return self.size * width_of(printable(text), self.bold)

    def widest_word(self, text: str) -> float:
        return max(self.width(word[:_MAX_LINE]) for word in _AFTER_A_HYPHEN.sub(" ", text).split(" "))

    def for_line(self, text: str, width: float) -> "Type":
        """Return it smaller, if that makes the text fit on one line."""
        return self._shrunk(self.width(text[:_MAX_LINE]), width)

    def for_words(self, text: str, width: float) -> "Type":
        """Return it smaller, if that saves a word from being broken."""
        if self.width(text[:_MAX_LINE]) <= width:
            return self
        needed = self.widest_word(text)
        return self._shrunk(needed, width) if needed * LEAST_SHARE <= width else self

    def _shrunk(self, needed: float, width: float) -> "Type":
        if needed <= width:
            return self
        return self._replace(size=int(100 * self.size * max(LEAST_SHARE, width / needed)) / 100)

    def cut(self, text: str, width: float) -> str:
        """Return the text for one line, with "…" where it is too long."""
        return self.wrap(text, width, most_lines=1)[0]

    def wrap(self, text: str, width: float, most_lines: int = 40) -> tuple[str, ...]:
        return _wrapped(text, self.bold, width / self.size + _ROUNDING, most_lines, font_folders())


@lru_cache(maxsize=8192)
def _wrapped(text: str, bold: bool, room: float, most_lines: int, _folders: str) -> tuple[str, ...]:
    """`room` is in ems."""
    lines: list[str] = []
    rest = _SPACES.sub(" ", printable(text)).strip()
    while (end := _fitting(rest[:_MAX_LINE], bold, room)) < len(rest):
        if len(lines) + 1 == most_lines:
            return *lines, rest[: _fitting_letters(rest[:_MAX_LINE], bold, room - width_of("…", bold))] + "…"
        lines.append(rest[:end])
        rest = rest[end:].lstrip()
    return *lines, rest


def _fitting(text: str, bold: bool, room: float) -> int:
    """Return where the first line ends: between words, else after a hyphen, else between letters."""
    space = width_of(" ", bold)
    end = -1
    used = -space
    for word in text.split(" "):
        used += space + width_of(word, bold)
        if used > room:
            if end > 0:
                return end
            fits = _fitting_letters(word, bold, room)
            return max((each.start() for each in _AFTER_A_HYPHEN.finditer(word, 0, fits + 1)), default=fits)
        end += 1 + len(word)
    return end


def _fitting_letters(text: str, bold: bool, room: float) -> int:
    """Return how many of the first characters fit, and at least one letter with its marks."""
    end = 0
    for cluster in clusters(text):
        if end and width_of(text[: end + len(cluster)], bold) > room:
            break
        end += len(cluster)
    return end
