import errno
import json
import os
import shutil
import subprocess
import sys
import threading
from itertools import count

import pytest

from microzone import MapFolderError, MicrozoneWarning, open_maps
from microzone.atlas.placing import staged_folder
from tests.folders import make_folder

# Dies without any clean-up just before its nth change to the disk.
DYING_BUILD = """
import os, shutil, sys, filelock
from microzone.atlas.placing import staged_folder
source, target, left = sys.argv[1], sys.argv[2], int(sys.argv[3])
def die(event, arguments):
    global left
    if event in ("os.rename", "os.remove", "os.rmdir", "os.link"):
        left -= 1
        if left < 0:
            os._exit(9)
with staged_folder(target) as staging:
    shutil.copytree(source, staging, dirs_exist_ok=True)
    sys.addaudithook(die)
"""


@pytest.fixture(scope="module")
def builds(tmp_path_factory):
    parent = tmp_path_factory.mktemp("builds")
    make_folder(parent, "old", synthetic=False, quantities=("f0",))
    make_folder(parent, "new", synthetic=False, quantities=("vs30",))
    make_folder(parent, "made-up")
    for name in ("old", "new"):
        (parent / name / "style.qml").write_text(name)
    return parent


@pytest.fixture
def target(tmp_path, builds):
    place(builds / "old", tmp_path / "plain")
    return tmp_path / "plain"


def place(source, target):
    with staged_folder(target) as staging:
        shutil.copytree(source, staging, dirs_exist_ok=True)


def answering(target):
    (region,) = {open_maps(path).query(35.7, 51.39).region for path in (target, target.parent)}
    return region


def folders_beside(target):
    return [path.name for path in target.parent.iterdir() if path.is_dir() and path != target]


@pytest.mark.parametrize("hard_links", [True, False])
def test_our_files_are_replaced_and_the_users_kept(builds, target, monkeypatch, hard_links):
    def no_link(*_):
        raise OSError(errno.EPERM, "no hard links on this disk")

    if not hard_links:
        monkeypatch.setattr(os, "link", no_link)
    (target / "work" / "empty").mkdir(parents=True)
    mine = {"work/notes.txt": "notes", "style.qml": "edited", "vs30.tif": "my own raster"}
    for name, text in mine.items():
        (target / name).write_text(text)
    with pytest.warns(MicrozoneWarning, match="is kept as"):
        place(builds / "new", target)
    assert answering(target) == "new"
    assert not (target / "f0.tif").exists()
    assert (target / "work" / "empty").is_dir()
    kept = ("work/notes.txt", "style.kept-1.qml", "vs30.kept-1.tif")
    assert [(target / name).read_text() for name in kept] == list(mine.values())
    assert not folders_beside(target)


def test_a_full_disk_leaves_the_old_map(target):
    with pytest.raises(MapFolderError, match="No space left"), staged_folder(target) as staging:
        (staging / "vs30.tif").write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert answering(target) == "old"
    assert not folders_beside(target)


def test_killed_at_any_step_a_whole_map_answers_and_nothing_is_lost(builds, tmp_path):
    seen = set()
    for step in count():
        target = tmp_path / str(step) / "plain"
        place(builds / "old", target)
        (target / "notes.txt").write_text("mine")
        (target / "style.qml").write_text("edited")
        arguments = [DYING_BUILD, builds / "new", target, str(step)]
        code = subprocess.run([sys.executable, "-W", "ignore", "-c", *arguments]).returncode
        seen.add((answering(target), target.exists()))
        place(builds / "new", target)
        assert (target / "notes.txt").read_text() == "mine"
        assert [path.read_text() for path in target.glob("*.kept*")] == ["edited"]
        assert not (target / "f0.tif").exists()
        assert not folders_beside(target)
        if code != 9:
            break
    assert code == 0
    assert seen == {("old", True), ("old", False), ("new", True)}


def test_a_second_build_waits_its_turn(builds, target):
    second = threading.Thread(target=place, args=(builds / "new", target))
    with staged_folder(target) as staging:
        shutil.copytree(builds / "old", staging, dirs_exist_ok=True)
        second.start()
        second.join(0.3)
        assert second.is_alive()
    second.join()
    assert answering(target) == "new"


def test_a_synthetic_map_never_replaces_a_real_one(builds, target):
    with pytest.raises(MapFolderError, match="synthetic map may not replace"):
        place(builds / "made-up", target)
    assert answering(target) == "old"


def test_a_newer_format_is_left_alone_and_a_damaged_map_can_be_rebuilt(builds, target):
    (target / "manifest.json").write_text(json.dumps({"format_version": 99}))
    with pytest.raises(MapFolderError, match="format 99"):
        place(builds / "new", target)
    (target / "manifest.json").write_text("{")
    place(builds / "new", target)
    assert answering(target) == "new"


def test_a_build_without_a_manifest_is_not_placed(target):
    with pytest.raises(MapFolderError, match=r"manifest\.json"), staged_folder(target):
        pass
    assert answering(target) == "old"


def test_a_librarys_own_error_on_a_full_disk_is_explained(target, monkeypatch):
    usage = shutil.disk_usage(target)._replace(free=0)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)
    with pytest.raises(MapFolderError, match="disk is full"), staged_folder(target):
        raise RuntimeError("NetCDF: HDF error")


def test_half_written_files_go_and_a_report_is_named_as_out_of_date(builds, target):
    (target / ".0123456789abcdef.partial").write_text("half")
    (target / "notes.partial").write_text("mine")
    (target / "report.docx").write_text("of the old map")
    with pytest.warns(MicrozoneWarning, match=r"out of date: report\.docx"):
        place(builds / "new", target)
    assert [path.name for path in target.glob("*.partial")] == ["notes.partial"]
    assert (target / "report.docx").is_file()
