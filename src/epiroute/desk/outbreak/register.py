"""What lies under the edits: the scenario's files, and any newer table that an operator has loaded."""

import datetime
import json
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from epiroute.desk.outbreak.places import with_steady_ids
from epiroute.desk.outbreak.road_orders import with_distinct_names
from epiroute.desk.outbreak.stored import Stored, as_bytes, restore_inputs, store_inputs, store_records
from epiroute.desk.store.documents import Document
from epiroute.desk.store.tables import now
from epiroute.scenario import Inputs, RoadSource, Scenario, assemble

TableName = Literal["farms", "cases"]
_FIELDS_OF_FIRST_RELEASE = {
    *("id", "position", "name", "species", "status", "vet", "last_visit", "dairy", "milk_l", "milk_trip"),
    *("rendering", "disinfect", "land", "rounding_m", "farm"),
}
# An upload notes that these were read in its day, so that a file in which they then appear has changed.
_LATER_FIELDS = ("visit_window", "milk_window", "max_weight_t", "max_length_m", "animals")


@dataclass(frozen=True, eq=False)
class Register:
    """`files` is the scenario as last read. `uploads` hold the rows that take a table's place.

    An upload's key is "farms" or "cases", or "cases/1" and so on for the further case lists.
    """

    roads: RoadSource
    files: Stored
    uploads: dict[str, Stored]

    @classmethod
    def restored(cls, document: Document, roads: RoadSource) -> "Register":
        return cls(roads, **json.loads(document.content()))

    @cached_property
    def document(self) -> Document:
        return Document.of(as_bytes({"files": self.files, "uploads": self.uploads}))

    @cached_property
    def inputs(self) -> Inputs:
        stored = dict(self.files)
        for key, upload in sorted(self.uploads.items()):
            standing = [warning for warning in stored["warnings"] if warning not in upload["warnings_gone"]]
            table, source = _table_and_source(key)
            others = [row for row in stored[table] if row.get("source", 0) != source]
            rows = sorted(others + upload["rows"], key=lambda row: row.get("source", 0))
            stored |= {table: rows, "warnings": standing + upload["warnings"]}
        inputs = restore_inputs(stored, self.roads)
        return replace(inputs, closures=with_distinct_names(inputs.closures))

    @cached_property
    def scenario(self) -> Scenario:
        return assemble(self.inputs)

    def today(self) -> datetime.date:
        """Return the calendar's date in the scenario's time zone."""
        return self.inputs.settings.present().date()

    def uploaded(self, table: TableName) -> tuple[str, datetime.datetime] | None:
        """Return the names of the files that the table was loaded from, and when the last was."""
        uploads = [upload for key, upload in sorted(self.uploads.items()) if key.startswith(table)]
        if not uploads:
            return None
        latest = max(datetime.datetime.fromisoformat(upload["at"]) for upload in uploads)
        return " and ".join(upload["name"] for upload in uploads), latest

    def with_files(self, inputs: Inputs) -> "Register":
        """Whichever came last holds: a table that has changed on disk takes over from an upload."""
        files = store_inputs(inputs)
        files["farms"] = with_steady_ids(files["farms"], self.files["farms"])
        standing = {
            key: upload
            for key, upload in self.uploads.items()
            if _is_unchanged(_rows(self.files, key), _rows(files, key), upload.get("later_fields", ()))
        }
        if "farms" in self.uploads and "farms" not in standing:
            files["farms"] = with_steady_ids(files["farms"], self.uploads["farms"]["rows"])
        return Register(inputs.roads, files, standing)

    def with_upload(self, table: TableName, name: str, inputs: Inputs) -> "Register":
        """`inputs` is the scenario, read with the uploaded file in place of its own table."""
        before = self.files["warnings"]
        after = store_records(inputs.warnings)
        key = f"cases/{inputs.replaced_list}" if table == "cases" and inputs.replaced_list else table
        rows = _rows({table: store_records(getattr(inputs, table))}, key)
        if table == "farms":
            current = self.uploads["farms"]["rows"] if "farms" in self.uploads else self.files["farms"]
            rows = with_steady_ids(rows, current)
        upload = {
            "name": name,
            "at": now().isoformat(),
            "rows": rows,
            "later_fields": _LATER_FIELDS,
            "warnings": [warning for warning in after if warning not in before],
            "warnings_gone": [warning for warning in before if warning not in after],
        }
        return replace(self, uploads=self.uploads | {key: upload})


def _table_and_source(key: str) -> tuple[str, int]:
    table, _, source = key.partition("/")
    return table, int(source or 0)


def _rows(stored: Stored, key: str) -> list[Stored]:
    table, source = _table_and_source(key)
    return [row for row in stored[table] if row.get("source", 0) == source]


def _is_unchanged(old: list[Stored], new: list[Stored], later_fields: Iterable[str]) -> bool:
    """A file has not changed if it was only renamed, or if this release reads more of its columns."""
    fields = _FIELDS_OF_FIRST_RELEASE.union(later_fields, *old) - {"origin"}

    def meaning(rows: list[Stored]) -> list[Stored]:
        return [{name: row[name] for name in fields & row.keys()} for row in rows if "dropped_by" not in row]

    return meaning(old) == meaning(new)
