"""A small synthetic study by a Windows Python, held against the same study by this one.

`tests/windows.sh` prepares Wine and runs these tests. Each goes on from the one before.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import docx
import httpx
import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest
import rasterio
import xarray

from microzone.disk import file_names
from tests.noise import resonant_noise
from tests.study.project.folders import LAT, LON, digests, write_project

WINDOWS = ("wine", os.environ["WINDOWS_PYTHON"], "-P")  # the wheel, and not the checkout
NATIVE = (sys.executable,)
STUDY = ("--hazard", "high", "--magnitude", 7, "--workers", 2, "--json")
LOGS, RECORDING = "گمانه ها.csv", "برداشت میدانی/ایستگاه ۱.mseed"
# Names that Windows forbids or takes for a device.
HOLES = {"B0": "گمانه ۱", "B1": "CON", "B2": "B:2?", "B3": "B/2", "B4": "aux.4"}
POINT = (LAT + 0.004, LON + 0.003)
PATIENCE_S = 900


def start(python, *words):
    """Under Wine, Python starts only on pipes: it cannot on a redirected file."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([*python, *map(str, words)], **pipes, encoding="utf-8")


@contextmanager
def running(*words):
    with start(WINDOWS, *words) as process:
        try:
            yield process
        finally:
            process.kill()


def microzone(python, *words, status=0):
    process = start(python, "-m", "microzone", *words)
    out, err = process.communicate(timeout=PATIENCE_S)
    assert process.returncode == status, err
    assert "Traceback" not in err, err
    return json.loads(out) if status == 0 else err


def on_drive(path):
    return "Z:" + str(path).replace("/", "\\")


def study(folder):
    return microzone(WINDOWS, "study", on_drive(folder), *STUDY)


def answer(folder):
    return microzone(WINDOWS, "query", *POINT, "--maps", on_drive(folder / "results/map"), "--json")


def windows_pythons():
    """Count the processes that have loaded our Windows Python.

    One whose parent is killed in the instant of making it stays suspended, and never loads it.
    """
    name, count = os.fsencode(Path(WINDOWS[1]).with_name("python311.dll").resolve()), 0
    for path in Path("/proc").glob("[0-9]*/maps"):
        with suppress(OSError):
            count += name in path.read_bytes()
    return count


def wait_until(holds, patience_s):
    deadline = time.monotonic() + patience_s
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.5)


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = write_project(tmp_path_factory.mktemp("native") / "طرح آمل")
    logs = pd.read_csv(folder / "holes.csv").replace({"hole": HOLES})
    logs.to_csv(folder / LOGS, index=False)
    (folder / "holes.csv").unlink()
    (folder / "field").rename((folder / RECORDING).parent)
    (folder / RECORDING).with_name("M0.mseed").rename(folder / RECORDING)
    return folder


@pytest.fixture(scope="module")
def folder(inputs, tmp_path_factory):
    folder = shutil.copytree(inputs, tmp_path_factory.mktemp("windows") / inputs.name)
    study(folder)
    return folder


@pytest.fixture(scope="module")
def native(inputs, folder):
    microzone(NATIVE, "study", inputs, *STUDY)
    return inputs


def test_the_rasters_are_those_of_this_system(folder, native):
    names = [name for name in file_names(native / "results") if name.endswith(".tif")]
    assert {"map/vs30.tif", "map/f0.tif", "map/lpi.tif", "map/surface_pga.tif"} <= set(names)
    for name in names:
        with (
            rasterio.open(folder / "results" / name) as ours,
            rasterio.open(native / "results" / name) as expected,
        ):
            assert ours.transform.almost_equals(expected.transform)
            np.testing.assert_allclose(ours.read(), expected.read(), 2e-3, 2e-3, err_msg=name)


def test_a_query_gives_the_answer_of_this_system(folder, native):
    expected = microzone(NATIVE, "query", *POINT, "--maps", native / "results/map", "--json")
    found = answer(folder)
    assert found["synthetic"]
    assert found["class2800"] == expected["class2800"] == "III"
    for key in ("vs30", "f0", "lpi"):
        assert found[key] == pytest.approx(expected[key], rel=2e-3)
    assert 2 < found["f0"] < 3  # between the two recordings' resonances


def test_the_same_files_are_handed_over_and_open(folder, native):
    def handed_over(results):
        return [name for name in file_names(results) if not name.startswith("work/")]

    results = folder / "results"
    assert len(handed_over(results)) == len(handed_over(native / "results"))
    assert (folder / "study.toml").read_text("utf-8") == (native / "study.toml").read_text("utf-8")
    assert folder.name in (results / "index.html").read_text("utf-8")
    for name in ("report-en.docx", "report-fa.docx"):
        ours, expected = docx.Document(results / name), docx.Document(native / "results" / name)
        assert len(ours.inline_shapes) == len(expected.inline_shapes) > 0
        assert len(ours.tables) == len(expected.tables) > 0
    sheets = openpyxl.load_workbook(results / "tables.xlsx")
    cells = {cell for sheet in sheets for row in sheet.values for cell in row}
    assert set(HOLES.values()) <= cells
    holes = pyogrio.read_dataframe(results / "gis/microzone.gpkg", layer="holes")
    assert set(holes["station"]) == {*HOLES.values(), "B5"}
    assert (results / "gis/microzone.qgz").is_file()
    with xarray.open_dataset(results / "map/layers.nc") as layers:
        assert 175 < layers["vs30"].median() < 375


def test_nothing_runs_again_here_or_in_a_copy(folder, tmp_path):
    before = digests(folder / "results")
    assert study(folder)["ran"] == []
    assert digests(folder / "results") == before
    assert study(shutil.copytree(folder, tmp_path / folder.name))["ran"] == []


def test_a_changed_recording_replaces_the_results_once_they_are_closed(folder):
    stream = resonant_noise(5.0)
    for trace in stream:
        trace.stats.station = "M0"
    stream.write(folder / RECORDING, "MSEED")
    before = digests(folder / "results")
    holding = "import sys; file = open(sys.argv[1]); print(flush=True); input()"
    with running("-c", holding, on_drive(folder / "results/tables.xlsx")) as excel:
        excel.stdout.readline()
        error = microzone(WINDOWS, "study", on_drive(folder), *STUDY, status=2)
    assert "tables.xlsx is open in another program" in error
    assert digests(folder / "results") == before

    assert "map" in study(folder)["ran"]
    assert 3 < answer(folder)["f0"] < 5
    assert not [path for path in folder.glob(".results*") if path.is_dir()]


def test_the_app_starts_a_study_and_stops_all_of_it(inputs, tmp_path):
    folder = shutil.copytree(inputs, tmp_path / inputs.name, ignore=lambda *_: ["results"])
    with running("-m", "microzone", "app", on_drive(folder), "--no-browser", "--port", 0) as app:
        address = re.search(r"http\S+", app.stdout.readline())[0]
        with httpx.Client(base_url=address, timeout=PATIENCE_S, trust_env=False) as page:
            page.headers["Origin"] = address.rsplit("/", 2)[0]
            page.post("api/run").raise_for_status()
            wait_until(lambda: windows_pythons() >= 4, 180)  # the app, its study, and workers
            assert page.post("api/cancel").json()["job"]["state"] == "cancelled"
            wait_until(lambda: windows_pythons() == 1, 60)
