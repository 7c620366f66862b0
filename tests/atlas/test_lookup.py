import json
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import rasterio
from pyproj import Transformer

from microzone import InputError, MapFolderError, OutsideMapsError, open_maps
from microzone.atlas.columns import MEASURED_COLUMNS
from microzone.atlas.placing import staged_folder
from microzone.geography.grid import Grid
from tests.folders import centre, expected, make_folder

WIDE = Grid("EPSG:4326", 51.0, 36.0, 1 / 120, 600, 300)


def rebuild(target, vs30):
    """A map whose every layer gives away its build."""

    def level(grid, quantity, row, column):
        return [np.full(row.shape, value) for value in (vs30, vs30 / 1024, 0.5)]

    with staged_folder(target) as staging:
        make_folder(staging.parent, staging.name, grid=WIDE, values=level, quantities=("vs30",))


@pytest.mark.parametrize("crs", ["EPSG:32639", "EPSG:4326"])
def test_the_cell_that_holds_the_point_answers_in_every_corner(tmp_path, crs):
    folder, manifest = make_folder(tmp_path, crs=crs, width=300, height=270)
    atlas, grid = open_maps(tmp_path), manifest.grid
    to_degrees = Transformer.from_crs(crs, 4326, always_xy=True).transform
    for row, column in [(0, 0), (0, 299), (269, 0), (269, 299), (255, 256)]:
        for down, across in [(0.01, 0.01), (0.99, 0.99), (0.01, 0.99)]:
            x, y = grid.west + (column + across) * grid.cell, grid.north - (row + down) * grid.cell
            answer = atlas.query(*to_degrees(x, y)[::-1])
            found = answer.f0, answer.f0_sigma, answer["f0_support"]
            assert found == pytest.approx(np.array(expected(grid, "f0", row, column)), rel=1e-6)
            with rasterio.open(folder / "vs30.tif") as tif:
                assert answer.vs30 == next(tif.sample([(x, y)]))[0]


def test_a_point_on_an_edge_falls_on_the_side_that_gdal_picks(tmp_path):
    folder, _ = make_folder(tmp_path, grid=Grid("EPSG:4326", 43.9, 39.9, 1 / 120, 250, 250))
    steps = np.arange(30) * 0.05
    lat, lon = (38 + steps).round(2), (44 + steps).round(2)
    with rasterio.open(folder / "vs30.tif") as tif:
        sampled = [value for (value,) in tif.sample(zip(lon, lat, strict=True))]
    assert open_maps(folder).query_many(lat, lon)["vs30"].tolist() == sampled


def test_the_answer_is_plain_data(tmp_path):
    folder, manifest = make_folder(tmp_path, quantities=("vs30", "f0", "kg"))
    answer = open_maps(folder).query(*centre(manifest, 20, 30))
    record = answer.to_dict()
    assert json.loads(json.dumps(record, allow_nan=False)) == dict(answer)
    assert pickle.loads(pickle.dumps(answer)) == answer
    assert sum(record["class2800_probability"].values()) == pytest.approx(1)
    assert record["kg_low90"] < record["kg"] < record["kg_high90"]
    assert record["a0"] is None
    station = record["nearest_station"]
    assert (station["station"], station["vs30"], station["distance_km"]) == ("SYN2", 390, 0)
    station["vs30"] = 0
    assert answer.nearest_station["vs30"] == 390


def test_finest_map_with_data_answers_and_real_before_synthetic(tmp_path):
    _, fine = make_folder(tmp_path, "fine", synthetic=False)
    make_folder(tmp_path, "coarse", "EPSG:4326", synthetic=False)
    make_folder(tmp_path, "made-up", grid=Grid("EPSG:32639", 520e3, 3962e3, 400.0, 60, 40))
    atlas = open_maps(tmp_path)
    assert list(atlas.regions) == ["fine", "coarse", "made-up"]
    assert atlas.query(*centre(fine, 5, 5)).region == "fine"
    assert atlas.query(*centre(fine, 10, 25)).region == "coarse"


def test_many_points_equal_one_at_a_time(tmp_path):
    make_folder(tmp_path, "fine", relation={"lowest_hz": 3}, quantities=("vs30", "f0", "a0"))
    make_folder(tmp_path, "wide", grid=WIDE, quantities=("vs30",))
    atlas, rng = open_maps(tmp_path, cache_mb=2), np.random.default_rng(3)
    lat = [*rng.uniform(35.6, 35.85, 150), *rng.uniform(33, 36.5, 50), np.nan, 95]
    lon = [*rng.uniform(51.2, 51.6, 150), *rng.uniform(50, 57, 50), 51, 51]
    columns = atlas.query_many(lat, lon)
    assert set(columns["region"]) == {"fine", "wide", None}
    for row, region in enumerate(columns["region"]):
        if region is None:
            with pytest.raises((OutsideMapsError, InputError)):
                atlas.query(lat[row], lon[row])
            continue
        one = atlas.query(lat[row], lon[row]).to_dict()
        for key in ("class2800_probability", "site_class_probability", "nearest_station"):
            one |= {f"{key}_{part}": value for part, value in one[key].items()}
        one["other_maps"] = "; ".join(other["map"] for other in one["other_maps"]) or None
        one["nearest_station"] = one["nearest_station_station"]
        here = one["measured_here"] or {}
        one |= {column: here.get(key) for column, key in MEASURED_COLUMNS.items()}
        for key, column in columns.items():
            value = None if column[row] != column[row] else column[row]
            assert value == one[key] or value == pytest.approx(one[key], rel=1e-5), key
    assert atlas.query_many([], [])["vs30"].size == 0


def test_outside_names_the_extents_and_hints_at_a_swap(tmp_path):
    _, manifest = make_folder(tmp_path, crs="EPSG:4326")
    atlas = open_maps(tmp_path)
    with pytest.raises(OutsideMapsError, match=r"35\.333 to 36\.000.*swapped"):
        atlas.query(51.1, 35.7)
    with pytest.raises(OutsideMapsError, match="outside the outline"):
        atlas.query(*centre(manifest, 11, 22))
    for bad in (91, np.nan, "north", None):
        with pytest.raises(InputError, match="latitude"):
            atlas.query(bad, 51)


def edit(**changes):
    return lambda path: path.write_text(json.dumps(json.loads(path.read_bytes()) | changes))


@pytest.mark.parametrize(
    ("file", "harm", "reason"),
    [
        ("manifest.json", edit(format_version=99), "format 99.*Upgrade"),
        ("manifest.json", edit(grid={}), "not a valid manifest"),
        ("manifest.json", edit(layers={}), "lists no layer"),
        ("manifest.json", lambda path: path.write_text("[1"), "not a valid manifest"),
        ("manifest.json", lambda path: path.unlink(), "manifest.json is missing"),
        ("f0.tif", lambda path: path.unlink(), "f0.tif is missing"),
        ("f0.tif", lambda path: path.write_bytes(path.read_bytes()[:2000]), "f0.tif cannot be"),
        ("f0.tif", lambda path: path.write_text("x"), "f0.tif cannot be read"),
        ("stations.geojson", lambda path: path.write_text("{}"), "stations.geojson cannot be"),
    ],
)
def test_a_damaged_folder_is_refused_with_the_reason(tmp_path, file, harm, reason):
    folder, _ = make_folder(tmp_path)
    harm(folder / file)
    with pytest.raises(MapFolderError, match=reason):
        open_maps(tmp_path).query(35.7, 51.39)


def test_no_maps(tmp_path):
    with pytest.raises(MapFolderError, match="microzone build"):
        open_maps(tmp_path / "none")


def test_refresh_picks_up_a_rebuild(tmp_path):
    rebuild(tmp_path / "plain", 200)
    atlas = open_maps(tmp_path)
    assert atlas.query(35.9, 51.1).vs30 == 200
    assert not atlas.refresh()
    rebuild(tmp_path / "plain", 400)
    assert atlas.refresh()
    assert atlas.query(35.9, 51.1).vs30 == 400
    rebuild(tmp_path / "plain", 600)
    # One block is held from the old build, and the other has to be read.
    assert atlas.query_many([35.9, 34], [51.1, 55.9])["vs30"].tolist() == [600, 600]


def test_threads_never_see_two_builds_in_one_answer(tmp_path):
    rebuild(tmp_path / "plain", 200)
    atlas = open_maps(tmp_path, cache_mb=0)

    def read_until(builder):
        while not builder.done():
            columns = atlas.query_many([35.9, 34], [51.1, 55.9])
            both = [*columns["vs30"], *(1024 * columns["vs30_sigma"])]
            assert both == pytest.approx([both[0]] * 4)

    with ThreadPoolExecutor(3) as pool:
        builder = pool.submit(lambda: [rebuild(tmp_path / "plain", v) for v in (300, 400, 500)])
        for job in [builder, pool.submit(read_until, builder), pool.submit(read_until, builder)]:
            job.result()
    assert atlas.query(35.9, 51.1).vs30 == 500


def test_a_query_loads_no_heavy_library(tmp_path):
    make_folder(tmp_path)
    script = (
        "import sys, microzone; str(microzone.open_maps(sys.argv[1]).query(35.7, 51.39));"
        "print(*{'pandas', 'scipy', 'obspy', 'matplotlib'} & set(sys.modules))"
    )
    assert not subprocess.check_output([sys.executable, "-c", script, tmp_path]).strip()
