import numpy as np
import pytest

from microzone.errors import InputError
from microzone.hvsr.files import read_curve
from microzone.inversion.bounds import Bounds
from microzone.inversion.hv import HvInversionSettings, default_hv_bounds, invert_hv
from microzone.inversion.model import check_model, vs30
from microzone.inversion.transfer import body_wave_hv

MODEL = np.array([[30, 250, 600, 1800, 20, 40], [0, 1100, 2200, 2200, 60, 120.0]])
HZ = np.geomspace(0.3, 20, 2000)
RATIO = body_wave_hv(MODEL, HZ)
QUICK = HvInversionSettings(models=30_000)


def bounds_with(**ranges):
    low, high = MODEL.copy(), MODEL.copy()
    for column, name in enumerate(("thickness", "vs")):
        low[0, column], high[0, column] = ranges.get(name, MODEL[0, [column, column]])
    return Bounds(low, high)


@pytest.fixture(scope="module")
def wide():
    ratio = np.where((HZ > 8) & (HZ < 9), np.nan, RATIO)
    return invert_hv(HZ, ratio, np.full_like(HZ, np.nan), default_hv_bounds(HZ, ratio), seed=1)


def test_wide_bounds_give_a_close_fit_and_a_wide_interval_around_the_truth(wide):
    ln_error = np.log(vs30(wide.models) / 250)
    assert ln_error.std() > 0.25
    assert abs(ln_error.mean()) < 1.645 * ln_error.std()
    assert wide.fits[0].predicted[0] == pytest.approx(wide.fits[0].observed, rel=0.25)
    assert any("thickness from velocity" in note for note in wide.warnings)


def test_the_ensemble_is_possible_and_in_order_of_heraks_misfit(wide):
    bounds, fit = default_hv_bounds(HZ, RATIO), wide.fits[0]
    for model in wide.models:
        check_model(model)
    assert not ((wide.models < bounds.low) | (wide.models > bounds.high)).any()
    assert (np.diff(wide.models[..., 1]) >= 0).all()
    assert (np.diff(wide.misfits) >= 0).all()
    squares = (body_wave_hv(wide.models[9], fit.frequency_hz) - fit.observed) ** 2
    assert wide.misfits[9] == pytest.approx(np.average(squares, weights=fit.observed))


def test_a_known_depth_fixes_the_velocity():
    ensemble = invert_hv(HZ, RATIO, 0.2, bounds_with(vs=(140, 360)), QUICK, seed=0)
    assert (ensemble.models[:, 0, 0] == 30).all()
    assert ensemble.models[0, 0, 1] == pytest.approx(250, rel=0.01)
    assert 0.002 < np.log(vs30(ensemble.models)).std() < 0.06


def test_a_curve_that_says_nothing_returns_the_prior():
    bounds = bounds_with(thickness=(1, 4), vs=(140, 360))
    hz = np.geomspace(0.01, 0.1, 20)
    models = invert_hv(hz, np.ones(20), np.nan, bounds, QUICK, seed=0).models
    assert np.log(models[:, 0, 0]).mean() == pytest.approx(np.log(2), abs=0.07)
    assert np.log(models[:, 0, 0]).std() == pytest.approx(np.log(4) / 12**0.5, rel=0.1)


def test_the_surface_is_least_at_the_truth_and_the_seed_repeats():
    bounds = bounds_with(thickness=(10, 90), vs=(140, 360))
    settings = HvInversionSettings(models=10_000, surface=("vs1", "thickness1"), band_hz=(1, 12))
    first, again, other = (invert_hv(HZ, RATIO, 0.2, bounds, settings, seed=n) for n in (3, 3, 4))
    assert np.array_equal(first.models, again.models)
    assert not np.array_equal(first.models, other.models)
    surface = first.surface
    up, across = np.unravel_index(np.nanargmin(surface.misfit), surface.misfit.shape)
    assert (surface.x[across], surface.y[up]) == pytest.approx((250, 30), rel=0.06)
    assert 1 <= first.fits[0].frequency_hz[0] < first.fits[0].frequency_hz[-1] <= 12


def test_a_fully_fixed_model_is_returned_as_it_is():
    ensemble = invert_hv(HZ, RATIO, 0.2, bounds_with(), HvInversionSettings(models=1000), seed=0)
    assert (ensemble.models == MODEL).all()


@pytest.mark.parametrize("layers", [2, 3, 30])
@pytest.mark.parametrize("scale", [0.1, 1, 15])
def test_default_bounds_reach_the_true_depth(layers, scale):
    bounds = default_hv_bounds(HZ * scale, RATIO, layers=layers)
    bounds.check()
    assert len(bounds.low) == layers
    assert bounds.low[:, 0].sum() < 30 / scale < bounds.high[:, 0].sum()


def test_bad_curves_are_refused():
    with pytest.raises(InputError, match="flat"):
        default_hv_bounds(HZ, 1.2 + 0.2 * np.sin(HZ))
    with pytest.raises(InputError, match="from 30 to 40 Hz"):
        invert_hv(HZ, RATIO, 0.2, bounds_with(), HvInversionSettings(band_hz=(30, 40)), seed=0)
    beyond = HvInversionSettings(surface=("thickness2", "vs1"))
    with pytest.raises(InputError, match="thickness2"):
        invert_hv(HZ, RATIO, 0.2, bounds_with(), beyond, seed=0)


@pytest.mark.parametrize(
    "wrong",
    [{"models": 0}, {"weight_exponent": -1}, {"band_hz": (5, 1)}, {"surface": ("vs1", "depth")}],
)
def test_bad_settings_are_refused(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        HvInversionSettings(**wrong)


def test_a_real_curve_is_fitted_at_geopsys_peak(shared):
    curve = read_curve(shared / "data/noise/ut_a2/UT_STN11_c050.hv").result.curve
    bounds = default_hv_bounds(curve.frequency_hz, curve.ratio)
    fit = invert_hv(curve.frequency_hz, curve.ratio, curve.ln_sigma, bounds, seed=0).fits[0]
    assert fit.frequency_hz[fit.predicted[0].argmax()] == pytest.approx(0.7076, rel=0.1)
    assert fit.predicted[0].max() == pytest.approx(4.34, rel=0.1)
