"""A wheel, installed outside the checkout with none of the extras, does the whole job.

EPIROUTE_TEST_PYTHON names another Python to install for, and EPIROUTE_TEST_SOURCE something else to
install, such as a git URL.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import httpx
from pypdf import PdfReader

from tests.desk.clients import Caller
from tests.needs import missing

ROOT = Path(__file__).parents[1]
# Without UTF-8 mode and with warnings as errors, any file opened in the locale's own encoding fails.
STRICT = {
    "PYTHONWARNDEFAULTENCODING": "1",
    "PYTHONWARNINGS": "error::EncodingWarning:epiroute",
    "PYTHONPATH": "",
    "PYTHONDONTWRITEBYTECODE": "",  # Else each run would compile all that it imports.
}

IN_EVERY_LANGUAGE = """
import sys
from pathlib import Path
import epiroute

scenario_text = Path("demo/second-case.toml").read_text("utf-8")
first = epiroute.read_plan("demo/plan/plan.json")
for language in sys.argv[1:]:
    path = Path(f"demo/{language}.toml")
    path.write_text(f'language = "{language}"\\n{scenario_text}', "utf-8")
    scenario = epiroute.load_scenario(path)
    plan = epiroute.make_plan(scenario, after=first, now="11:00", iterations=1)
    epiroute.write_plan(scenario, plan, language, formats=["pdf", "gpx"], days=1)
"""
FIRST_WORD_OF_A_TRIP = {
    "nl": "Rit",
    "fr": "Tournée",
    "de": "Tour",
    "es": "Viaje",
    "it": "Viaggio",
    "pl": "Kurs",
}


def install(folder):
    subprocess.run([os.environ.get("EPIROUTE_TEST_PYTHON", sys.executable), "-m", "venv", folder], check=True)
    scripts = folder / ("Scripts" if os.name == "nt" else "bin")
    pip = [scripts / "python", "-m", "pip", "--quiet", "--retries", "1"]
    if subprocess.run([*pip, "download", "--no-deps", "--dest", folder, "hatchling"]).returncode:
        missing("pip cannot reach a package index")
    if not (source := os.environ.get("EPIROUTE_TEST_SOURCE")):
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
        (source,) = folder.glob("epiroute-*.whl")
    subprocess.run([*pip, "install", "--no-compile", "-c", ROOT / "constraints.txt", source], check=True)
    return scripts / "epiroute"


def test_the_demo_every_format_and_language_and_the_desk_work(tmp_path):
    program = install(tmp_path / "environment")
    folder = tmp_path / "Krisenstab Übung"
    folder.mkdir()
    environment = os.environ | STRICT | {"EPIROUTE_CACHE": str(folder / "cache")}
    options = {"cwd": folder, "env": environment, "encoding": "utf-8", "stdout": subprocess.PIPE}

    assert (
        "compiling" in subprocess.run([program, "demo"], stderr=subprocess.PIPE, check=True, **options).stderr
    )
    stored = ["demo/scenario.toml", "demo/plan/plan.json"]
    subprocess.run([program, "verify", *stored], check=True, **options)
    subprocess.run([program, "export", *stored, "--formats", "all"], check=True, **options)
    suffixes = {path.suffix[1:] for path in (folder / "demo" / "plan").rglob("*")}
    assert suffixes >= {"json", "html", "pdf", "gpx", "gpkg", "geojson", "xlsx", "csv", "png"}

    python = program.with_name("python")
    subprocess.run([python, "-c", IN_EVERY_LANGUAGE, *FIRST_WORD_OF_A_TRIP], check=True, **options)
    for language, word in FIRST_WORD_OF_A_TRIP.items():
        titles = [each.title for each in PdfReader(folder / language / "sites" / "V1" / "V1.pdf").outline]
        assert titles[1].startswith(f"{word} V1-")

    with subprocess.Popen([program, "serve", "--port", "0"], **options) as server:
        try:
            link = next(
                found for line in server.stdout if (found := re.search(r"(http\S+)#token=(\S+)", line))
            )
            with httpx.Client(base_url=link[1], timeout=120, trust_env=False) as http:
                page_files = re.findall(r'(?:src|href)="(/?static/[^"]+)"', http.get("/").text)
                assert {http.get(path).status_code for path in page_files} == {200}
                assert "<h1>A first plan" in http.get("/manual/start/first-plan.html").text
                operator = Caller(http, link[2])
                assert operator.trips(operator.plan(), site="V1")
        finally:
            server.kill()
