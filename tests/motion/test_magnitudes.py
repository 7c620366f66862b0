import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress

from microzone.motion.magnitudes import choose_magnitude, fit_by_region, fit_ms


def test_fit_agrees_with_scipy():
    random = np.random.default_rng(1)
    mb = random.uniform(4, 6.5, 40)
    ms = 1.4 * mb - 2.2 + random.normal(0, 0.2, 40)
    ours, theirs = fit_ms([*mb, np.nan], [*ms, 5]), linregress(mb, ms)
    assert (ours.slope, ours.intercept) == pytest.approx((theirs.slope, theirs.intercept))
    assert ours.ms(0)[1] == pytest.approx(np.hypot(ours.sigma, theirs.intercept_stderr))


@pytest.mark.parametrize(
    ("mb", "ms"), [([], []), ([4, 5], [4, 5]), ([5] * 3, [4, 5, 6]), ([4, 5, 6], [6, 5, 4])]
)
def test_no_fit_without_evidence(mb, ms):
    assert fit_ms(mb, ms) is None


def test_order_of_preference_and_regions():
    regions = ["Zagros"] * 3 + ["Alborz"] * 3
    events = pd.DataFrame({"mb": [4, 5, 6] * 2, "ms": [4, 5, 6, 5, 6, 7], "region": regions})
    fits = fit_by_region(events)
    assert choose_magnitude({"ms": 4.1, "mb": 5}, fits).value == 4.1
    assert choose_magnitude({"mb": 5, "mw": 7, "region": "alborz"}, fits).value == 6
    assert choose_magnitude({"mb": 5, "region": "Makran"}, fits).value == 5.5
    assert "extrapolated" in choose_magnitude({"mb": 6.5}, fits).source
    assert choose_magnitude({"mb": 5, "mw": 7}, {}).kind == "Mw standing in for Ms"
    assert choose_magnitude({"ms": np.nan}, fits).kind is None
