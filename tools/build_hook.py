"""Hatchling runs this for each wheel and each editable install, so that every installation has the manual."""

import runpy
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ManualHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # The build's environment does not have the checkout on its path.
        builder = runpy.run_path(str(Path(self.root, "tools", "build_manual.py")))
        builder["build_archive"](builder["ARCHIVE"])
        # Git ignores the file, and so would the wheel.
        build_data["artifacts"].append("/" + builder["ARCHIVE"].relative_to(self.root).as_posix())
