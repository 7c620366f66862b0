from dataclasses import replace

import numpy as np
import pytest

from microzone.inversion.bedrock import BedrockSettings, scan_bedrock
from microzone.inversion.model import Ensemble, Fit
from microzone.inversion.results import bedrock_depth_m, vs30_with_floor


def ensemble(kind, speeds=(300, 300)):
    models = np.array(
        [[[40, vs, 2 * vs, 1800, 20, 40], [0, 900, 1800, 2200, 50, 100]] for vs in speeds]
    )
    return Ensemble(models, np.zeros(2), (Fit(kind, *np.ones((4, 1))),), 40, 2)


@pytest.mark.parametrize(
    ("kind", "own_bounds", "sigma"),
    [
        ("hv", False, 0.3),
        ("ellipticity", False, 0.3),
        ("hv", True, 0.15),
        ("dispersion", False, 0.15),
        ("love", False, 0.15),
    ],
)
def test_a_narrow_ensemble_takes_the_floor(kind, own_bounds, sigma):
    assert vs30_with_floor(ensemble(kind), own_bounds=own_bounds) == pytest.approx((300, sigma))


def test_a_wide_ensemble_keeps_its_spread():
    found = vs30_with_floor(ensemble("hv", (150, 600)), own_bounds=False)
    assert found == pytest.approx((300, np.log(2)))


def test_only_an_hv_half_space_is_bedrock():
    assert bedrock_depth_m(ensemble("hv"), None, 750, True) == pytest.approx((40, 0, 40, 40))
    # With nothing to set the scale, the depth is as uncertain as the velocity: 40 · e^(±1.645·0.3).
    unscaled = bedrock_depth_m(ensemble("hv"), None, 750)
    assert unscaled == pytest.approx((40, 0.3, 24.42, 65.52), rel=1e-3)
    assert bedrock_depth_m(ensemble("dispersion"), None, 750) == (None,) * 4


def test_bedrock_begins_where_the_ground_is_rock():
    with pytest.warns(match="no bedrock depth: 0% .* near 40 m, with a Vs near 900"):
        assert bedrock_depth_m(ensemble("hv"), None, 1000) == (None,) * 4
    layered = ensemble("hv")
    crust_clay_rock = [[5, 800], [10, 200], [25, 800], [0, 2000]]
    models = np.pad([crust_clay_rock] * 2, ((0, 0), (0, 0), (0, 4))).astype(float)
    assert bedrock_depth_m(replace(layered, models=models), None, 750)[0] == pytest.approx(15)


def test_a_scan_over_soft_ground_gives_no_bedrock():
    found = ensemble("dispersion", (200, 200))
    scan = scan_bedrock(found.models, (2, 3), BedrockSettings(rock=(500, 1000, 2000)))
    with pytest.warns(match="--rock has a Vs of 500"):
        assert bedrock_depth_m(found, scan, 750) == (None,) * 4
    assert bedrock_depth_m(found, scan, 500)[0] == pytest.approx(200 / 4 / 2.45, rel=0.1)
    # One layer on rock first peaks at Vs/4h.
    curves = scan.transfers
    low = curves.frequency_hz < 2 * curves.resonance_hz[:, None]
    peaks_hz = curves.frequency_hz[(curves.amplification * low).argmax(axis=1)]
    assert peaks_hz == pytest.approx(200 / 4 / curves.depths_m, rel=0.04)
