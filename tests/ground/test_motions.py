"""The motion here is made up: a 3 Hz wave under a bell."""

import numpy as np
import pytest

from microzone.ground.motions import read_shakings
from microzone.records.sites import find_sites

TIMES_S = np.arange(1, 1501) / 100
WAVE_G = 0.2 * np.cos(6 * np.pi * (TIMES_S - 7)) * np.exp(-((TIMES_S - 7) ** 2) / 4)
ROWS = "".join(f"{t:.2f} {a:.6e}\n" for t, a in zip(TIMES_S, WAVE_G, strict=True))


def shakings(path, text, horizontal=True):
    path.write_text(text)
    return read_shakings(find_sites(path, horizontal=horizontal), [], "g")


@pytest.mark.parametrize("header", ["", "1500 0.01\n", "A title\n1500\t0.01\n\n"])
def test_times_and_values_are_one_horizontal_motion(tmp_path, header):
    (one,), left_out = shakings(tmp_path / "motion.txt", header + ROWS)
    assert (one.dt, left_out) == (pytest.approx(0.01), [])
    (site,) = find_sites(tmp_path / "motion.txt", horizontal=True).sites
    np.testing.assert_allclose(next(iter(site.streams()))[0].data, WAVE_G, atol=1e-7)


@pytest.mark.parametrize(
    ("name", "header", "horizontal", "why"),
    [
        ("motion.txt", "2000 0.01\n", True, "announces 2000 samples, and 1500 follow"),
        ("motion-UP.txt", "", True, "horizontal"),
        ("motion.txt", "", False, "does not say the direction"),
    ],
)
def test_a_cut_or_vertical_motion_is_left_out_aloud(tmp_path, name, header, horizontal, why):
    records, ((_, reason),) = shakings(tmp_path / name, header + ROWS, horizontal)
    assert not records
    assert why in reason


@pytest.mark.parametrize("name", ["deepsoil_motion.txt", "two_columns.txt"])
def test_the_peak_is_that_of_the_file(shared, name):
    found = find_sites(shared / "cases" / "response" / name, horizontal=True)
    (one,), _ = read_shakings(found, [], "g")
    assert np.abs(one.acceleration_g).max() == pytest.approx(0.1257, abs=5e-5)
