"""Runs the program in the test's own process. Import the fixture into a conftest.py."""

import sys

import pytest

from epiroute.cli import main


@pytest.fixture
def run(capsys, monkeypatch):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["epiroute", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run
