"""A map that release 1.0 prepared is prepared again, with one note."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent


def test_the_cache_of_1_0_is_rebuilt_with_a_note(tmp_path):
    cache = shutil.copytree(HERE / "cache-1.0", tmp_path / "cache")

    def plan():
        command = [sys.executable, "-m", "epiroute", "plan", HERE / "1.0/scenario.toml"]
        done = subprocess.run(
            [*command, "--out", tmp_path / "out"],
            env=os.environ | {"EPIROUTE_CACHE": str(cache)},
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == 3, done.stderr  # One farm lies behind a weak bridge.
        return [line for line in done.stderr.splitlines() if "version" in line]

    (note,) = plan()
    assert note.startswith("Note (map-outdated): Another version of epiroute prepared this map")
    for stored in (HERE / "cache-1.0").iterdir():
        assert (cache / stored.name).read_bytes() != stored.read_bytes()
    assert plan() == []
