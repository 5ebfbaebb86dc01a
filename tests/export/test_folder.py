import json
from itertools import count
from pathlib import Path

import pytest

from epiroute.errors import InputError
from epiroute.export.folder import open_folder

OLD = {"plan.json": b"old", "sites/A/A.pdf": b"old A", "sites/A/A-9.gpx": b"old 9", "sites/B/B.pdf": b"old B"}
NEW = {"plan.json": b"new", "sites/A/A.pdf": b"new A", "sites/C/C.pdf": b"new C"}


def publish(path, plan_mark, files):
    with open_folder(path, plan_mark, formats := set()) as folder:
        for name, content in files:
            formats.add(name.rpartition(".")[2])
            folder.add(name, content)
        folder.publish()


def held(folder):
    files = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return {name: path.read_bytes() for name, path in files.items() if not name.startswith(".epiroute")}


@pytest.fixture
def folder(tmp_path):
    publish(tmp_path / "plan", "old", OLD.items())
    return tmp_path / "plan"


def test_a_new_plan_leaves_nothing_of_the_old_even_in_other_formats(folder):
    publish(folder, "new", NEW.items())
    assert held(folder) == NEW
    assert not (folder / "sites/B").exists()
    publish(folder, "newer", [("plan.json", b"newer")])
    assert {path.name for path in folder.iterdir()} == {"plan.json", ".epiroute"}


def test_formats_that_go_with_the_old_plan_are_named(folder, caplog):
    publish(folder, "new", NEW.items())
    assert "old-files-removed" in caplog.text and "--formats gpx to" in caplog.text
    caplog.clear()
    publish(folder, "newer", NEW.items())
    assert not caplog.text


def test_more_formats_of_the_same_plan_are_added(folder):
    publish(folder, "old", [("plan.json", b"old"), ("overview.png", b"png")])
    assert held(folder) == OLD | {"overview.png": b"png"}


def test_the_users_own_files_are_never_lost(folder, caplog):
    own = {"notes.txt": b"mine", "sites/B/signed.pdf": b"scan"}
    in_the_way = {"sites/B/B.pdf": b"annotated", "sites/C/C.pdf": b"never epiroute's"}
    for name, content in (own | in_the_way).items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content)
    publish(folder, "new", NEW.items())
    assert held(folder) == NEW | own | {f"kept/{name}": content for name, content in in_the_way.items()}
    assert caplog.text.count("file-kept") == 2


def test_an_interruption_while_files_are_made_leaves_the_old_plan_whole(folder):
    def interrupted():
        yield from NEW.items()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        publish(folder, "new", interrupted())
    assert held(folder) == OLD


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), PermissionError(13, "In use")])
def test_a_failure_at_any_one_move_leaves_the_old_plan_whole(folder, monkeypatch, failure):
    real = Path.replace
    for failing in count():
        moves = count()

        def replace(source, target, moves=moves, failing=failing):
            if next(moves) == failing:
                raise failure
            return real(source, target)

        monkeypatch.setattr(Path, "replace", replace)
        try:
            publish(folder, "new", NEW.items())
        except (KeyboardInterrupt, InputError):
            assert held(folder) == OLD
        else:
            break
    assert failing > len(NEW) and held(folder) == NEW


@pytest.mark.parametrize("record", [b"{broken", b"[]", json.dumps({"../outside.txt": {"0": "old"}}).encode()])
def test_a_damaged_record_deletes_nothing(folder, record):
    (outside := folder.parent / "outside.txt").write_bytes(b"mine")
    (folder / ".epiroute/written.json").write_bytes(record)
    publish(folder, "new", NEW.items())
    assert outside.exists()
    assert set(OLD.values()) <= set(held(folder).values())


def test_a_geopackage_with_unsaved_edits_is_not_replaced(tmp_path):
    publish(tmp_path, "old", [("plan.gpkg", b"old")])
    (tmp_path / "plan.gpkg-wal").write_bytes(b"edits")
    with pytest.raises(InputError, match="being edited"):
        publish(tmp_path, "new", [("plan.gpkg", b"new")])
    assert (tmp_path / "plan.gpkg").read_bytes() == b"old"


def test_a_file_in_place_of_the_folder_is_a_clear_error(tmp_path):
    (tmp_path / "plan").write_bytes(b"mine")
    with pytest.raises(InputError, match="cannot be written"):
        publish(tmp_path / "plan", "new", NEW.items())
