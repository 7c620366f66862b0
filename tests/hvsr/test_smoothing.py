import numpy as np
import pytest
from obspy.signal.konnoohmachismoothing import konno_ohmachi_smoothing_window

from microzone.hvsr.smoothing import konno_ohmachi

FREQUENCY_HZ = np.linspace(0, 50, 3001)


@pytest.mark.parametrize("bandwidth", [20, 40])
def test_the_window_is_the_main_lobe_of_obspys(bandwidth):
    row = konno_ohmachi(FREQUENCY_HZ, [5.0], bandwidth)[0]
    theirs = konno_ohmachi_smoothing_window(FREQUENCY_HZ, 5.0, bandwidth, normalize=True)
    assert row.sum() == pytest.approx(1)
    assert np.abs(row - theirs).max() < 0.005 * theirs.max()


def test_a_coarse_spectrum_is_interpolated_and_never_extended():
    smoothed = konno_ohmachi([0, 1, 2], [1.25, 9], 40) @ [0, 10, 30]
    assert smoothed == pytest.approx([15, np.nan], nan_ok=True)


def test_the_shared_matrix_cannot_be_spoilt():
    matrix = konno_ohmachi(FREQUENCY_HZ, [1, 2], 40)
    assert konno_ohmachi(FREQUENCY_HZ.copy(), [1, 2], 40) is matrix
    assert not matrix.flags.writeable
