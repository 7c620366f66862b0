"""Steps where an elevation model's sources meet, and the real slopes that must outlast them."""

import numpy as np
import pytest

from data.mend_elevation import mend
from microzone.geography.terrain import Terrain
from microzone.site.terrain_prior import ln_vs30_from_terrain

ROW, COLUMN = np.indices((110, 110))
CELL_M = 850


def mended(heights_m, west=50.05):
    return mend(np.rint(heights_m).astype(np.int16), west, 35.95).astype(float)


def slope(heights_m):
    return np.hypot(*np.gradient(heights_m)) / CELL_M


@pytest.mark.parametrize("degrees", [0, 12, 45, 90, 110, 180])
def test_a_step_across_a_plain_leaves_no_slope(degrees):
    angle = np.radians(degrees)
    beyond = (COLUMN - 55.3) * np.cos(angle) + (ROW - 55.3) * np.sin(angle) > 0
    heights_m = 10 + 25 * beyond + np.random.default_rng(1).normal(0, 1.5, ROW.shape)
    inner = np.s_[15:-15, 15:-15]
    assert slope(heights_m)[inner].max() > 0.014
    assert slope(mended(heights_m))[inner].max() < 0.004
    assert mended(heights_m)[~beyond].mean() <= 10.1


def test_a_tile_edge_is_taken_out_of_a_fan():
    fan_m = 1000 + 12 * ROW
    after_m = mended(fan_m + 8 * (COLUMN >= 60), west=50.5)
    assert slope(after_m) == pytest.approx(slope(fan_m), rel=0.05)


@pytest.mark.parametrize("west", [50.05, 50.5])
@pytest.mark.parametrize(
    "heights_m",
    [
        500 + 120 * (COLUMN >= 60),
        500 + 20 * np.clip(COLUMN - 56, 0, 8),
        500 + 90 * np.maximum(COLUMN - 60, 0),
        20 + 40 * (np.hypot(ROW - 30, COLUMN - 30) < 2),
        np.maximum(COLUMN - 60, 0),
    ],
    ids=["cliff", "escarpment", "mountain front", "hill", "coast"],
)
def test_real_relief_stays(heights_m, west):
    assert mended(heights_m, west) == pytest.approx(heights_m, abs=1)


@pytest.mark.parametrize(("lon", "lat"), [(54.46, 37.01), (48.67, 31.32)], ids=["Aq Qala", "Ahvaz"])
def test_towns_on_low_plains_read_low_and_flat(lon, lat):
    assert Terrain.bundled().height_m(lon, lat) < 25
    assert Terrain.bundled().slope(lon, lat) < 0.002


@pytest.mark.parametrize(
    ("start", "end", "across"),
    [
        ((54.1, 37.0), (54.5, 37.0), (0, 0.04)),
        ((54.3, 37.35), (54.3, 37.55), (0.06, 0)),
        ((55.0, 37.15), (55.0, 37.3), (0.04, 0)),
        ((48.0, 31.05), (48.0, 31.4), (0.04, 0)),
        ((51.0, 35.58), (51.0, 35.7), (0.04, 0)),
        ((51.1, 34.99), (51.6, 34.99), (0, 0.04)),
        ((54.3, 36.0), (54.9, 36.0), (0, 0.04)),
    ],
)
def test_the_bundled_seams_read_as_the_ground_on_either_side(start, end, across):
    line = np.linspace(start, end, 30)
    before, on, after = (
        Terrain.bundled().sample(ln_vs30_from_terrain, *(line + side * np.array(across)).T).mean()
        for side in (-1, 0, 1)
    )
    assert on - (before + after) / 2 < 0.03
