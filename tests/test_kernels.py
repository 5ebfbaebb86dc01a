"""Kernels work whatever has become of their cache, and without Numba's private option."""

import errno
import os
import runpy
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import epiroute
from epiroute.kernels import compiling_elsewhere

SOURCE = """
from epiroute.kernels import lean_helper, lean_kernel

@lean_helper
def doubled(number):
    return 2 * number

@lean_kernel
def tripled(number):
    return doubled(number) + number
"""
DAMAGE = {
    "emptied": lambda content: b"",
    "cut": lambda content: content[: len(content) // 2],
    "zeroed": lambda content: bytes(len(content)),
    "one bit": lambda content: content[:200] + bytes([content[200] ^ 1]) + content[201:],
}


@pytest.fixture
def new_run(tmp_path, monkeypatch):
    """Return the kernel as a new process finds it."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "sums.py").write_text(SOURCE, "utf-8")
    yield lambda: runpy.run_module("sums", run_name="sums")["tripled"]
    sys.modules.pop("sums", None)


def is_from_cache(tripled, number=5):
    assert tripled(number) == 3 * number
    return not tripled.stats.cache_misses


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_file_is_compiled_again_and_mended(new_run, tmp_path, suffix, damage):
    assert not is_from_cache(new_run())
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert not is_from_cache(new_run())
    assert is_from_cache(new_run())


def test_a_cache_that_names_a_class_which_has_moved_is_compiled_again(new_run, tmp_path):
    (tmp_path / "gone.py").write_text(
        "import collections\nPair = collections.namedtuple('Pair', 'a b')\n", "utf-8"
    )
    (tmp_path / "sums.py").write_text(SOURCE.replace("doubled(number) + number", "3 * len(number)"), "utf-8")
    assert new_run()(__import__("gone").Pair(1, 2)) == 6
    (tmp_path / "gone.py").unlink()
    del sys.modules["gone"]
    assert new_run()((1, 2, 3)) == 9


def test_an_edit_to_any_file_of_a_kernel_folder_renews_the_cache(new_run, tmp_path):
    folder = tmp_path / "kernel"
    folder.mkdir()
    (folder / "sums.py").write_text(SOURCE, "utf-8")

    def is_cached_with(text):
        (folder / "part.py").write_text(text, "utf-8")
        return is_from_cache(runpy.run_path(str(folder / "sums.py"), run_name="builtins")["tripled"])

    assert [is_cached_with(text) for text in ("A = 1", "A = 1", "A = 2")] == [False, True, False]


def test_code_for_other_argument_types_is_never_run(new_run, tmp_path):
    tripled = new_run()
    assert (tripled(1), tripled(0.5)) == (3, 1.5)
    for_integers, for_floats = sorted(tmp_path.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert not is_from_cache(new_run(), 0.5)


@pytest.mark.parametrize(("call", "code"), [("replace", errno.ENOSPC), ("makedirs", errno.EROFS)])
def test_a_full_or_read_only_disk_costs_only_time(new_run, monkeypatch, call, code):
    def fail(*_, **__):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, call, fail)
    assert not is_from_cache(new_run())


def test_a_numba_without_the_private_option_will_do(new_run, tmp_path):
    program = (
        "from numba.core.cpu import CPUTargetOptions\n"
        "for base in CPUTargetOptions.__mro__:\n"
        "    if '_nrt' in vars(base): del base._nrt\n"
        "from sums import tripled\n"
        "print(tripled(5), '_nrt' in tripled.targetoptions)"
    )
    assert new_run().targetoptions["_nrt"] is False
    assert subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True) == "15 False\n"


def test_every_kernel_goes_through_these_decorators():
    sources = Path(epiroute.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if "njit" in path.read_text("utf-8")] == ["kernels.py"]


def test_a_kernel_waits_for_the_process_that_compiles_it(new_run, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    tripled = new_run()
    program = f"import sys; sys.path.append({str(tmp_path)!r}); import sums; sums.tripled(1)"
    with compiling_elsewhere(tripled, program):
        assert is_from_cache(tripled)


def test_a_kernel_is_compiled_here_if_the_other_process_fails_and_none_starts_after_that(new_run, tmp_path):
    started = tmp_path / "started"
    program = f"open({str(started)!r}, 'w'); raise SystemExit(1)"
    for is_first in (True, False):
        tripled = new_run()
        with compiling_elsewhere(tripled, program):
            assert is_from_cache(tripled) != is_first
        assert started.exists() == is_first
        started.unlink(missing_ok=True)
