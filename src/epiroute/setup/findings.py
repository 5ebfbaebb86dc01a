"""Gives each of the readers' messages its remedies, from what they noted in the ledger."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from pydantic import BaseModel, Field

from epiroute.network.graph.rules import CLASSES
from epiroute.scenario.cells import words
from epiroute.scenario.read.layouts import ROW_NUMBERS
from epiroute.scenario.read.ledger import BLANKS, Advice, Ledger, Rows
from epiroute.setup.draft import Edit, edits_for
from epiroute.setup.previews import ReadSource
from epiroute.setup.row_remedies import POSITION_FIELDS, leaving_out, undoing_slip
from epiroute.setup.wording import SETTINGS, cell_label, edit_label, field_label
from epiroute.text import N_, _, current_locale
from epiroute.text.locales import ENGLISH
from epiroute.text.measures import listing

Level = Literal["error", "warning"]
_YES_OR_NO = words.YES_OR_NO.meanings
_MEANINGS: dict[str, Sequence[str]] = {
    "status": [*words.STATUS.meanings, "not examined"],
    "species": words.SPECIES.meanings,
    "disinfect": words.DISINFECT.meanings,
    "disease": [*words.DISEASE.meanings, "other"],
    "outcome": words.OUTCOME.meanings,
    "result": ["pending", "negative", "positive"],
    "zone": words.ZONE.meanings,
    "zones": ["free", *words.ZONE.meanings, "all"],
    "vehicles": words.CLOSED_TO.meanings,
    "resolved": words.PROGRESS.meanings,
    "highway": ["main", "restricted", "closed", *CLASSES],
    "oneway": ["yes", "no", "reverse", "closed"],
    "designated": _YES_OR_NO,
    "approximate": _YES_OR_NO,
    "wildlife": _YES_OR_NO,
}
_SETTING_ORDERS = {
    "layer": N_("Set the sheet or layer"),
    "crs": N_("Set the coordinate system"),
    "encoding": N_("Set the text encoding"),
    "join_m": N_("Set the gap to join (metres)"),
}
_EITHER = {"dates": ("day-first", "month-first"), "decimal": (".", ",")}
# Without one of these, a table cannot be read, or a case would be lost.
_INDISPENSABLE = ("id", "status", "kind", "zone", "farm", "site", "job", "arrive", *POSITION_FIELDS)


class Step(Edit):
    """An edit. If it has a `question`, the user gives the value, and `value` is at most a suggestion."""

    question: str = ""
    choices: list[str] = Field(default=[], description="With none, any text may be the answer.")


class Remedy(BaseModel):
    label: str
    steps: list[Step]
    loses_rows: bool = False


class Finding(BaseModel):
    """Every error is also mended by another file for its `source`, or by giving what it `needs`."""

    level: Level
    text: str
    english: bool = Field(default=True, description="If not, `text` is in the language of the request.")
    source: str = ""
    needs: str = Field(default="", description='A role that has no file yet, or "disease".')
    remedies: list[Remedy] = []


@dataclass
class Adviser:
    """`names` are the ids and jobs that a cell may stand for, by field."""

    ledger: Ledger
    sources: Sequence[ReadSource]
    names: Mapping[str, Sequence[str]]

    def finding(self, level: Level, message: str) -> Finding:
        rows = self.ledger.rows.get(self._start_of(message)) or Rows([message])
        source = self._source_of(message)
        if source is None:
            return Finding(level=level, text=message)
        indexes = source.indexes(rows.origins)
        remedies = []
        mended = undoing_slip(source, indexes, rows.slip) if rows.slip else None
        if mended:
            remedies.append(Remedy(label=mended[0], steps=[Step(**dict(edit)) for edit in mended[1]]))
        text = message
        for advice in self._advice_in(message, source):
            offered = self._offered(advice, source)
            remedies += offered
            if " = " in advice.phrase or advice.phrase.startswith("write"):
                verb = "Choose" if advice.phrase[0].isupper() else "choose"
                text = text.replace(advice.phrase, f"{verb} [{offered[0].label}]")
        if level == "error" and indexes:
            taken = {step.key[0] for remedy in remedies for step in remedy.steps}
            if "values" not in taken and rows.field:
                remedies += self._for_cells(source, indexes, rows.field)
            if "except" not in taken and (left := leaving_out(source, indexes)):
                remedies.append(Remedy(label=left[0], steps=[Step(**dict(left[1]))], loses_rows=True))
        return Finding(level=level, text=text, source=source.name, remedies=remedies)

    def meanings(self, source: ReadSource) -> dict[str, list[str]]:
        known = {field: list(self._meanings(field, source)) for field in source.layout.headers}
        return {field: meanings for field, meanings in known.items() if meanings}

    def _start_of(self, message: str) -> str:
        """A header or an id may itself hold a colon."""
        starts = (message[:place] for place, letter in enumerate(message) if letter == ":")
        return next((start for start in starts if start in self.ledger.rows), "")

    def _source_of(self, message: str) -> ReadSource | None:
        titles = {title for title, phrase in self.ledger.advice if phrase in message}

        def likeness(source: ReadSource) -> tuple[bool, int, bool]:
            is_named = message.startswith((f"{source.title}:", f"{source.title},", source.layout.title))
            return (
                message in source.notes.problems,
                len(source.title) * is_named,
                source.layout.title in titles,
            )

        best = max(self.sources, key=likeness, default=None)
        return best if best and any(likeness(best)) else None

    def _advice_in(self, message: str, source: ReadSource) -> list[Advice]:
        """Return it in the order of the message. A phrase that is part of a longer one does not count."""
        own = [advice for (title, _), advice in self.ledger.advice.items() if title == source.layout.title]
        found = {}
        for advice in sorted(own, key=lambda advice: -len(advice.phrase)):
            if (place := message.find(advice.phrase)) >= 0:
                found[place] = advice
                message = message.replace(advice.phrase, "\0" * len(advice.phrase))
        return [found[place] for place in sorted(found)]

    def _offered(self, advice: Advice, source: ReadSource) -> list[Remedy]:
        setting = advice.key[0]
        if setting in _EITHER:
            edits = [Edit(key=advice.key, value=value) for value in _EITHER[setting]]
            return [Remedy(label=edit_label(edit), steps=[Step(**dict(edit))]) for edit in edits]
        steps = [self._step(edit, source) for edit in edits_for(advice.key, advice.value)]
        return [Remedy(label=_label(steps), steps=steps, loses_rows=setting == "except")]

    def _step(self, edit: Edit, source: ReadSource) -> Step:
        setting = edit.key[0]
        is_blank = edit.value in BLANKS.get(setting, ())
        # A meaning or a layer that is advised is only a guess, so the others are offered too.
        if edit.value is None or not (is_blank or setting in ("values", "fixed", "layer")):
            return Step(**dict(edit))
        return self._asking(edit.key, source, "" if is_blank else str(edit.value))

    def _asking(self, key: tuple[str, ...], source: ReadSource, likely: str = "") -> Step:
        setting = key[0]
        choices: Sequence[str] = ()
        if setting == "columns":
            question = _("Column of the {field}", field=field_label(key[1]))
            choices = [header for header in source.headers if header and header != ROW_NUMBERS]
        elif setting in ("values", "fixed"):
            question = _("The {field} of every row", field=field_label(key[1]))
            if setting == "values":
                question = _("Meaning of {cell}", cell=cell_label(key[2]))
            choices = self._meanings(key[1], source)
        else:
            question = _(SETTINGS[setting])
            choices = source.notes.layers if setting == "layer" else ()
        if likely and choices and likely not in choices:
            choices = [likely, *choices]
        return Step(key=key, value=likely, question=question, choices=list(dict.fromkeys(choices)))

    def _meanings(self, field: str, source: ReadSource) -> Sequence[str]:
        if field == "kind":
            return words.SITE_KIND.meanings if source.source.role == "sites" else self.names["job"]
        return self.names.get(field) or _MEANINGS.get(field, ())

    def _for_cells(self, source: ReadSource, indexes: Sequence[int], field: str) -> Iterator[Remedy]:
        if field not in source.places:
            step = self._asking(("fixed", field), source)
            yield Remedy(label=_label([step]), steps=[step])
            return
        cell, *others = set(source.cells(field, indexes))
        is_telling = field in ("id", "farm", *POSITION_FIELDS)
        if not others and not (is_telling and (not cell or (field == "id" and indexes[1:]))):
            step = self._asking(("values", field, cell), source)
            yield Remedy(label=_label([step]), steps=[step])
        if field not in _INDISPENSABLE and (header := source.header(field)):
            step = Step(key=("columns", field), value="")
            yield Remedy(label=_("Do not read the column “{column}”", column=header), steps=[step])


def _label(steps: Sequence[Step]) -> str:
    setting = steps[0].key[0]
    if not any(step.question for step in steps):
        first, *others = map(edit_label, steps)
        if current_locale().language != ENGLISH:
            return "; ".join([first, *others])
        return ", and ".join([first, *(label[0].lower() + label[1:] for label in others)])
    if setting == "columns":
        first, *others = (field_label(step.key[1]) for step in steps)
        if others:
            return _("Read the {field} and {others} from a column", field=first, others=", ".join(others))
        return _("Read the {field} from a column", field=first)
    if setting == "values":
        return _("Give {cells} a meaning", cells=listing([cell_label(step.key[2]) for step in steps], 3))
    if setting == "fixed":
        return _("Give every row one {field}", field=field_label(steps[0].key[1]))
    return _(_SETTING_ORDERS[setting])
