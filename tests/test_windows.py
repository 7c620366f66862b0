"""What Windows does differently, as far as any system can show it. `under_wine.py` has the rest."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path, PureWindowsPath

import pytest
from fastapi.testclient import TestClient

from microzone import MapFolderError, disk, open_maps
from microzone.atlas import placing
from microzone.server import running
from microzone.study.project.stages import Stages
from microzone.study.runner import Runner
from tests.commands import run
from tests.folders import make_folder

# A study that reads standard input, as a library may look at it.
READING_STUDY = """
import os, microzone
from microzone.app import worker
microzone.run_study = lambda *_, **__: os.read(0, 1)
worker.main("study", ".")
"""


@pytest.fixture
def held(monkeypatch):
    """The set of files that another program has open, which Windows then will not rename."""
    files, rename = set(), Path.rename

    def rename_unless_open(source, destination):
        if any(file.is_relative_to(source) for file in files):
            raise PermissionError(errno.EACCES, "Access is denied", str(source))
        return rename(source, destination)

    monkeypatch.setattr(Path, "rename", rename_unless_open)
    monkeypatch.setattr(placing, "_OPEN_FILES_HOLD_FOLDERS", True)
    monkeypatch.setattr(placing, "_RENAME_PATIENCE_S", 0)
    return files


@pytest.fixture
def maps(tmp_path):
    for name in ("old", "new"):
        make_folder(tmp_path, name)
    return tmp_path / "old", tmp_path / "new"


def test_an_open_file_is_named_before_the_work(maps, held):
    held.add(maps[0] / "vs30.tif")
    refusal = pytest.raises(MapFolderError, match=r"vs30\.tif is open in another program")
    with refusal, placing.staged_folder(maps[0]):
        pytest.fail("The build began.")


def test_a_file_opened_during_the_work_is_named_and_the_map_stays(maps, held):
    old, new = maps
    refusal = pytest.raises(MapFolderError, match=r"vs30\.tif is open in another program")
    with refusal, placing.staged_folder(old) as staging:
        shutil.copytree(new, staging, dirs_exist_ok=True)
        held.add(old / "vs30.tif")
    assert open_maps(old).query(35.7, 51.39).region == "old"


def test_a_read_only_file_of_the_users_is_kept_without_deleting_it(maps, monkeypatch):
    def unlink_unless_read_only(path):
        assert path.stat().st_mode & 0o200, f"Windows would refuse to delete {path}"
        os.remove(path)  # noqa: PTH107

    old, new = maps
    (old / "letter.txt").write_text("mine")
    (old / "letter.txt").chmod(0o444)
    monkeypatch.setattr(Path, "unlink", lambda path, **_: unlink_unless_read_only(path))
    with placing.staged_folder(old) as staging:
        shutil.copytree(new, staging, dirs_exist_ok=True)
    assert (old / "letter.txt").read_text() == "mine"


def test_the_apps_study_does_not_wait_on_standard_input():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", READING_STUDY], **pipes) as worker:
        worker.wait(60)
        assert b"finished" in worker.stdout.read()


def test_a_servers_worker_needs_no_empty_variable(maps, monkeypatch):
    monkeypatch.setattr(os, "environ", {"MICROZONE_SERVE_MAPS": str(maps[0])})
    monkeypatch.setattr(running, "threadpool_limits", lambda _: None)  # it would outlast the test
    with TestClient(running.worker_app()) as client:
        assert client.get("/api/point?lat=35.7&lon=51.39").json()["region"] == "old"


def test_a_steps_key_does_not_follow_the_drive_or_the_folder():
    def key(folder, name):
        stages = Stages(folder, folder, [], None, Runner())
        return stages.key([], folder / name, str(folder / name))

    here, there = PureWindowsPath(r"C:\Users\علی\طرح"), PureWindowsPath(r"E:\طرح")
    assert key(here, "a.csv") == key(there, "a.csv") != key(there, "b.csv")


def test_a_path_too_long_for_windows_is_told_with_its_remedy(tmp_path, monkeypatch):
    def error_in(out):
        return run("demo", "--out", tmp_path / "file" / out).err

    (tmp_path / "file").touch()  # so that nothing can be made under it
    assert "Error" in error_in("x" * 250)
    assert "too many for Windows" not in error_in("x" * 250)
    monkeypatch.setattr(disk, "_LONGEST_PATH", 247)
    assert "too many for Windows" in error_in("x" * 250)
    assert "too many for Windows" not in error_in("x")


@pytest.mark.parametrize("code_page", ["cp1256", "cp1252", "cp437"])
def test_a_pipe_gets_utf8_whatever_its_code_page(tmp_path, code_page):
    command = [sys.executable, "-m", "microzone", "study", tmp_path / "ایستگاه ۱"]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONIOENCODING": code_page}, capture_output=True
    )
    assert "ایستگاه ۱ does not exist" in done.stderr.decode()
