"""Inputs that a GIS, OpenQuake or Windows finds awkward."""

import json
import tempfile
import zipfile
from pathlib import Path

import netCDF4
import numpy as np
import obspy
import pandas as pd
import pyogrio
import pytest
import rasterio
import shapely

from microzone.geography.grid import Grid
from microzone.geography.rasters import RasterFile
from microzone.publish.gis.netcdf import write_netcdf
from microzone.publish.gis.vectors import write_vectors
from microzone.records.formats import gcf
from microzone.study.maps import making as steps
from tests.commands import run
from tests.folders import expected, make_folder, make_stations


@pytest.fixture
def windows(monkeypatch, tmp_path):
    """A Persian user's folder, where the C libraries refuse paths that are not ASCII."""

    def check(path):
        if not str(Path(path).absolute()).isascii():
            raise PermissionError(13, "Permission denied", str(path))

    class Dataset:  # no subclass, since netCDF4 cannot free one in a garbage collection
        def __new__(cls, path, *args, real=netCDF4.Dataset, **options):
            check(path)
            return real(path, *args, **options)

    def read(path, *args, real=obspy.read, **options):
        check(path if isinstance(path, str) else tempfile.gettempdir())  # a stream is copied there
        return real(path, *args, **options)

    def open_raster(path, *args, real=rasterio.open, **options):
        if str(path).endswith(".grd"):
            check(path)
        return real(path, *args, **options)

    home = tmp_path / "کاربر"
    for folder in (home / "Temp", tmp_path / "Public"):
        folder.mkdir(parents=True)
    monkeypatch.setattr(netCDF4, "Dataset", Dataset)
    monkeypatch.setattr(obspy, "read", read)
    monkeypatch.setattr(rasterio, "open", open_raster)
    monkeypatch.setattr(tempfile, "tempdir", str(home / "Temp"))
    monkeypatch.setenv("PUBLIC", str(tmp_path / "Public"))
    monkeypatch.chdir(home)
    yield home
    assert not list((tmp_path / "Public").iterdir())


def test_netcdf_is_written_and_read_under_a_persian_path(windows):
    folder, manifest = make_folder(windows, "نقشه", "EPSG:4326", quantities=["vs30"])
    write_netcdf(folder, manifest)
    vs30 = expected(manifest.grid, "vs30", 0, 0)[0]
    with netCDF4.Dataset("/", memory=(folder / "layers.nc").read_bytes()) as layers:
        assert layers["vs30"][0, 0] == pytest.approx(vs30)
    done = run("export", "shakemap", "--maps", folder, "--out", "grid.grd")
    assert done.status == 0, done.err
    with RasterFile("grid.grd").open() as grid:
        assert grid.read(1)[0, 0] == pytest.approx(vs30)


def test_gcf_is_read_under_a_persian_path(windows):
    counts = np.arange(1000, dtype=np.int32)
    header = {"sampling_rate": 100, "station": "S1", "channel": "HHZ"}
    trace = obspy.Trace(counts, header | {"starttime": obspy.UTCDateTime(2020, 1, 1)})
    trace.write(str(windows / "ثبت [1].gcf"), "GCF")
    (read,) = gcf.read(windows / "ثبت [1].gcf")
    assert read.data.tolist() == counts.tolist()


def test_an_update_renews_project_and_shapefiles_and_drops_stale_sidecars(windows, monkeypatch):
    for slow in ("write_map_figures", "write_page"):
        monkeypatch.setattr(steps, slow, lambda *_: None)
    monkeypatch.setattr(steps, "diagnostics_of", lambda *_: lambda: None)
    table = pd.DataFrame({"station": ["ایستگاه ۱", "ایستگاه ۲", "ایستگاه ۳"], "lat": 35.7})
    table = table.assign(lon=[51.36, 51.40, 51.44], vs30=[344.0, 460.0, 672.0])
    table.to_csv("جدول.csv", index=False)
    done = run("build", "جدول.csv", "--resolution", 1000, "--shapefile", "--out", "new!")
    assert done.status == 0, done.err
    folder = windows / "new!" / "جدول"
    stale = ["vs30.tif.aux.xml", "vs30.tif.ovr", "layers.nc.aux.xml", "shapefiles/stations.qix"]
    for name in (*stale, "mine.tif.aux.xml"):
        (folder / name).write_text("<PAMDataset/>")
    (folder / "microzone.qgz").unlink()
    table.assign(vs30=222.0).to_csv("new.csv", index=False)
    done = run("update", folder, "new.csv")
    assert done.status == 0, done.err

    folder = folder.rename(windows / "moved")  # for this test's own calls of pyogrio
    assert not [name for name in stale if (folder / name).exists()]
    assert not list(folder.rglob("*.kept*"))
    assert (folder / "mine.tif.aux.xml").exists()
    assert zipfile.is_zipfile(folder / "microzone.qgz")
    stations = pyogrio.read_dataframe(folder / "shapefiles/stations.shp")
    assert stations["vs30"].tolist() == [222] * 3

    every = [pyogrio.read_info(folder / "microzone.gpkg", layer="classes")["layer_metadata"]]
    for path in folder.glob("*.tif"):
        with rasterio.open(path) as tif:
            assert tif.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
            every.append(tif.tags())
    for tags in every:
        assert tags["title"].startswith("Seismic microzonation of جدول: ")
        assert "NOAA GLOBE" in tags["credits"] and "site investigation" in tags["caution"]
        assert "owner of the station data" in tags["licence"]


@pytest.mark.parametrize(
    ("crs", "west", "north", "cell"),
    [("EPSG:4326", 179.9, -16.7, 0.0017), ("EPSG:32760", 800_000.0, 8_150_000.0, 400.0)],
)
def test_vectors_stop_at_the_antimeridian(tmp_path, crs, west, north, cell):
    folder, manifest = make_folder(tmp_path, grid=Grid(crs, west, north, cell, 62, 40))
    write_vectors(folder, manifest, make_stations(manifest))
    for name, kind in (("classes", "Polygon"), ("contours", "LineString")):
        features = json.loads((folder / f"{name}.geojson").read_bytes())["features"]
        shapes = [shapely.geometry.shape(one["geometry"]) for one in features]
        assert {shape.geom_type for shape in shapes} == {kind}
        least, _, most, _ = shapely.total_bounds(shapes)
        assert least > 179.7 and most == 180


def test_openquake_sites_have_identifiers_and_extremes_are_told(tmp_path):
    folder, manifest = make_folder(tmp_path, quantities=["vs30"])
    done = run("export", "openquake", "--maps", folder, "--out", tmp_path / "model.csv")
    model = pd.read_csv(tmp_path / "model.csv", comment="#")
    names = model["custom_site_id"]
    assert names.is_unique and names.str.len().max() <= 8
    assert pd.read_csv(tmp_path / "model_uncertainty.csv")["custom_site_id"].equals(names)
    vs30 = expected(manifest.grid, "vs30", *np.mgrid[:40, :60])[0]
    told = f"{(vs30.round(1) < 150).sum()} of 2,376 sites have a Vs30 outside 150 to 1500 m/s"
    assert told in " ".join(done.err.split())
    assert told in (tmp_path / "model_notes.txt").read_text()
