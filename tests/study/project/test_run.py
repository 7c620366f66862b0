"""A whole study: the same values as its commands, run again only as far as it must, never mixed."""

import errno
import shutil
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
import rasterio

import microzone
from microzone.disk import file_names
from microzone.study.project import listing, making
from microzone.study.project.record import StudyRecord, results_ledger
from microzone.study.reporting import Written
from tests.commands import run
from tests.study.project.folders import LAT, LON, digests, holes, write_project

SHAKEN = ("--hazard", "high", "--magnitude", 7)


def study(folder, *flags):
    return run("study", folder, "--json", "--workers", 1, *flags).json()


def layers(folder):
    found = {}
    for path in sorted(folder.glob("*.tif")):
        with rasterio.open(path) as raster:
            found[path.name] = raster.read()
    return found


def assert_same_maps(one, other):
    one, other = layers(one), layers(other)
    assert one.keys() == other.keys()
    for name in one:
        np.testing.assert_allclose(one[name], other[name], rtol=2e-3, atol=2e-3, err_msg=name)


def assert_whole(results):
    ledger = results_ledger(results)
    assert all(ledger.is_ours(name) for name in StudyRecord.read(results).files)


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = write_project(tmp_path_factory.mktemp("project") / "town")
    before = digests(folder)
    return folder, study(folder, *SHAKEN), before


@pytest.fixture
def folder(first, tmp_path, monkeypatch):
    """The finished study, as if on another machine. Its reports are slow, so reruns skip them."""
    monkeypatch.setattr(
        making, "write_report_files", lambda _, out, *rest: Written(out.write_text("new"), {}, [])
    )
    return shutil.copytree(first[0], tmp_path / "town")


def test_it_hands_over_a_few_things_and_touches_no_input(first):
    folder, result, before = first
    top = {path.name for path in (folder / "results").iterdir()}
    assert top == {"index.html", "report-en.docx", "report-fa.docx", "tables.xlsx"} | {
        *("map", "gis", "work")
    }
    del before["study.toml"]
    assert before.items() <= digests(folder).items()
    assert result["synthetic"]
    assert {"lpi.tif", "surface_pga.tif", "f0.tif"} <= layers(folder / "results/map").keys()
    private = str(folder).encode()
    results = folder / "results"
    assert not [name for name in file_names(results) if private in (results / name).read_bytes()]


def test_it_gives_the_values_of_the_single_commands(first, tmp_path):
    folder, survey, ground = first[0], tmp_path / "survey", tmp_path / "ground"
    config = ("--config", folder / "study.toml")
    for words in (
        ("hvsr", folder / "field", "--geometry", folder / "field/where.csv", "--out", survey),
        ("response", folder / "holes.csv", *SHAKEN, "--out", ground),
        ("liquefaction", ground, *SHAKEN, "--out", ground),
        ("build", survey, ground, "--rock-pga", 0.3, "--out", tmp_path),
    ):
        assert (done := run(*words, *config)).status == 0, done.err
    assert_same_maps(folder / "results/map", tmp_path / "survey")


def test_nothing_runs_again_in_a_copy_or_when_nothing_changed(folder):
    before = digests(folder / "results/map")
    assert study(folder)["ran"] == []  # its dates are new, and its content is not
    assert digests(folder / "results/map") == before
    program = (
        "import sys, microzone\n"
        f"assert not microzone.run_study({str(folder)!r})['ran']\n"
        "assert not {'pandas', 'scipy', 'matplotlib', 'obspy'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_rerun_after_late_holes_a_cell_and_a_deleted_file_equals_a_fresh_run(folder, tmp_path):
    holes([6, 7]).to_excel(folder / "late.xlsx", index=False)
    table = pd.read_csv(folder / "holes.csv")
    table.loc[3, "spt"] = 2
    table.to_csv(folder / "holes.csv", index=False)
    result = study(folder)
    assert "hvsr" not in result["ran"]
    assert "B6" in " ".join(result["changes"])
    (folder / "field/M1.mseed").unlink()
    assert "M1.mseed" in str(study(folder)["warnings"])

    fresh = shutil.copytree(folder, tmp_path / "fresh/town", ignore=lambda *_: ["results"])
    study(fresh)
    assert digests(folder / "results/map", ".tif") == digests(fresh / "results/map", ".tif")
    assert file_names(folder / "results") == file_names(fresh / "results")


def test_corrections_and_comments_hold(folder):
    path = folder / "study.toml"
    entries = (
        "[study.stations]\n# Seen on site\nM0 = { fpeak = 1.25 }\nB1 = { exclude = true }\n"
        "B2 = { leave-out = [4] }\nB3 = { lat = 36.465, lon = 52.352 }\nX9 = { exclude = true }\n"
    )
    path.write_text(path.read_text().replace("[study.stations]", "") + entries)
    result = study(folder, "--hazard", "low")
    assert entries in path.read_text()
    assert 'hazard = "low"' in path.read_text()
    stations = microzone.read_stations(folder / "results/map/stations.geojson").set_index("station")
    assert stations.loc["M0", "fpeak"] == 1.25
    assert stations.loc["B3", ["lat", "lon"]].tolist() == [36.465, 52.352]
    assert stations.loc["B3", "liquefaction_rock_pga_g"] == 0.2
    assert "B1" not in stations.index
    assert 4 not in pd.read_csv(folder / "results/work/holes/tests/B2.csv")["depth"].tolist()
    assert ["X9" in one["message"] for one in result["warnings"]].count(True) == 1


def test_an_edited_report_and_a_users_file_are_kept(folder):
    (folder / "results/notes.txt").write_text("mine")
    (folder / "results/report-en.docx").write_bytes(b"edited")
    holes([6]).to_csv(folder / "late.csv", index=False)
    study(folder)
    assert (folder / "results/notes.txt").read_text() == "mine"
    assert (folder / "results/report-en.kept-1.docx").read_bytes() == b"edited"


@pytest.mark.parametrize("stop", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
def test_a_run_that_stops_leaves_the_last_results_and_the_next_finishes(folder, monkeypatch, stop):
    def fail(*_):
        raise stop

    before = digests(folder / "results")
    holes([6]).to_csv(folder / "late.csv", index=False)
    with monkeypatch.context() as patch:
        patch.setattr(making, "write_tables", fail)
        assert run("study", folder, "--workers", 1).status
    assert digests(folder / "results") == before
    assert "map" in study(folder)["ran"]
    assert_whole(folder / "results")
    assert not list(folder.glob(".results.[mcp]*"))


def test_a_killed_run_and_two_at_once_cannot_mix(folder):
    holes([6]).to_csv(folder / "late.csv", index=False)
    command = [sys.executable, "-m", "microzone", "study", str(folder), "--workers", "1"]
    with subprocess.Popen(command) as killed:
        while not (folder / ".results.making/work/holes/stations.csv").exists():
            assert killed.poll() is None
            time.sleep(0.02)
        killed.kill()
    assert_whole(folder / "results")
    both = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in range(2)]
    said = [one.communicate()[0] for one in both]
    assert [one.returncode for one in both] == [0, 0]
    assert sorted("Nothing has changed" in text for text in said) == [False, True]
    assert_whole(folder / "results")


def test_without_a_hazard_it_maps_the_ground_past_a_damaged_file(tmp_path):
    folder = write_project(tmp_path / "town", recordings=0)
    (folder / "more.xlsx").write_bytes(b"PK\x03\x04 cut short")
    result = run("study", folder, "--workers", 1)
    assert "--hazard ZONE would add" in result.out
    assert "--magnitude" in result.out
    assert "more.xlsx is left out" in result.err
    answer = microzone.open_maps(folder / "results/map").query(lat=LAT, lon=LON)
    assert answer["vs30"] < 375
    assert answer.get("lpi") is None


def test_a_plan_changes_nothing_and_a_question_stops_the_run(tmp_path):
    table = holes(range(5)).rename(columns={"lat": "northing", "lon": "easting"})
    table[["northing", "easting"]] = table[["northing", "easting"]] * [110_000, 12_000]
    table.to_csv(tmp_path / "holes.csv", index=False)
    plan = study(tmp_path, "--plan")
    assert [one["kind"] for one in plan["questions"]] == ["crs"]
    assert file_names(tmp_path) == ["holes.csv"]
    with pytest.raises(microzone.QuestionsError, match="crs"):
        microzone.run_study(tmp_path)
    assert "To be answered" in (tmp_path / "study.toml").read_text()
    assert not (tmp_path / "results").exists()


def test_an_empty_folder_and_a_vast_one_are_refused(tmp_path, monkeypatch):
    assert "holds no files" in run("study", tmp_path).err
    monkeypatch.setattr(listing, "MOST_FILES", 3)
    for number in range(4):
        (tmp_path / f"{number}.jpg").touch()
    assert "more than 3 files" in run("study", tmp_path).err
    assert len(file_names(tmp_path)) == 4


def test_a_folder_of_the_users_is_not_taken_for_the_results(tmp_path):
    folder = write_project(tmp_path / "town", recordings=0)
    assert "holds the project" in run("study", folder, "--out", tmp_path).err
    (folder / "results").mkdir()
    (folder / "results/lab.csv").write_text("mine")
    assert "no study's results" in run("study", folder).err
