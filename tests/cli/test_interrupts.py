"""Ctrl-C and SIGTERM, sent at the very moment at which a module is imported."""

import subprocess
import sys

import pytest

PROGRAM = """
import runpy, signal, sys, time
module, action, entry = sys.argv[1:]
signal.signal(signal.SIGINT, signal.default_int_handler)

def ctrl_c():
    signal.raise_signal(signal.SIGINT)

def terminate():
    signal.raise_signal(signal.SIGTERM)

def within_exec():
    exec("ctrl_c()")

def as_another_error():
    try:
        ctrl_c()
    except KeyboardInterrupt:
        pass
    raise ImportError("The C extension failed to load.")

def within_a_destructor():
    type("Doomed", (), {"__del__": lambda _: ctrl_c()})()
    for _ in range(1000):
        time.sleep(0.01)

sys.addaudithook(lambda event, details: event == "import" and details[0] == module and globals()[action]())
sys.argv = ["epiroute", "check", "absent.toml"]
if entry == "script":
    from epiroute.cli import main
    main()
else:
    runpy.run_module("epiroute", run_name="__main__")
"""


@pytest.mark.parametrize(
    ("module", "action", "entry"),
    [
        ("typer", "ctrl_c", "script"),
        ("typer", "terminate", "script"),
        ("epiroute.cli", "ctrl_c", "module"),
        ("typer", "ctrl_c", "module"),
        ("numba", "ctrl_c", "script"),
        ("numba", "terminate", "script"),
        ("numba", "within_exec", "module"),
        ("numba", "as_another_error", "script"),
        ("numba", "within_a_destructor", "script"),
    ],
)
def test_an_interrupt_is_a_quiet_exit(tmp_path, module, action, entry):
    (tmp_path / "interrupted.py").write_text(PROGRAM, "utf-8")
    command = [sys.executable, "-m", "interrupted", module, action, entry]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (ran.returncode, ran.stdout, ran.stderr.strip()) == (130, "", "")
