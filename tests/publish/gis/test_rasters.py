import numpy as np
import pytest
import rasterio
from scipy.stats import lognorm

from microzone.atlas.rasters import read_reduced
from microzone.errors import MapFolderError
from microzone.geography.grid import Grid
from microzone.publish.gis.rasters import RasterWriter
from microzone.site.classes import SCHEMES, ClassScheme
from tests.folders import expected, make_folder

ROW = Grid("EPSG:4326", 51, 36, 0.01, 4, 1)
WHOLE_ROW = (slice(0, 1), slice(0, 4))


def write_row(folder, vs30):
    with RasterWriter(folder, ROW, ["vs30"], tags={}) as writer:
        writer.write(WHOLE_ROW, "vs30", [vs30], np.full((1, 4), 0.3), np.zeros((1, 4)))
    return writer.ranges


def read(path):
    with rasterio.open(path) as tif:
        return tif.read()


def test_a_grid_of_several_blocks_becomes_a_described_cog(tmp_path):
    folder, manifest = make_folder(tmp_path, width=600, height=520, quantities=["vs30"])
    with rasterio.open(folder / "vs30.tif") as tif:
        assert tif.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert tif.overviews(1) == [4]
        assert (tif.crs.to_epsg(), tif.units, tif.descriptions) == (32639, ("m/s",), ("Vs30",))
        assert tif.tags()["synthetic"] == "true"
        assert tif.xy(0, 0) == (520_250, 3_961_750)
        values = tif.read(1, masked=True).filled(np.nan)
    truth = expected(manifest.grid, "vs30", *np.mgrid[:520, :600])[0]
    np.testing.assert_allclose(values, truth, rtol=1e-6)
    files = {f"{name}.tif" for name in manifest.layers} | {"manifest.json", "stations.geojson"}
    assert {path.name for path in folder.iterdir()} == files | {"class2800_probability_mapped.tif"}


def test_cells_that_no_block_covers_have_no_data_in_any_band(tmp_path):
    with RasterWriter(tmp_path, ROW, ["vs30"], tags={}) as writer:
        writer.write((slice(0, 1), slice(1, 3)), "vs30", [[300, 400]], [[0.3, 0.3]], [[0, 0]])
    is_mapped = read(tmp_path / "class2800_probability.tif") != -9999
    assert (is_mapped == [False, True, True, False]).all()


def test_the_class_is_that_of_the_stored_value(tmp_path):
    write_row(tmp_path, [750.00001, 374.999999, 174.9, np.nan])
    assert read(tmp_path / "class2800.tif").ravel().tolist() == [2, 2, 4, 0]
    with rasterio.open(tmp_path / "class2800.tif") as tif:
        assert tif.colormap(1)[4] == (176, 26, 110, 255)


def test_probabilities_are_lognormal(tmp_path):
    write_row(tmp_path, [400, 400, 400, np.nan])
    chances = read(tmp_path / "class2800_probability.tif")[:, 0]
    truth = -np.diff(lognorm(0.3, scale=400).cdf([np.inf, 750, 375, 175, 0]))
    np.testing.assert_allclose(chances[:, 0], truth, atol=0.75 / 256)
    assert (chances[:, 3] == -9999).all()


@pytest.mark.parametrize("value", [1e-9, 100, 400, 433.3, 1e9, np.nan])
def test_a_constant_layer_has_a_range(tmp_path, value):
    assert all(0 <= low < high for low, high in write_row(tmp_path, [value] * 4).values())


def test_the_colour_range_does_not_follow_the_values(tmp_path):
    def values(grid, quantity, row, column):
        median = np.where(row + column == 0, 90_000, np.where(row < 20, 210, 680))
        return median, median * 0 + 0.3, median * 0

    assert make_folder(tmp_path, values=values)[1].layers["vs30"] == (120, 1200)


def test_unwritten_blocks_are_nodata_and_overviews_invent_no_class(tmp_path):
    grid = Grid("EPSG:4326", 51, 36, 0.001, 1100, 8)
    stripes = np.tile([900.0, 200.0], (8, 256))
    with RasterWriter(tmp_path, grid, ["vs30"], tags={}) as writer:
        writer.write(next(grid.blocks()), "vs30", stripes, stripes * 0 + 0.3, stripes * 0)
    assert (read(tmp_path / "vs30.tif")[..., 512:] == -9999).all()
    classes, transform = read_reduced(tmp_path, "class2800", 275)
    assert set(classes[:, :128].ravel()) <= {1, 3}
    assert np.isnan(classes[:, 128:]).all()
    assert transform.a == pytest.approx(0.004)


def test_a_failure_leaves_nothing(tmp_path):
    with pytest.raises(KeyboardInterrupt), RasterWriter(tmp_path, ROW, ["f0"], tags={}):
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())


def test_an_unwritable_place_is_named(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(MapFolderError, match="taken"):
        write_row(tmp_path / "taken", [400] * 4)


def test_rounding_keeps_its_bounds_and_crosses_no_limit(tmp_path):
    rng, shape = np.random.default_rng(0), (40, 600)
    own = ClassScheme("Own", ("hard", "soft"), (433.3,))
    vs30, f0, sigma = (rng.lognormal(mean, 0.7, shape).astype("f4") for mean in (6, 1, -1))
    support = rng.random(shape, "f4")
    grid = Grid("EPSG:4326", 51, 36, 0.001, 600, 40)
    with RasterWriter(tmp_path, grid, ["vs30", "f0"], tags={}, scheme=own) as writer:
        for quantity, median in (("vs30", vs30), ("f0", f0)):
            writer.write((slice(0, 40), slice(0, 600)), quantity, median, sigma, support)
    held = {path.stem: read(path).squeeze() for path in tmp_path.glob("*.tif")}

    for name, exact in (("vs30", vs30), ("f0", f0), ("period", 1 / held["f0"])):
        np.testing.assert_allclose(held[name], exact, rtol=0.002)
        assert len(np.unique(held[name])) < exact.size / 10
    np.testing.assert_allclose(held["vs30_sigma"], sigma, rtol=0.008)
    np.testing.assert_allclose(held["vs30_support"], support, atol=0.002)
    for scheme in (own, *SCHEMES.values()):
        assert (scheme.number(held["vs30"]) == scheme.number(vs30)).all()
    assert (held["site_class"] == own.number(vs30)).all()
    by_peak = np.where(support >= 0.5, SCHEMES["2800"].number(120 * f0), 0)
    assert (held["class2800_by_peak"] == by_peak).all()
    assert ((held["vs30_support"] >= 0.2) == (support >= 0.2)).all()

    edges = np.reshape([np.inf, 750, 375, 175, 0], (5, 1, 1))
    truth = -np.diff(lognorm(held["vs30_sigma"], scale=held["vs30"]).cdf(edges), axis=0)
    np.testing.assert_allclose(held["class2800_probability"], truth, atol=0.003)
    assert (held["class2800_probability"].sum(axis=0) == 1).all()

    with rasterio.open(tmp_path / "vs30.tif", overview_level=0) as overview:
        means = overview.read(1)
    np.testing.assert_allclose(means, held["vs30"].reshape(10, 4, 150, 4).mean((1, 3)), rtol=0.002)
    assert not (means.view(np.uint32) % 2**15).any()
    with rasterio.open(tmp_path / "vs30.tif") as tif:
        assert "0.2%" in tif.tags()["precision"]
