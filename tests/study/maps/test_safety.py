"""Real builds that are killed, run out of room, race each other, or are given hostile text."""

import json
import os
import shutil
import signal
import subprocess
import sys
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio

import microzone
from tests.browser import launch, open_page
from tests.commands import run
from tests.fields import draw, scatter

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")
KILLED_AT = """
import os, signal, sys, microzone
def progress(step, done, total):
    if [step.split()[0], str(done)] == sys.argv[3:]:
        os.kill(os.getpid(), signal.SIGKILL)
settings = microzone.BuildSettings(name="site", resolution_m=1000)
microzone.build(sys.argv[1], out=sys.argv[2], settings=settings, progress=progress)
"""


def options(table, maps):
    return ["build", str(table), "--out", str(maps), "--name", "site", "--resolution", "1000"]


def vs30_in(maps):
    return microzone.open_maps(maps).query(lat=35.65, lon=51.45).vs30


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    table = scatter(4)
    for name, level in (("soft", 200), ("stiff", 900)):
        table.assign(vs30=level * np.exp(draw(table, 0.05))).to_csv(
            folder / f"{name}.csv", index=False
        )
    assert run(*options(folder / "soft.csv", folder / "maps")).status == 0
    (folder / "maps/site/report.txt").write_text("mine")
    return folder


@pytest.fixture
def maps(first, tmp_path):
    return shutil.copytree(first / "maps", tmp_path / "maps")


@posix_only
def test_a_build_killed_at_any_step_leaves_the_last_map_whole(first, maps):
    before = vs30_in(maps)
    for step in (["Kriging", "0"], ["Writing", "1"], ["Writing", "2"]):
        killed = subprocess.run([sys.executable, "-c", KILLED_AT, first / "stiff.csv", maps, *step])
        assert killed.returncode == -signal.SIGKILL
        assert vs30_in(maps) == before
    assert run(*options(first / "stiff.csv", maps)).status == 0
    assert vs30_in(maps) > 2 * before
    assert (maps / "site/report.txt").read_text() == "mine"
    assert [path.name for path in maps.iterdir() if path.is_dir()] == ["site"]


@posix_only
@pytest.mark.parametrize("room_bytes", [3_000, 20_000, 100_000, 300_000])
def test_a_build_that_runs_out_of_room_says_so_and_leaves_the_last_map(first, maps, room_bytes):
    import resource

    before = vs30_in(maps)
    failed = subprocess.run(
        [sys.executable, "-m", "microzone", *options(first / "stiff.csv", maps)],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room_bytes, room_bytes)),
        capture_output=True,
        text=True,
    )
    assert failed.returncode == 2, failed.stderr
    assert "Traceback" not in failed.stderr
    assert "room" in failed.stderr
    assert vs30_in(maps) == before


def test_two_builds_at_once_leave_one_of_them_whole(first, maps):
    command = [sys.executable, "-m", "microzone"]
    builds = [
        subprocess.Popen([*command, *options(first / f"{name}.csv", maps)])
        for name in ("soft", "stiff")
    ]
    assert [build.wait() for build in builds] == [0, 0]
    answer = microzone.open_maps(maps).query(lat=35.65, lon=51.45)
    soft = (
        json.loads((maps / "site/manifest.json").read_text("utf-8"))["inputs"][0]["name"]
        == "soft.csv"
    )
    assert (answer.vs30 < 400, answer.nearest_station["vs30"] < 400) == (soft, soft)


def test_the_same_input_gives_the_same_values(first, tmp_path):
    assert run(*options(first / "soft.csv", tmp_path)).status == 0
    for layer in ("vs30", "vs30_sigma", "f0"):
        with (
            rasterio.open(first / f"maps/site/{layer}.tif") as one,
            rasterio.open(tmp_path / f"site/{layer}.tif") as two,
        ):
            np.testing.assert_array_equal(one.read(), two.read())


def test_users_text_stays_text_everywhere(tmp_path):
    script = '</script><img src=x onerror="document.title=1">{{7*7}}'
    names = [script, "=1+1", "../../up", "]]>&\x07$x^$"]
    table = scatter(4).assign(station=names, vs30=300.0, source=script, **{"<b>@note": names})
    table.to_csv(tmp_path / "t.csv", index=False)
    maps = tmp_path / "نقشه ها"
    built = run(
        "build", tmp_path / "t.csv", "--out", maps, "--name", "../<a>&\r\nb", "--resolution", 1000
    )
    assert built.status == 0, built.err
    (folder,) = (path for path in maps.iterdir() if path.is_dir())
    assert run("export", "kmz", "--maps", maps, "--out", tmp_path / "m.kmz").status == 0
    with zipfile.ZipFile(tmp_path / "m.kmz") as kmz:
        documents = [kmz.read("doc.kml"), *(path.read_bytes() for path in folder.glob("*.qml"))]
    for document in documents:
        assert not [
            node for node in ElementTree.fromstring(document).iter() if node.tag.endswith("img")
        ]
    answers = run("query", "--points", tmp_path / "t.csv", "--maps", maps).out
    assert "'=1+1" in answers
    assert ",=1+1" not in answers
    with launch() as browser, open_page(browser, folder / "index.html") as page:
        assert script in page.click(table["lat"][0] + 0.002, table["lon"][0])["text"]
        assert page.tab.title() != "1"


def test_a_grid_past_the_limit_is_refused_at_once(tmp_path):
    options = "--region", "iran", "--resolution", 0.1, "--verbose"
    result = run("build", *options, "--out", tmp_path / "maps")
    assert result.status == 2
    assert "--resolution" in result.err
    assert "Fitting" not in result.err
