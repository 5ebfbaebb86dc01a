"""Fits advice of the form "set KEY = VALUE under [section]" to the scenario as it is written.

TOML allows a key once only. So a line that is advised also holds what the section already has under
that key, and what other errors ask for: it can take the old line's place, and nothing is lost.
"""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from epiroute.errors import Notice
from epiroute.scenario.read.ledger import is_kept
from epiroute.scenario.read.toml_text import quoted, toml_value

_ASKING = ("unknown-species", "unread-column")
ONLY_A_WARNING = "(This one is only a warning.)"
_PLACEHOLDER = '"HEADER"'


@dataclass(frozen=True, eq=False)
class SourceSection:
    """A source as the scenario gives it: a path, or keys and values. `siblings` is any list that it is in."""

    title: str
    given: str | Mapping[str, Any]
    name: str
    siblings: Sequence[Any] = ()

    def fitted(self, messages: Sequence[str], together: bool = False) -> list[str]:
        """Return the messages fitted. `together` says that the first advice of each is needed."""
        if is_kept():  # The caller applies the advice itself, and finds it by its first wording.
            return list(messages)
        pattern = re.compile(rf"\bset ([\w.]+) = (\{{(?:(?! under \[).)*\}}) (?=under \[{self.title}\])")
        needed: dict[str, dict[str, Any]] = {}
        for message in messages if together else ():
            first = pattern.search(message)
            if first and _PLACEHOLDER not in first[2] and not message.endswith(ONLY_A_WARNING):
                needed[first[1]] = _joined(needed.get(first[1], {}), _parsed(first[2]))

        def whole_line(advice: re.Match[str]) -> str:
            key = advice[1]
            if not (asked := _parsed(advice[2])):
                return advice[0]
            standing = self._standing(key)
            value = toml_value(_joined(_joined(standing, needed.get(key, {})), asked))
            return f"set {key} = {value} "

        return self._with_section([pattern.sub(whole_line, message) for message in messages])

    def fitted_warnings(self, warnings: Sequence[Notice]) -> list[Notice]:
        messages = self.fitted([warning.message for warning in warnings])
        return [replace(each, message=message) for each, message in zip(warnings, messages, strict=True)]

    def _standing(self, key: str) -> dict[str, Any]:
        found: Any = self.given
        for part in key.split("."):
            found = found.get(part) if isinstance(found, Mapping) else None
        if not isinstance(found, Mapping):
            return {}
        if key == "except":
            return {name: cells if isinstance(cells, list) else [cells] for name, cells in found.items()}
        return dict(found)

    def _with_section(self, messages: list[str]) -> list[str]:
        under = f"under [{self.title}]"
        asking = [index for index, message in enumerate(messages) if under in message]
        if asking and isinstance(self.given, str):
            how = f" {section_remedy(self.title, self.given, self.siblings)}"
            messages = [message.replace(how, "") for message in messages]
            messages[asking[0]] += how
        for index in asking if self.siblings else ():
            messages[index] = messages[index].replace(under, f"under the [[{self.title}]] of {self.name}")
        return messages


def fit_to_sections(messages: Sequence[str], sections: Sequence[SourceSection], together: bool) -> list[str]:
    """Fit messages about any of the sources. One about a source in a list begins with that source's name."""
    fitted = list(messages)
    for section in sorted(sections, key=lambda section: -len(section.name)):
        own = [n for n, text in enumerate(fitted) if not section.siblings or text.startswith(section.name)]
        for index, message in zip(own, section.fitted([fitted[n] for n in own], together), strict=True):
            fitted[index] = message
    return fitted


def worth_mending(warnings: Sequence[Notice]) -> list[str]:
    """Return the warnings that ask for a setting, to be shown with the errors and save another attempt."""
    return [f"{each.message} {ONLY_A_WARNING}" for each in warnings if each.code in _ASKING]


def section_remedy(title: str, file: str, siblings: Sequence[Any] = ()) -> str:
    """A source that is only a path has no section yet, and TOML does not allow both."""
    key = title.rpartition(".")[2]
    if siblings:
        return (
            f"To make the sections, remove the line {key} = […], and end the scenario with two lines for "
            f"each of its files, such as [[{title}]] and file = {quoted(file)}."
        )
    return (
        f"To make the section, remove the line {key} = {quoted(file)}, and end the scenario "
        f"with the lines [{title}] and file = {quoted(file)}."
    )


def _parsed(inline_table: str) -> dict[str, Any]:
    try:
        return dict(tomllib.loads(f"value = {inline_table}")["value"])
    except tomllib.TOMLDecodeError:
        return {}


def _joined(first: Mapping[str, Any], second: Mapping[str, Any]) -> dict[str, Any]:
    joined = dict(first)
    for name, value in second.items():
        before = joined.get(name)
        if isinstance(before, list) and isinstance(value, list):
            value = before + [each for each in value if each not in before]
        joined[name] = value
    return joined
