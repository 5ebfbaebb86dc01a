"""Collects the messages from the source into messages.pot.

With --catalogues it also brings each language's file in line: new messages come in untranslated, and those
that the source has lost go.
"""

import ast
import io
import re
import sys
from collections.abc import Iterator
from dataclasses import astuple
from itertools import takewhile
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import write_po

from epiroute.scenario.model.job import Labels
from epiroute.scenario.model.jobs import known_jobs
from epiroute.scenario.model.settings import Settings
from epiroute.text.languages import SHIPPED
from epiroute.text.po_files import TEMPLATE, read_po_file

PACKAGE = Path(__file__).parents[1] / "src" / "epiroute"
# What each function's first arguments are: a context, a message, or a message's plural.
FUNCTIONS = {
    **dict.fromkeys(("_", "N_", "phrase", "worded"), "m"),
    **dict.fromkeys(("ngettext", "NN_", "plural_phrase", "worded_plural"), "mp"),
    **dict.fromkeys(("pgettext", "term"), "cm"),
}
_STRING = r""""(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'"""
_JOINED = rf"(?:{_STRING})(?:\s*\+\s*(?:{_STRING}))*"
_CALL = re.compile(rf"(?<![\w$])({'|'.join(FUNCTIONS)})\(\s*({_JOINED})(?:\s*,\s*({_JOINED}))?")
_NOTE = re.compile(r"(?:#|//) Translators: (.*)")

Call = tuple[int, str, list[str]]
"""Its line, the function, and those of its first arguments that are literal strings."""


def python_calls(source: str) -> Iterator[Call]:
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and (name := ast.unparse(node.func).rpartition(".")[2]) in FUNCTIONS:
            literals = takewhile(lambda each: isinstance(each, ast.Constant), node.args[:2])
            yield node.lineno, name, [each.value for each in literals]


def javascript_calls(source: str) -> Iterator[Call]:
    """Babel's own reader of JavaScript loses a message that is the value of another's placeholder."""
    for call in _CALL.finditer(source):
        arguments = (re.findall(_STRING, each) for each in call.groups()[1:] if each)
        texts = ["".join(map(ast.literal_eval, parts)) for parts in arguments]
        yield source.count("\n", 0, call.start()) + 1, call[1], texts


READERS = {".py": python_calls, ".js": javascript_calls}


def collected() -> Catalog:
    catalog = Catalog(project="epiroute", header_comment="# Written by tools/messages.py.", fuzzy=False)
    for path in sorted(each for each in PACKAGE.rglob("*") if each.suffix in READERS):
        source = path.read_text(encoding="utf-8")
        if "epiroute.text" not in source and path.suffix == ".py":
            continue
        lines = ["", *source.split("\n")]
        place = [(path.relative_to(PACKAGE).as_posix(), None)]
        for line, function, texts in sorted(READERS[path.suffix](source)):
            given = dict(zip(FUNCTIONS[function], texts, strict=False))
            if len(given) == len(FUNCTIONS[function]):
                message = (given["m"], given["p"]) if "p" in given else given["m"]
                notes = _NOTE.findall(lines[line - 1])
                catalog.add(message, locations=place, auto_comments=notes, context=given.get("c"))
    for field, label in job_labels():
        place = [("scenario/model/presets.py", None)]
        catalog.add(label, locations=place, auto_comments=[f"A job's `{field}`."], context="job")
    return catalog


def job_labels() -> Iterator[tuple[str, str]]:
    """Most are built from a preset's keys, so no source file spells them out."""
    usual = Labels("", "", "", "")
    for labels in (usual, *(job.labels for job in known_jobs(Settings()).values())):
        pairs = zip(Labels.__dataclass_fields__, astuple(labels), strict=True)
        yield from ((field, label) for field, label in pairs if label)


def as_text(catalog: Catalog, *, no_location: bool = False) -> str:
    """It has no dates, so that the same messages give the same file."""
    for message in catalog:
        message.flags -= {"python-format", "python-brace-format"}
    content = io.BytesIO()
    write_po(content, catalog, width=0, no_location=no_location, ignore_obsolete=True)
    lines = content.getvalue().decode().splitlines(keepends=True)
    unwanted = ('"POT-Creation', '"PO-Revision', '"Generated-By', '"Report-Msgid', '"Language-Team', '"Last-')
    return "".join(line for line in lines if not line.startswith(unwanted)).rstrip() + "\n"


def main() -> None:
    template = collected()
    TEMPLATE.write_text(as_text(template), encoding="utf-8")
    for path in sorted(SHIPPED.glob("*.po")) if "--catalogues" in sys.argv else ():
        catalog = read_po_file(path)
        catalog.update(template, no_fuzzy_matching=True)
        for message in catalog:
            message.auto_comments = []
        path.write_text(as_text(catalog, no_location=True), encoding="utf-8")


if __name__ == "__main__":
    main()
