import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import rasterio

import microzone
from microzone.atlas.manifest import Manifest
from microzone.geography import regions
from tests.commands import run
from tests.mixed_evidence import split_evidence
from tests.release.surface import POINT, TABLE, ZONE

RELEASED = Path(__file__).parents[1] / "release/119e927/maps"


def stations(folder):
    features = json.loads((folder / "stations.geojson").read_text(encoding="utf-8"))["features"]
    return pd.DataFrame([one["properties"] for one in features]).set_index("station")


def classes(folder):
    with rasterio.open(folder / "class2800.tif") as tif:
        return tif.read(1)


def test_a_released_map_takes_new_stations_without_its_tables(tmp_path):
    folder = shutil.copytree(RELEASED, tmp_path / "maps") / "site"
    before, new = classes(folder), tmp_path / "new.csv"
    new.write_text(
        "station,lat,lon,vs30,synthetic\nS3,35.704,51.402,170,yes\nN1,35.705,51.405,160,yes\n"
    )
    result = run("update", folder, new)
    assert result.status == 0, result.err
    table = stations(folder)
    assert len(table) == 12
    assert table.loc["S3", ["vs30", "fpeak"]].tolist() == [170, 3.1]
    assert table.loc["S4", "vs30_method"] == "peak"
    assert microzone.open_maps(folder).query(*POINT).vs30 < 300
    changed_km2 = (classes(folder) != before).sum() * 0.4**2
    assert changed_km2 > 0
    for words in ("Added 1: N1.", "Replaced 1: S3.", f"changed on {changed_km2:.2f} km²"):
        assert words in result.out
    assert pd.read_csv(folder / "zones.csv")["zone"].tolist() == ["Centre"]


def test_all_else_stays_and_a_build_says_what_it_replaces(tmp_path):
    first = tmp_path / "first"
    first.mkdir()
    rows = [line.split(",") for line in TABLE.splitlines()]
    (first / "t.csv").write_text("\n".join(",".join(row[:4]) for row in rows if row[3]))
    (first / "s.toml").write_text('name = "Two"\nlabels = ["H", "S"]\nlimits_ms = [400]')

    def polygons(path, *rings, **properties):
        shapes = [{"type": "Polygon", "coordinates": ring} for ring in rings]
        features = [{"type": "Feature", "properties": properties, "geometry": s} for s in shapes]
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        return path

    zones = polygons(first / "z.geojson", ZONE, name="Centre", mayor="X")
    wedge = [[[51.38, 35.68], [51.43, 35.68], [51.40, 35.73], [51.38, 35.68]]]
    options = ["--region", polygons(first / "r.geojson", wedge, name="R"), "--resolution", 400]
    options += ["--zones", zones, "--overlay", zones, "--scheme", first / "s.toml", "--name", "m"]
    options += ["--covariate", f"{polygons(tmp_path / 'geology.geojson', ZONE, unit='Q')}:unit"]
    assert run("build", first / "t.csv", "--out", tmp_path / "maps", *options).status == 0
    folder = tmp_path / "maps/m"
    kept = {name: (folder / name).read_bytes() for name in ("zones.csv", "overlay_z.geojson")}
    before = microzone.open_maps(folder).query(*POINT)
    mapped = classes(folder) > 0
    shutil.rmtree(first)

    result = run("update", folder)
    assert "changed on 0.00 km²" in result.out, result.err
    assert {name: (folder / name).read_bytes() for name in kept} == kept
    after = microzone.open_maps(folder).query(*POINT)
    assert (after.site_class_scheme, after.vs30) == ("Two", pytest.approx(before.vs30, rel=1e-4))
    assert ((classes(folder) > 0) == mapped).all()

    (tmp_path / "geology.geojson").unlink()
    assert "Give it again with --covariate" in run("update", folder).err
    (tmp_path / "one.csv").write_text("station,lat,lon,vs30\nS1,35.690,51.390,240\n")
    options = ["--out", tmp_path / "maps", "--name", "m", "--resolution", 1000]
    warning = run("build", tmp_path / "one.csv", *options).err
    assert "lacks 9 of its 10 stations: S2" in warning and "microzone update" in warning


def test_a_folder_that_is_no_map_is_refused(tmp_path):
    assert "is no map folder" in run("update", tmp_path).err


def test_new_blow_counts_replace_a_holes_own_and_leave_its_vs_log(tmp_path):
    def logs(name, holes, blows):
        rows = [f"H{at},35.70{at},51.40{at},{m},{blows},{vs}" for at, vs in holes for m in (4, 30)]
        (tmp_path / name).write_text("\n".join(["hole,lat,lon,depth,N,Vs", *rows]))
        return tmp_path / name

    first = logs("a.csv", [(0, 400), (3, "")], 20)
    assert run("build", first, "--out", tmp_path, "--resolution", "400").status == 0
    first.unlink()
    microzone.update(tmp_path / "a", logs("b.csv", [(0, ""), (4, "")], 10))
    factor = (400 / (97 * 10**0.314)) ** 0.5
    expected = {"H0": 400, "H3": factor * 97 * 20**0.314, "H4": factor * 97 * 10**0.314}
    assert stations(tmp_path / "a")["vs30"].to_dict() == pytest.approx(expected)


def built(tmp_path, text, *options):
    (tmp_path / "old.csv").write_text(text)
    result = run("build", tmp_path / "old.csv", "--out", tmp_path, *options)
    assert result.status == 0, result.err
    return tmp_path / "old"


TOWN = "station,lat,lon,vs30\nA,35.700,51.400,300\nB,35.704,51.405,500\nC,35.702,51.409,420\n"


def grid(folder):
    return Manifest.read(folder).grid


def test_two_updates_at_once_both_reach_the_map(tmp_path):
    folder = built(tmp_path, TOWN, "--resolution", 200)
    runs = []
    for name, lat in (("ALI", 35.701), ("SARA", 35.703)):
        table = tmp_path / f"{name}.csv"
        table.write_text(f"station,lat,lon,vs30\n{name},{lat},51.4,350")
        command = [sys.executable, "-m", "microzone", "update", folder, table]
        runs.append(subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))
    assert [one.wait() for one in runs] == [0, 0]
    assert set(stations(folder).index) == {"A", "B", "C", "ALI", "SARA"}


def test_the_grid_follows_a_mistyped_position_and_comes_back(tmp_path, monkeypatch):
    monkeypatch.setattr(regions, "_MOST_CELLS_A_SIDE", 30)
    folder, new = built(tmp_path, TOWN), tmp_path / "new.csv"
    town = grid(folder)
    new.write_text("station,lat,lon,vs30\nX,36.702,51.404,400")
    microzone.update(folder, new)
    assert grid(folder).cell > 50 * town.cell
    new.write_text("station,lat,lon,vs30\nX,35.702,51.404,400")
    microzone.update(folder, new)
    assert grid(folder) == town


def test_a_station_is_removed_and_the_grid_changed(tmp_path):
    folder = built(tmp_path, TOWN, "--resolution", 200)
    refusal = run("update", folder, "--remove", "Q")
    assert refusal.status == 2 and "no station 'Q'" in refusal.err
    options = "--remove", "B", "--resolution", 500, "--region", "51.38,35.69,51.42,35.72"
    assert "Removed 1: B." in run("update", folder, *options).out
    assert list(stations(folder).index) == ["A", "C"]
    chosen = grid(folder)
    assert chosen.cell == 500 and chosen.width >= 8
    microzone.update(folder)
    assert grid(folder) == chosen and list(stations(folder).index) == ["A", "C"]


def test_an_update_finishes_an_interrupted_one_and_mends_a_damaged_raster(tmp_path):
    folder = built(tmp_path, TOWN, "--resolution", 200)
    (folder / "vs30.tif").write_bytes((folder / "vs30.tif").read_bytes()[:300])
    folder.rename(tmp_path / ".old.previous")
    result = run("update", folder)
    assert result.status == 0, result.err
    assert microzone.open_maps(folder).query(35.7, 51.4).vs30 == pytest.approx(300, rel=0.2)


def test_an_old_folder_says_what_it_lacks_once(tmp_path):
    folder = shutil.copytree(RELEASED, tmp_path / "maps") / "site"
    assert "kept only its stations" in run("update", folder).err
    assert "kept only its stations" not in run("update", folder).err


@pytest.mark.parametrize("seed", range(2))
def test_an_updated_map_is_the_map_of_one_build(tmp_path, seed):
    files = split_evidence(tmp_path, seed, parts=3)
    settings = microzone.BuildSettings(resolution_m=400, name="m")
    (once,) = microzone.build(*files, out=tmp_path / "once", settings=settings)
    (stepwise,) = microzone.build(*files[-3:], out=tmp_path / "steps", settings=settings)
    microzone.update(stepwise, *files[:2])
    microzone.update(stepwise, *files[2:-3])
    assert grid(once) == grid(stepwise)
    assert Manifest.read(once).layers.keys() == Manifest.read(stepwise).layers.keys()
    for layer in Manifest.read(once).layers:
        with rasterio.open(once / f"{layer}.tif") as one:
            expected = one.read()
        with rasterio.open(stepwise / f"{layer}.tif") as other:
            found = other.read()
        # Sums taken in another order can round a rare cell to the next of its 9 stored bits.
        assert found == pytest.approx(expected, rel=2**-8), layer
