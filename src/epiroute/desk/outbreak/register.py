"""What lies under the edits: the scenario's files, and any newer table that an operator has loaded."""

import datetime
import json
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from epiroute.desk.outbreak.stored import Stored, as_bytes, restore_inputs, store_inputs, store_records
from epiroute.desk.store.documents import Document
from epiroute.desk.store.tables import now
from epiroute.scenario import Inputs, RoadSource, Scenario, assemble

Table = Literal["farms", "cases"]


@dataclass(frozen=True, eq=False)
class Register:
    """`files` is the scenario as last read. `uploads` hold, by table, the rows that take its place."""

    roads: RoadSource
    files: Stored
    uploads: dict[Table, Stored]

    @classmethod
    def restored(cls, document: Document, roads: RoadSource) -> "Register":
        return cls(roads, **json.loads(document.content()))

    @cached_property
    def document(self) -> Document:
        return Document.of(as_bytes({"files": self.files, "uploads": self.uploads}))

    @cached_property
    def inputs(self) -> Inputs:
        stored = dict(self.files)
        for table, upload in sorted(self.uploads.items()):
            standing = [warning for warning in stored["warnings"] if warning not in upload["warnings_gone"]]
            stored |= {table: upload["rows"], "warnings": standing + upload["warnings"]}
        return restore_inputs(stored, self.roads)

    @cached_property
    def scenario(self) -> Scenario:
        return assemble(self.inputs)

    def uploaded(self, table: Table) -> tuple[str, datetime.datetime] | None:
        """Return the name of the file that the table was loaded from, and when."""
        upload = self.uploads.get(table)
        return (upload["name"], datetime.datetime.fromisoformat(upload["at"])) if upload else None

    def with_files(self, inputs: Inputs) -> "Register":
        """Whichever came last holds: a table that has changed on disk takes over from an upload."""
        files = store_inputs(inputs)
        standing = {
            table: upload
            for table, upload in self.uploads.items()
            if _meaning(files[table]) == _meaning(self.files[table])
        }
        return Register(inputs.roads, files, standing)

    def with_upload(self, table: Table, name: str, inputs: Inputs) -> "Register":
        """`inputs` is the scenario, read with the uploaded file in place of its own table."""
        before, after = self.files["warnings"], store_records(inputs.warnings)
        upload = {
            "name": name,
            "at": now().isoformat(),
            "rows": store_records(getattr(inputs, table)),
            "warnings": [warning for warning in after if warning not in before],
            "warnings_gone": [warning for warning in before if warning not in after],
        }
        return replace(self, uploads=self.uploads | {table: upload})


def _meaning(rows: list[Stored]) -> list[Stored]:
    """A file that was only renamed has not changed."""
    return [row | {"origin": ""} for row in rows]
