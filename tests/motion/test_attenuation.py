import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress

from microzone.motion.attenuation import fit_band, fit_power_law, fit_resolved

DISTANCES = np.linspace(20, 150, 8)


def points(levels, event="A", distances=DISTANCES):
    stations = [f"S{i}" for i in range(len(distances))]
    return pd.DataFrame(
        {"event": event, "station": stations, "distance_km": distances, "ln_corrected": levels}
    )


def decay(q, hz=6):
    return -np.pi * hz * DISTANCES / (q * 3.5)


def test_the_published_values_give_the_published_law():
    hz, q = [1.5, 3, 6, 12, 24], [156, 166, 236, 361, 592]
    law = fit_power_law(hz, q)
    assert (round(law.q0, 1), round(law.exponent, 3)) == (108.8, 0.497)
    assert law.exponent_sigma == pytest.approx(linregress(np.log(hz), np.log(q)).stderr)


def test_one_event_is_plain_regression():
    levels = decay(200) + np.random.default_rng(0).normal(0, 0.2, 8)
    band, line = fit_band(points(levels), (4, 8), 3.5), linregress(DISTANCES, levels)
    assert (band.slope_per_km, band.slope_sigma) == pytest.approx((line.slope, line.stderr))
    assert band.q_low < 200 < band.q_high


def test_repeating_a_station_does_not_average_away_its_ground():
    levels = decay(200) + np.random.default_rng(1).normal(0, 0.3, 8)
    many = pd.concat([points(levels + size, str(size)) for size in range(20)])
    once, often = fit_band(points(levels), (4, 8), 3.5), fit_band(many, (4, 8), 3.5)
    assert often.q == pytest.approx(once.q)
    assert often.q_sigma > 0.7 * once.q_sigma


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        (points(decay(-300)), "no faster"),
        (points(decay(1e6)), "too slight"),
        (points(decay(3000) + np.array([1, -1, -1, 1] * 2)), "within its error"),
        (points(decay(200))[:2], "too few"),
        (points(decay(200), distances=50 + DISTANCES / 100), "one distance"),
    ],
)
def test_an_unresolved_band_has_a_reason_and_no_q(table, reason):
    band = fit_band(table, (4, 8), 3.5)
    assert reason in band.unresolved
    assert np.isnan(band.q)
    assert fit_resolved([band, band]) is None


def test_an_error_that_all_bands_share_reaches_q0():
    ground = np.random.default_rng(2).normal(0, 0.2, 8)
    bands = [
        fit_band(points(decay(30 * hz, hz) + ground), (hz / 1.5, hz / 0.75), 3.5)
        for hz in (1.5, 3, 6)
    ]
    law = fit_resolved(bands)
    assert law.q0_sigma / law.q0 == pytest.approx(bands[0].q_sigma / bands[0].q)
