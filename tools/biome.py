"""Checks the JavaScript and CSS with the Biome that package.json pins. `--write` mends what it can.

python tools/biome.py [--write]
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGE = "@biomejs/biome"


def is_installed(package: str) -> bool:
    manifest = ROOT / "node_modules" / package / "package.json"
    pinned = json.loads((ROOT / "package.json").read_bytes())["devDependencies"][package]
    return manifest.is_file() and json.loads(manifest.read_bytes())["version"] == pinned


def install(npm: str) -> None:
    """Install all that package.json pins."""
    # A lock file would hold the address of whichever registry this machine uses.
    subprocess.run([npm, "install", "--no-package-lock", "--no-audit", "--no-fund"], cwd=ROOT, check=True)


def main(options: list[str]) -> int:
    npm = shutil.which("npm")
    if npm is None:
        if os.environ.get("CI") == "true":
            print("Install npm. CI must check the JavaScript and CSS.", file=sys.stderr)
            return 1
        print("Skipped: the JavaScript and CSS are not checked, since npm is missing.")
        return 0
    if not (is_installed(PACKAGE) and is_installed("axe-core")):  # The tests need the second.
        install(npm)
    check = [npm, "exec", "--no", "--", "biome", "check", "--error-on-warnings", *options]
    return subprocess.run(check, cwd=ROOT).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
