from dataclasses import replace

import numpy as np
import pytest

from microzone.errors import InputError
from microzone.inversion import modes
from microzone.inversion.bounds import Bounds, vp_over_vs
from microzone.inversion.joint import (
    JointSettings,
    MeasuredCurve,
    default_joint_bounds,
    invert_joint,
)
from microzone.inversion.model import THICKNESS, VP, VS, vs30
from microzone.inversion.transfer import first_resonance_hz

SITE = np.array([[8, 180, 400, 1800], [22, 320, 900, 1900], [0, 1000, 2000, 2200.0]])
QUICK = JointSettings(models=1500)


def curve(forward=modes.phase_velocity, band=(3, 30), sigma=0.04, model=SITE):
    frequency = np.geomspace(*band, 12)
    return MeasuredCurve(frequency, forward(model, frequency), np.full(12, sigma))


def invert(dispersion, ellipticity=None, settings=QUICK, seed=1, **options):
    bounds = default_joint_bounds(dispersion, ellipticity, layers=3, f0_hz=settings.f0_hz)
    return invert_joint(dispersion, ellipticity, bounds, settings, seed=seed, **options)


@pytest.fixture(scope="module")
def ensemble():
    return invert(curve())


def test_the_site_is_recovered_within_the_conditions(ensemble):
    found = np.log(vs30(ensemble.models))
    assert abs(found.mean() - np.log(vs30(SITE))) < 1.645 * found.std() < 0.12
    assert np.all(np.diff(ensemble.misfits) >= 0)
    assert np.all(np.diff(ensemble.models[..., VS]) >= 0)
    ratio = ensemble.models[..., VP] / ensemble.models[..., VS]
    assert vp_over_vs(0.2) <= ratio.min() < ratio.max() <= vp_over_vs(0.49)
    assert 30 <= ensemble.constrained_depth_m <= curve().values[0] / 3 / 2
    assert not ensemble.warnings
    (fit,) = ensemble.fits
    last = modes.phase_velocity(ensemble.models[-1], fit.frequency_hz)
    assert fit.predicted[-1] == pytest.approx(last, rel=1e-5)


@pytest.mark.parametrize("workers", [1, 3])
def test_the_seed_alone_decides(ensemble, workers):
    assert np.array_equal(invert(curve(), workers=workers).models, ensemble.models)
    assert not np.array_equal(invert(curve(), seed=workers + 1).models, ensemble.models)


@pytest.mark.parametrize("models", [1000, 6000])
def test_the_spread_is_the_closed_form_however_long_the_search(models):
    # Over a half-space only Vs is free, and the posterior of ln Vs is that of a mean.
    ends = np.full((2, 6, 2), np.nan)
    ends[:, THICKNESS], ends[:, VS] = [(5000, 5000), (0, 0)], [(100, 900), (1000, 1000)]
    frequency, sigma = np.array([5.0, 10, 20]), 0.08
    target = MeasuredCurve(frequency, np.full(3, 0.9194 * 300), np.full(3, sigma))
    bounds = Bounds(ends[..., 0], ends[..., 1], poisson=(0.25, 0.25))
    found = invert_joint(target, None, bounds, JointSettings(models=models), seed=0).models
    near, far = 0.5 / np.e, 0.5 / np.e**2
    precision = np.linalg.inv([[1, near, far], [near, 1, near], [far, near, 1]]).sum()
    assert np.log(found[:, 0, VS]).std() == pytest.approx(sigma / precision**0.5, rel=0.12)
    assert np.median(found[:, 0, VS]) == pytest.approx(300, rel=0.015)


def test_ellipticity_alone_is_wide_and_says_so(ensemble):
    alone = invert(None, curve(modes.ellipticity, (3.3, 5), 0.15))
    assert np.log(vs30(alone.models)).std() > 4 * np.log(vs30(ensemble.models)).std()
    assert any("Ellipticity alone" in news for news in alone.warnings)


def test_both_curves_are_fitted_unless_one_weighs_nothing(ensemble):
    flank = curve(modes.ellipticity, (3.3, 5), 0.15)
    both = invert(curve(), flank)
    assert [fit.kind for fit in both.fits] == ["dispersion", "ellipticity"]
    assert both.misfits[0] < 0.6
    bounds = default_joint_bounds(curve(), None, layers=3)
    ignored = invert_joint(curve(), flank, bounds, replace(QUICK, ellipticity_weight=0), seed=1)
    assert np.array_equal(ignored.models, ensemble.models)


def mode_curve(wave, mode, band):
    measured = curve(lambda model, hz: modes.phase_velocity(model, hz, wave, mode), band)
    return replace(measured, wave=wave, mode=mode)


def test_love_waves_and_higher_modes_are_targets_of_their_own():
    love = mode_curve("love", 0, (3, 30))
    alone = invert([love])
    best = modes.phase_velocity(alone.models[0], love.frequency_hz, "love")
    assert best == pytest.approx(love.values, rel=0.04)
    found = invert([love, mode_curve("rayleigh", 1, (8, 30)), curve()])
    errors = np.log(vs30(found.models) / vs30(SITE))
    assert abs(errors.mean()) < 1.645 * errors.std() < 0.12
    assert found.misfits[0] < 0.6 and not found.warnings
    assert [fit.kind for fit in found.fits] == ["dispersion", "rayleigh1", "love"]


def test_a_point_below_the_cut_off_costs_but_does_not_reject():
    ends = np.full((2, 6, 2), np.nan)
    ends[:, THICKNESS], ends[:, VS] = [(19, 21), (0, 0)], [(195, 205), (600, 600)]
    # Love's first higher mode begins near 5.3 Hz here.
    seen = MeasuredCurve(np.array([2.0, 3, 4]), np.full(3, 600.0), np.full(3, 0.05), "love", 1)
    found = invert_joint(seen, None, Bounds(ends[..., 0], ends[..., 1]), QUICK, seed=0)
    assert found.misfits == pytest.approx(3)
    assert np.isnan(found.fits[0].predicted).all()
    assert "3 points of love1 lie below" in found.warnings[-1]


def test_f0_places_what_the_array_cannot_reach():
    found = invert(curve(band=(8, 30)), settings=replace(QUICK, f0_hz=(1.0, 1.2)))
    resonances = np.array([first_resonance_hz(model) for model in found.models])
    assert np.mean((resonances > 0.88) & (resonances < 1.35)) > 0.9


def test_a_curve_that_climbs_allows_reversals():
    crust = np.array([[6, 420, 800, 1900], [14, 150, 500, 1800], [0, 700, 1400, 2100.0]])
    assert default_joint_bounds(curve(band=(3, 14), model=crust, sigma=0.02), None).reversals
    assert not default_joint_bounds(curve(), None).reversals


def test_unknown_errors_take_the_default():
    assert invert(curve(sigma=np.nan)).fits[0].ln_sigma == pytest.approx(0.05)


def test_a_curve_that_nothing_fits_is_flagged():
    jagged = replace(curve(), values=curve().values * np.tile([0.8, 1.25], 6))
    assert "No model fits" in invert(jagged).warnings[0]


def test_the_misfit_limit(ensemble):
    limit = float(np.median(ensemble.misfits))
    assert invert(curve(), settings=replace(QUICK, misfit_limit=limit)).misfits.max() <= limit
    with pytest.raises(InputError, match="Raise the limit"):
        invert(curve(), settings=replace(QUICK, misfit_limit=1e-6))


def test_models_whose_mode_leaks_are_never_a_fit():
    ends = np.full((2, 6, 2), np.nan)
    ends[:, THICKNESS], ends[:, VS] = [(20, 30), (0, 0)], [(800, 900), (100, 150)]
    with pytest.raises(InputError, match="No model within the bounds"):
        invert_joint(
            curve(), None, Bounds(ends[..., 0], ends[..., 1], reversals=True), QUICK, seed=0
        )


@pytest.mark.parametrize(
    "wrong", [{"models": 3}, {"f0_weight": -1}, {"f0_hz": (2, 1)}, {"misfit_limit": 0}]
)
def test_wrong_settings_are_refused(wrong):
    with pytest.raises(InputError):
        JointSettings(**wrong)


def test_wrong_curves_are_refused():
    with pytest.raises(InputError, match="nothing to invert"):
        invert(None)
    with pytest.raises(InputError, match=r"point 1.*unit"):
        invert(replace(curve(), values=curve().values / 1000))


def test_a_narrow_band_agrees_with_the_whole_curve(shared):
    table = np.loadtxt(shared / "data/array/wghs_c50/nz_wghs_rayleigh_0.txt")
    found = []
    for rows in (table, table[(table[:, 0] > 3.5) & (table[:, 0] < 9)]):
        target = MeasuredCurve(rows[:, 0], 1 / rows[:, 1], np.log(rows[:, 2]))
        models = invert_joint(
            target, None, default_joint_bounds(target, None), QUICK, seed=0
        ).models
        found.append(np.log(vs30(models)))
    whole, narrow = found
    assert abs(narrow.mean() - whole.mean()) < 1.645 * narrow.std()
    assert narrow.std() > whole.std()
