"""What a notification says of a case besides its place: in wildlife, approximate, resolved, which disease."""

import re

from epiroute.errors import Notice
from epiroute.scenario.cells.dates import is_like_date
from epiroute.scenario.cells.disease_names import diseases_named
from epiroute.scenario.cells.text import plain_words, tidy
from epiroute.scenario.cells.words import PROGRESS, YES_OR_NO
from epiroute.scenario.read.mapped_table import MappedTable

_WILD = re.compile(
    r"\b(wild(life|e|vogel|schweine?|tiere?|zwijn)?|feral|sauvages?|silvestres?|selvatic[aio]|free living)\b"
)
_KEPT = re.compile(r"\b(domestic|captive|captivity|farmed|kept|backyard|commercial|zoo|non wild|not wild)\b")
_KEPT_UNIT = re.compile(r"\b(farm|backyard|village|zoo|slaughterhouse|market)\b")
_WILD_UNIT = re.compile(r"\b(forest|natural park|body of water)\b")
_WILD_ANIMAL = re.compile(r"\b(sangliers?|jabali(es)?|cinghial[ei]|dziki?|everzwijn(en)?)\b")
_ROUGH = re.compile(r"approx|centroid|estimat|inexact|not exact|imprecise|unknown")
_EXACT = re.compile(r"exact|precise|gps")
_STATE_HEADER = re.compile(r"stat(us|ut|e)|outcome")


def read_wildlife(table: MappedTable, names_a_farm: list[bool]) -> list[bool]:
    """The surest column that says anything decides. Farms keep wild boar too, so the species comes last."""
    columns = [table.cells(field) for field in ("wildlife", "disease", "unit", "species")]
    rows = list(zip(*columns, names_a_farm, strict=True))
    is_flag = not re.search("type|categ", table.header("wildlife"), re.IGNORECASE)
    meant = {row: _is_wild(is_flag, *row) for row in set(rows)}
    return [meant[row] for row in rows]


def _is_wild(is_flag: bool, wildlife: str, disease: str, unit: str, species: str, names_a_farm: bool) -> bool:
    if is_flag and (answer := YES_OR_NO.get(wildlife)):
        return answer == "yes"
    # "Non-poultry including wild birds" also covers the birds that people keep.
    disease = plain_words(disease).replace("including wild", "")
    for words in (plain_words(wildlife), disease):
        if _KEPT.search(words):
            return False
        if _WILD.search(words):
            return not names_a_farm or not re.search("boar|schwein", words)
    unit = plain_words(unit)
    species = plain_words(species)
    if names_a_farm or _KEPT_UNIT.search(unit) or _KEPT.search(species):
        return False
    return bool(_WILD_UNIT.search(unit) or _WILD.search(species) or _WILD_ANIMAL.search(species))


def read_approximate(table: MappedTable) -> list[bool]:
    cells = table.cells("approximate")
    asks_if_exact = "exact" in table.header("approximate").lower()
    meant = {"": False}
    for cell in set(cells) - {""}:
        words = plain_words(cell)
        if answer := YES_OR_NO.get(cell):
            meant[cell] = (answer == "yes") != asks_if_exact
        else:
            meant[cell] = bool(_ROUGH.search(words))
            if not meant[cell] and not _EXACT.search(words):
                _note_unknown_precision(table, cell)
    return [meant[cell] for cell in cells]


def _note_unknown_precision(table: MappedTable, word: str) -> None:
    message = (
        f'{table.name}, column "{table.header("approximate")}": If "{word[:60]}" means that a '
        f"position is approximate, {table.layout.set_value('approximate', word, 'yes')}. "
        "It is taken to be exact."
    )
    table.warnings.append(Notice("approximate-position", message))


def read_resolved(table: MappedTable) -> list[bool]:
    """Any column on a case's state may say so, whichever of them is read as the status."""
    resolved = [
        PROGRESS.get(cell) == "resolved" or YES_OR_NO.get(cell) == "yes" or is_like_date(cell)
        for cell in table.cells("resolved")
    ]
    if table.reading.columns.get("resolved") == "":
        return resolved
    for place, header in enumerate(table.headers):
        if place == table.field_cols.get("status") or _STATE_HEADER.search(header.lower()):
            column = table.peek(place)
            ended = {cell for cell in set(column) if PROGRESS.get(tidy(cell)) == "resolved"}
            resolved = [is_over or cell in ended for is_over, cell in zip(resolved, column, strict=True)]
    return resolved


def read_diseases(table: MappedTable) -> list[str]:
    """EMPRES-i tells avian influenza of low pathogenicity only by its serotype, as "H9N2 LPAI"."""
    names = []
    for disease, serotype in zip(table.cells("disease"), table.cells("serotype"), strict=True):
        if not disease and diseases_named(serotype):  # "Disease type" may head either.
            disease = serotype
        elif disease and re.search("[HL]PAI", serotype, re.IGNORECASE):
            disease = f"{disease} / {serotype}"
        names.append(disease)
    return names
