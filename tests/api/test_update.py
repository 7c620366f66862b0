import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
import rasterio

import microzone
from tests.commands import run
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


def test_new_holes_take_the_maps_factor_and_a_weaker_vs30_is_reported(tmp_path):
    def logs(name, holes):
        rows = [f"H{at},35.70{at},51.40{at},{m},20,{vs}" for at, vs in holes for m in (4, 30)]
        (tmp_path / name).write_text("\n".join(["hole,lat,lon,depth,N,Vs", *rows]))
        return tmp_path / name

    first = logs("a.csv", [(0, 400), (3, ""), (6, "")])
    assert run("build", first, "--out", tmp_path, "--resolution", "400").status == 0
    result = run("update", tmp_path / "a", logs("b.csv", [(0, ""), (4, "")]))
    assert "replaces the Vs30 of H0 (400 m/s, measured, by spt)" in result.err
    scaled = (400 * 97 * 20**0.314) ** 0.5
    assert stations(tmp_path / "a")["vs30"].tolist() == pytest.approx([scaled] * 4, rel=0.005)
