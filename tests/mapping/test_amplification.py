import numpy as np
import pytest

from microzone.mapping.amplification import AmplificationModel
from microzone.mapping.kriging import Kriged
from microzone.mapping.models import Evidence
from microzone.mapping.places import Places
from microzone.site.amplification import ln_site_term

NAME = "amplification_1s"


def along(km):
    km = np.array(km, dtype=float)
    return Places(np.full(km.shape, 51.0), 35 + km / 111, np.full(km.shape, np.nan))


def evidence(km, residuals, sigma=0.0):
    residuals = np.array(residuals, dtype=float)
    errors, calibrating = np.full(len(km), sigma), np.ones(len(km), bool)
    return Evidence.among(along(km), residuals, errors, calibrating)


def model(km=(), residuals=(), sigma=0.0, untrusted=None):
    return AmplificationModel(NAME, evidence(km, residuals, sigma), untrusted)


def at(fitted, km, vs30=800.0, vs30_sigma=0.0):
    ones = np.ones(len(km))
    mapped = Kriged(np.log(vs30) * ones, vs30_sigma**2 * ones, 0 * ones)
    kriged = fitted.krige(along(km), mapped, 0.3 * ones)
    return kriged.mean - ln_site_term(NAME, vs30, 0.3), np.sqrt(kriged.variance), kriged.support


def test_with_no_profile_it_is_the_site_term_and_carries_the_sigma_of_vs30():
    residual, sigma, support = at(model(), [0], vs30_sigma=0.4)
    # On stiff ground F follows Vs30 to the power of -1.05.
    assert sigma == pytest.approx(np.hypot(0.35, 1.05 * 0.4), abs=1e-3)
    assert (residual, support) == pytest.approx((0, 0), abs=1e-9)


def test_a_station_corrects_the_map_near_it_and_a_survey_stays_local():
    residual, sigma, support = at(model([0], [0.5]), [0, 3, 150])
    assert 0.5 > residual[0] > 0.3 > residual[1] > 0.1
    assert sigma[0] < sigma[1] < sigma[2]
    assert support[0] > 0.5
    assert at(model([0], [0.5], sigma=0.5), [0])[0] < residual[0] / 2
    residual, sigma, support = at(model(np.linspace(0, 3, 70), [0.5] * 70), [1.5, 150])
    assert residual == pytest.approx([0.5, 0], abs=0.01)
    assert (sigma[1], support[1]) == pytest.approx((0.35, 0), abs=1e-3)


@pytest.mark.parametrize(("sound", "own"), [(-0.5, -1.0), (-0.5, 0.6), (0.5, -1.0), (0.0, 0.6)])
def test_a_flagged_analysis_only_raises_the_mean(sound, own):
    km = [0, 1, 2, 5, 150]
    before = at(model([0], [sound]), km)
    after = at(model([0], [sound], untrusted=evidence([1], [own])), km)
    # One datum keeps the share sill / (sill + nugget + error) of itself, at its own place.
    kept = 0.85 * 0.35**2 / (0.35**2 + 0.15**2)
    shortfall = max(0, max(own, 0) - before[0][1])
    assert after[0][1] - before[0][1] == pytest.approx(kept * shortfall, abs=1e-3)
    assert (after[0] >= before[0]).all()
    np.testing.assert_array_equal(after[1:], before[1:])


def test_leave_one_out_is_what_refitting_gives():
    km, residuals = np.array([0, 1, 3, 9.0]), np.array([0.4, 0.2, 0.3, -0.2])
    errors = [
        at(model(np.delete(km, n), np.delete(residuals, n)), [km[n]])[0] - residuals[n]
        for n in range(4)
    ]
    found = model(km, residuals).describe()["leave_one_out"]["rmse"]
    assert found == pytest.approx(np.sqrt(np.mean(np.square(errors))))
