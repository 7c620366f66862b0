import numpy as np
import pytest

from microzone.geography.grid import Grid

GRID = Grid("EPSG:4326", west=50, north=36, cell=0.5, width=5, height=3)


def test_blocks_cover_each_cell_once():
    visits = np.zeros((3, 5))
    for block in GRID.blocks(2):
        visits[block] += 1
    assert (visits == 1).all()


def test_centres_are_half_a_cell_inside_the_bounds():
    lon, lat = GRID.centres((slice(0, 3), slice(0, 5)))
    assert GRID.bounds == pytest.approx((50, 34.5, 52.5, 36))
    assert (lon[0, 0], lat[0, 0], lon[-1, -1], lat[-1, -1]) == (50.25, 35.75, 52.25, 34.75)
